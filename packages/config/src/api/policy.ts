import type { Mode, Rule, Schedule } from '@riskrail/core';
import type { AccountOverride, AccountRef, RuleSettings } from '@riskrail/engine';
import { builtInRules, findRule, type RuleKind } from '@riskrail/rules';

export type RuleOptions = Readonly<Record<string, unknown>>;

/** All that applies to one account. */
export interface AccountPolicy {
  readonly mode: Mode;
  /** By rule name: options that are known to be valid, as they were written. */
  readonly rules: Readonly<Record<string, RuleOptions>>;
}

/** The parts of a config that decide what is closed or locked, as JSON, with presets and overrides worked in. */
export interface Policy {
  /** Null is every visible account. */
  readonly accounts: readonly AccountRef[] | null;
  readonly shared: AccountPolicy;
  /** By id or name. Each stands in place of `shared`. */
  readonly overrides: Readonly<Record<string, AccountPolicy>>;
  readonly tradingDay: Schedule;
}

export const ruleNames: readonly string[] = Object.keys(builtInRules);

/** Throws for a name that is no rule. */
export function kindOf(name: string): RuleKind {
  const kind = findRule(name);
  if (!kind) throw new TypeError(`There is no rule called ${name}`);
  return kind;
}

// A desk's accounts mostly share their options, and a reload runs on the thread that guards them.
const MAX_REMEMBERED_RULES = 5_000;
const madeRules = new Map<string, Rule | null>();

/** The rule with these options, or null when they are not valid. */
export function makeRule(name: string, options: RuleOptions): Rule | null {
  const key = JSON.stringify([name, options]);
  if (!madeRules.has(key)) {
    if (madeRules.size >= MAX_REMEMBERED_RULES) madeRules.clear();
    const kind = kindOf(name);
    madeRules.set(key, kind.schema.safeParse(options).success ? kind.from(options) : null);
  }
  return madeRules.get(key) ?? null;
}

function rulesOf(policy: AccountPolicy): Rule[] {
  return Object.entries(policy.rules).map(([name, options]) => {
    const rule = makeRule(name, options);
    if (!rule) throw new TypeError(`The options of ${name} are not valid`);
    return rule;
  });
}

/** Every setting is given, so that `updateRules` keeps nothing of the ones before. */
export function toSettings({ accounts, shared, overrides, tradingDay }: Policy): RuleSettings {
  const toOverride = (own: AccountPolicy): AccountOverride => ({
    mode: own.mode,
    rules: rulesOf(own),
    without: ruleNames.filter((name) => !own.rules[name]),
  });
  return {
    accounts: accounts ?? undefined,
    mode: shared.mode,
    rules: rulesOf(shared),
    overrides: Object.fromEntries(
      Object.entries(overrides).map(([account, own]) => [account, toOverride(own)]),
    ),
    tradingDay,
  };
}

export function toAccountRef(written: string): AccountRef {
  return /^\d{1,15}$/.test(written) ? Number(written) : written;
}
