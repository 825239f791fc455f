import type { Json, Mode, Schedule } from '@riskrail/core';
import type { ReplayGap } from '@riskrail/rules';
import type { EvaluationResult } from '../survival/evaluation.js';
import type { FundedResult } from '../survival/funded.js';

/** Money is dollars after fees and commissions, and times are epoch milliseconds. */
export interface ReplayReport {
  readonly actualPnl: number;
  /** The same without the trades that a lock would have prevented. */
  readonly guardedPnl: number;
  /** By the firm's own limits. Null without a preset that has a profit target. */
  readonly evaluation?: (ActualAndGuarded<EvaluationResult> & { readonly preset: string }) | null;
  /** Of the starts that pass, in days with trades. Null without an evaluation. */
  readonly medianDaysToPass?: ActualAndGuarded<number | null> | null;
  /** By the firm's own limits. Null without a funded preset. */
  readonly funded?: (ActualAndGuarded<FundedResult> & { readonly preset: string }) | null;
  readonly statistics?: TradeStatistics;
  /** The running totals after each trade, thinned to 1,000. Null for a history of more than five days. */
  readonly tradeCurve?: readonly CurvePoint[] | null;
  /** The days that have trades, oldest first. */
  readonly days: readonly ReplayedDay[];
  /** The names of the rules that past trades cannot judge, or not in full. `rules` says which and why. */
  readonly notJudged: readonly string[];
  readonly rules: readonly RuleOutcome[];
  readonly tradingDay: Schedule;
  /** What to know before trusting the figures. */
  readonly notes: readonly string[];
}

export interface ActualAndGuarded<Figure> {
  readonly actual: Figure;
  readonly guarded: Figure;
}

export interface TradeTally {
  readonly trades: number;
  readonly wins: number;
  readonly pnl: number;
}

/** Of the trades as they really happened, after costs. A figure that rests on no trade is null. */
export interface TradeStatistics {
  readonly trades: number;
  readonly wins: number;
  readonly losses: number;
  /** From 0 to 1. A trade that made exactly nothing is neither a win nor a loss. */
  readonly winRate: number | null;
  readonly averageWin: number | null;
  /** Below 0. */
  readonly averageLoss: number | null;
  /** All that was won, over all that was lost. */
  readonly profitFactor: number | null;
  /** By the hour of the entry, in the trading day's time zone. */
  readonly byHour: readonly (TradeTally & { readonly hour: number })[];
  /** By the order of a day's entries, from 1. The tenth includes all later ones. */
  readonly byTradeNumber: readonly (TradeTally & { readonly number: number })[];
}

export interface CurvePoint {
  readonly date: string;
  readonly at: number;
  readonly actualPnl: number;
  readonly guardedPnl: number;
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
  /** When the rules that were given have a preset: one of the two, by its kind of account. */
  readonly evaluation?: EvaluationResult;
  readonly funded?: FundedResult;
}

export const HINDSIGHT =
  'This is hindsight, not a forecast. It assumes that you would have taken every other trade just as you did.';
