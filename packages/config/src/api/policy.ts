import { type Mode, messageOf, type PresetPicker, type Rule, type Schedule } from '@riskrail/core';
import { type AccountOverride, type AccountRef, patternKinds, type RuleSettings } from '@riskrail/engine';
import {
  builtInRules,
  findRule,
  lastDefined,
  markedAs,
  type Preset,
  type PresetName,
  plugInRule,
  presets,
  type RuleKind,
  topstepPicker,
} from '@riskrail/rules';
import { fromThrowable } from 'neverthrow';

export type RuleOptions = Readonly<Record<string, unknown>>;

/** All that applies to one account. */
export interface AccountPolicy {
  readonly mode: Mode;
  /** By rule name: options that are known to be valid, as they were written. */
  readonly rules: Readonly<Record<string, RuleOptions>>;
  /** The preset that is worked into `rules`. */
  readonly preset?: string | undefined;
  /** Under `preset: topstep`: what stands in place of `rules` for each preset that a name may call for. */
  readonly byPreset?: Readonly<Record<string, Pick<AccountPolicy, 'rules' | 'preset'>>> | undefined;
}

/** The word for the preset that picks one of the others by each account's name. */
export const BY_NAME = 'topstep';

/** The parts of a config that decide what is closed or locked, as JSON, with presets and overrides worked in. */
export interface Policy {
  /** Null is every visible account. */
  readonly accounts: readonly AccountRef[] | null;
  readonly shared: AccountPolicy;
  /** By id, name or pattern. The one that fits best stands in place of `shared`. */
  readonly overrides: Readonly<Record<string, AccountPolicy>>;
  readonly tradingDay: Schedule;
}

/** The built-in rules that are written under `rules:`. */
export const listedRuleNames: readonly string[] = Object.keys(builtInRules);

/** A plugin as a config names it, and that config's folder. */
export interface PluginRef {
  readonly name: string;
  readonly folder: string;
}

const pluginsByRule = new Map<string, PluginRef>();
const presetsByName = new Map<string, Preset>();

/** The presets of the plugins that have been loaded, by name. */
export const pluginPresets: ReadonlyMap<string, Preset> = presetsByName;

/** Every rule that a policy may hold. A pattern with a cooldown is one too, so that it waits to be loosened. */
export function ruleNames(): string[] {
  return [...listedRuleNames, ...patternKinds.map(({ ruleName }) => ruleName), ...pluginsByRule.keys()];
}

/** Undefined for a built-in rule. */
export function pluginOfRule(name: string): PluginRef | undefined {
  return pluginsByRule.get(name);
}

/** The options by rule name of a built-in preset or a plugin's. None for any other name. */
export function rulesOfPreset(name: string | undefined = ''): AccountPolicy['rules'] {
  const preset = Object.hasOwn(presets, name) ? presets[name as PresetName] : pluginPresets.get(name);
  const entries = Object.entries<unknown>(preset?.rules ?? {}).filter(([, options]) => options !== false);
  return Object.fromEntries(entries.map(([rule, options]) => [rule, (options ?? {}) as RuleOptions]));
}

export function takeOn(
  plugin: PluginRef,
  rules: ReadonlyMap<string, RuleKind>,
  ownPresets: ReadonlyMap<string, Preset>,
): void {
  for (const [name, preset] of ownPresets) presetsByName.set(name, { ...preset, name });
  // A preset may name a rule that its plugin does not export.
  const named = [...ownPresets.values()].flatMap((preset) => Object.keys(preset.rules));
  const unexported = named.filter((name) => !findRule(name)).flatMap((name) => lastDefined(name) ?? []);
  for (const kind of [...unexported, ...rules.values()]) {
    if (findRule(kind.ruleName) !== kind) madeRules.clear();
    plugInRule(kind);
    pluginsByRule.set(kind.ruleName, plugin);
  }
}

/** Throws for a name that is no rule. */
export function kindOf(name: string): RuleKind {
  const kind = findRule(name) ?? patternKinds.find(({ ruleName }) => ruleName === name);
  if (!kind) throw new TypeError(`There is no rule called ${name}`);
  return kind;
}

// A desk's accounts mostly share their options, and a reload runs on the thread that guards them.
const MAX_REMEMBERED_RULES = 5_000;
const madeRules = new Map<string, Rule | null>();

/** A plugin's own code may throw even on valid options. */
export const tryRule = fromThrowable((kind: RuleKind, options: RuleOptions) => kind.from(options), messageOf);

/** The rule with these options, or null when they are not valid. */
export function makeRule(name: string, options: RuleOptions): Rule | null {
  const key = JSON.stringify([name, options]);
  if (!madeRules.has(key)) {
    if (madeRules.size >= MAX_REMEMBERED_RULES) madeRules.clear();
    madeRules.set(key, tryRule(kindOf(name), options).unwrapOr(null));
  }
  return madeRules.get(key) ?? null;
}

/** What applies to an account whose name calls for this preset, or for none. */
export function withPreset(policy: AccountPolicy, calledFor: string | null): AccountPolicy {
  const { rules, preset } = policy.byPreset?.[calledFor ?? ''] ?? policy;
  return { mode: policy.mode, rules, ...(preset && { preset }) };
}

function rulesOf(policy: AccountPolicy): Rule[] {
  const rules = Object.entries(policy.rules).map(([name, options]) => {
    const rule = makeRule(name, options);
    if (!rule) throw new TypeError(`The options of ${name} are not valid`);
    return rule;
  });
  return policy.preset ? markedAs(policy.preset, rules, pluginPresets.get(policy.preset)?.account) : rules;
}

function pickerOf(policy: AccountPolicy): PresetPicker | undefined {
  return policy.byPreset && topstepPicker((preset) => rulesOf(withPreset(policy, preset)));
}

/** A picker gives all of an account's rules, since the user's own are worked into each preset. */
function statedRulesOf(policy: AccountPolicy): Rule[] {
  return policy.byPreset ? [] : rulesOf(policy);
}

/** Every setting is given, so that `updateRules` keeps nothing of the ones before. */
export function toSettings({ accounts, shared, overrides, tradingDay }: Policy): RuleSettings {
  const toOverride = (own: AccountPolicy): AccountOverride => ({
    mode: own.mode,
    preset: pickerOf(own) ?? false,
    rules: statedRulesOf(own),
    without: ruleNames().filter((name) => own.byPreset || !own.rules[name]),
  });
  return {
    accounts: accounts ?? undefined,
    mode: shared.mode,
    preset: pickerOf(shared),
    rules: statedRulesOf(shared),
    overrides: Object.fromEntries(
      Object.entries(overrides).map(([account, own]) => [account, toOverride(own)]),
    ),
    tradingDay,
  };
}

export function toAccountRef(written: string): AccountRef {
  return /^\d{1,15}$/.test(written) ? Number(written) : written;
}
