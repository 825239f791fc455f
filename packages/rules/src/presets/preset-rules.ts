import type { Rule } from '@riskrail/core';
import { mergeOptions } from '../options/merge.js';
import { allowedInstead } from '../options/problems.js';
import { quoted } from '../options/written.js';
import type { RuleName } from '../rules/index.js';
import { markedAs } from './account-names.js';
import { type OptionsOfRule, type Preset, rulesFrom } from './define-preset.js';
import { topstep50k } from './topstep-50k.js';
import { topstep50kXfa } from './topstep-50k-xfa.js';
import { topstep100k } from './topstep-100k.js';
import { topstep100kXfa } from './topstep-100k-xfa.js';
import { topstep150k } from './topstep-150k.js';
import { topstep150kXfa } from './topstep-150k-xfa.js';

/** Changes to a preset by rule name: options that replace its own key by key, or false to drop the rule. */
export type PresetOverrides = { readonly [Name in RuleName]?: Partial<OptionsOfRule<Name>> | false };

/** The presets by name. */
export const presets = {
  'topstep-50k': topstep50k,
  'topstep-100k': topstep100k,
  'topstep-150k': topstep150k,
  'topstep-50k-xfa': topstep50kXfa,
  'topstep-100k-xfa': topstep100kXfa,
  'topstep-150k-xfa': topstep150kXfa,
} as const;

export type PresetName = keyof typeof presets;

function presetNamed(name: PresetName): Preset {
  if (Object.hasOwn(presets, name)) return presets[name];
  throw new TypeError(
    `${quoted(name)} is not a preset; ${allowedInstead(String(name), Object.keys(presets))}`,
  );
}

/**
 * The rules of a built-in preset, or of one from `definePreset`, ready for `createRiskManager`.
 *
 * @example
 * presetRules('topstep-50k', { max_contracts: { limit: 2 }, hedge_guard: false });
 */
export function presetRules(preset: PresetName | Preset, overrides: PresetOverrides = {}): Rule[] {
  const { name, rules, account } =
    typeof preset === 'object' && preset?.rules ? preset : presetNamed(preset as PresetName);
  // Spread first, so that the rules keep the preset's order.
  const made = rulesFrom({ ...rules, ...mergeOptions(rules, overrides) });
  return name === undefined ? made : markedAs(name, made, account);
}
