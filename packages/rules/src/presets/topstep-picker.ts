import type { PresetAdvice, PresetPicker, Rule } from '@riskrail/core';
import { isPractice, presetsCalledFor } from './account-names.js';
import { guessFundedPreset } from './funded-size.js';
import { type PresetName, type PresetOverrides, presetRules, presets } from './preset-rules.js';

const LOSS_LIMITS = ['daily_realized_loss', 'daily_unrealized_loss', 'weekly_loss', 'trailing_drawdown'];

function adviceOn(accountName: string, preset: string | null, rules: readonly Rule[]): PresetAdvice | null {
  const candidates = presetsCalledFor(accountName);
  const override = (name: string): string =>
    `overrides: { ${JSON.stringify(accountName)}: { preset: ${name} } }`;
  if (preset !== null && candidates.length > 1) {
    const guess = `The name ${accountName} omits its size, so ${preset} is a guess: the smallest that its trades allow`;
    const others = candidates.filter((each) => each !== preset).join(' or ');
    return {
      message: `${guess}. State the size with ${override(preset)}, or with ${others}`,
      degrades: false,
    };
  }
  if (candidates.length > 0 || isPractice(accountName)) return null;
  const hasLossLimit = rules.some(({ name }) => LOSS_LIMITS.includes(name));
  const gets = hasLossLimit ? 'only your own rules' : 'no loss limit';
  const unknown = `The name ${accountName} does not say which preset it needs, so it has ${gets}`;
  return { message: `${unknown}. Pick one, as in ${override('topstep-50k')}`, degrades: !hasLossLimit };
}

/**
 * Gives each account the Topstep preset that its name calls for, those that appear later included. A Practice account
 * gets none, and nor does a name that says nothing.
 *
 * @param overrides changes to each preset that has the rule, key by key
 * @example
 * createRiskManager({ broker, preset: topstep() });
 */
export function topstep(overrides: PresetOverrides = {}): PresetPicker {
  const names = Object.keys(presets) as PresetName[];
  const isElsewhere = (rule: string, name: PresetName): boolean =>
    !(rule in presets[name].rules) && names.some((other) => rule in presets[other].rules);
  const rulesByPreset = new Map<string | null, Rule[]>(
    names.map((name) => {
      const own = Object.entries(overrides).filter(([rule]) => !isElsewhere(rule, name));
      return [name, presetRules(name, Object.fromEntries(own))];
    }),
  );
  return topstepPicker((preset) => rulesByPreset.get(preset) ?? []);
}

/** The same choice, among rules that the caller has worked out. */
export function topstepPicker(rules: PresetPicker['rules']): PresetPicker {
  return { candidates: presetsCalledFor, guess: guessFundedPreset, rules, advice: adviceOn };
}
