import type { Json, Mode, Schedule } from '@riskrail/core';
import type { ReplayGap } from '@riskrail/rules';

/** Money is dollars after fees and commissions, and times are epoch milliseconds. */
export interface ReplayReport {
  readonly actualPnl: number;
  /** The same without the trades that a lock would have prevented. */
  readonly guardedPnl: number;
  /** The days that have trades, oldest first. */
  readonly days: readonly ReplayedDay[];
  /** The names of the rules that past trades cannot judge, or not in full. `rules` says which and why. */
  readonly notJudged: readonly string[];
  readonly rules: readonly RuleOutcome[];
  readonly tradingDay: Schedule;
  /** What to know before trusting the figures. */
  readonly notes: readonly string[];
}

export interface ReplayedDay {
  /** The trading day, as YYYY-MM-DD. A trade belongs to the day of its exit. */
  readonly date: string;
  readonly trades: number;
  readonly actualPnl: number;
  readonly guardedPnl: number;
  readonly breaches: readonly Breach[];
  /** Entered while a lock held. */
  readonly prevented: readonly AffectedTrade[];
  /** Would have been closed early, in whole or in part, at a price nobody knows. Each keeps its real result. */
  readonly forceClosed: readonly AffectedTrade[];
  /** Found in the trades as they really happened. */
  readonly patterns: readonly SeenPattern[];
}

export interface Breach {
  readonly at: number;
  readonly rule: string;
  readonly reason: string;
  readonly mode: Mode;
}

/** The lots that one order closed. */
export interface AffectedTrade {
  readonly rule: string;
  readonly symbol: string;
  readonly side: 'long' | 'short';
  readonly size: number;
  readonly enteredAt: number;
  readonly exitedAt: number;
  readonly pnl: number;
}

export interface SeenPattern {
  readonly at: number;
  readonly pattern: string;
  readonly message: string;
  readonly evidence: Json;
}

export interface RuleOutcome {
  readonly rule: string;
  readonly description: string;
  readonly mode: Mode;
  /** What past trades cannot show about it, if anything. */
  readonly gap: ReplayGap | null;
  readonly breaches: number;
  readonly prevented: number;
  readonly forceClosed: number;
  /** The losses that it prevented, less the wins. Below 0, it cost money. */
  readonly saved: number;
}

/** The whole history under one daily loss limit and no other rule. */
export interface LimitOutcome {
  readonly limit: number;
  readonly guardedPnl: number;
  readonly daysLocked: number;
}

export const HINDSIGHT =
  'This is hindsight, not a forecast. It assumes that you would have taken every other trade just as you did.';
