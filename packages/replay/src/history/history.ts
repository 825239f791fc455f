import type { Failure } from '@riskrail/core';

/** Some contracts that were opened together and closed together: one row of an export. */
export interface Lot {
  readonly contractId: string;
  readonly side: 'long' | 'short';
  readonly size: number;
  readonly enteredAt: number;
  readonly exitedAt: number;
  readonly entryPrice: number;
  readonly exitPrice: number;
  /** Dollars before costs. */
  readonly grossPnl: number;
  /** Fees and commissions of both sides. */
  readonly costs: number;
  /** The gateway names the orders. In an export, the fills of one contract, side and second are one order. */
  readonly orderIds?: { readonly entry: number; readonly exit: number };
}

/** An account's closed lots, in any order. */
export interface History {
  readonly lots: readonly Lot[];
  /** Sentences about whatever was left out or assumed while reading. */
  readonly notes: readonly string[];
}

/** Called now and then during long work, with the share of that stage that is done, from 0 to 1. */
export type Progress = (stage: string, share: number) => void;

export type ReplayError = Failure<'unreadable' | 'ambiguous' | 'too_large' | 'not_found' | 'unknown_rule'>;
