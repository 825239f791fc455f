import type { Mode, Schedule } from '@riskrail/core';
import type { AccountRef } from '@riskrail/engine';

export type RuleOptions = Readonly<Record<string, unknown>>;

/** All that applies to one account. */
export interface AccountPolicy {
  readonly mode: Mode;
  /** Validated options, by rule name. */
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
