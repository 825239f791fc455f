export type { InputOf, ObjectOf, OptionsOf, OptionsSchema, WithMode } from './define/define-rule.js';
export {
  defineRule,
  lastDefined,
  type ReplayGap,
  type RuleDefinition,
  type RuleFactory,
  type RuleKind,
} from './define/define-rule.js';
export type { Comparison, Strictness } from './define/strictness.js';
export { breach, goal, type Verdict, warning } from './define/verdict.js';
export { mergeOptions } from './options/merge.js';
export { option } from './options/option.js';
export { formatDuration } from './options/times.js';
export { markedAs, presetsCalledFor } from './presets/account-names.js';
export type { OptionsOfRule } from './presets/define-preset.js';
export { definePreset, type Preset, type PresetAccount } from './presets/define-preset.js';
export { type PresetName, type PresetOverrides, presetRules, presets } from './presets/preset-rules.js';
export { topstep, topstepPicker } from './presets/topstep-picker.js';
export type { FirmPreset } from './presets/topstep-terms.js';
export type { RuleRecord } from './rule-lookup.js';
export { findRule, isAtLeastAsStrict, plugInRule, replayGapOf } from './rule-lookup.js';
export * from './rules/index.js';
