/** What the settings give one account. */
import type { PresetAdvice, PresetPicker, Rule } from '@riskrail/core';
import { patternRules } from '../patterns/pattern-rules.js';
import { type Named, refsFor } from './account-refs.js';
import type { AccountOverride, RuleSettings } from './risk-manager.js';

interface Sized extends Named {
  /** The preset that its trades suggest, where its name allows several. Default: the smallest. */
  readonly guessedPreset?: string | undefined;
}

export interface AccountRules {
  /** Each in its effective mode. */
  readonly rules: readonly Rule[];
  readonly preset: string | null;
  /** What guesses the preset, when the name leaves it open and the settings do not state it. */
  readonly guesser: PresetPicker | null;
  readonly advice: PresetAdvice | null;
}

function under(rules: readonly Rule[], others: readonly Rule[]): Rule[] {
  return [...rules.filter((rule) => !others.some(({ name }) => name === rule.name)), ...others];
}

function overridden(rules: readonly Rule[], { without = [], rules: own = [] }: AccountOverride): Rule[] {
  return under(
    rules.filter((rule) => !without.includes(rule.name)),
    own,
  );
}

/** The last that is marked, since an override's rules follow the shared ones. */
export function presetOf(rules: readonly Rule[]): Rule['preset'] {
  return rules.findLast((rule) => rule.preset)?.preset;
}

function contradiction(rules: readonly Rule[], accountName: string): PresetAdvice | null {
  const preset = presetOf(rules);
  const likely = preset?.likelyInstead(accountName);
  if (!preset || !likely) return null;
  const doubt = `The preset ${preset.name} is for another account: the name ${accountName} suggests ${likely}`;
  return { message: `${doubt}. A switch to it applies at once`, degrades: true };
}

export function accountRules(settings: RuleSettings, account: Sized): AccountRules {
  const byRef = settings.overrides ?? {};
  const overrides = refsFor(Object.keys(byRef), account).flatMap((ref) => byRef[ref] ?? []);
  const shared = under(patternRules(settings.patterns), settings.rules);
  const stated = overrides.reduce(overridden, shared);
  const ownPicker = overrides.findLast(({ preset }) => preset !== undefined)?.preset;
  const picker = presetOf(stated) ? undefined : (ownPicker ?? settings.preset);
  const mode = overrides.findLast((override) => override.mode)?.mode ?? settings.mode;
  const inMode = (rules: readonly Rule[]): readonly Rule[] =>
    mode === 'observe' ? rules.map((rule) => ({ ...rule, mode })) : rules;
  const name = account.name ?? '';
  if (!picker) {
    const preset = presetOf(stated)?.name ?? null;
    return { rules: inMode(stated), preset, guesser: null, advice: contradiction(stated, name) };
  }

  const candidates = picker.candidates(name);
  const picked = candidates.find((each) => each === account.guessedPreset) ?? candidates[0] ?? null;
  const rules = ownPicker
    ? under(picker.rules(picked), stated)
    : overrides.reduce(overridden, under(picker.rules(picked), shared));
  const preset = presetOf(rules)?.name ?? null;
  // The two differ while a change away from a stated preset waits.
  const isAsPicked = preset === picked;
  return {
    rules: inMode(rules),
    preset,
    guesser: isAsPicked && candidates.length > 1 ? picker : null,
    advice: isAsPicked ? picker.advice(name, picked, rules) : contradiction(rules, name),
  };
}

/** One account's rules, with its preset and overrides applied and each rule in its effective mode. */
export function rulesFor(settings: RuleSettings, account: Sized): readonly Rule[] {
  return accountRules(settings, account).rules;
}
