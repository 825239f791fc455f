import type { AccountEvent, Goal, Position, RiskEvent } from '@riskrail/core';
import type { Breach } from '../what-if/report.js';

/** A breach, with what the account looked like at that instant. */
export interface JournalBreach extends Breach {
  readonly accountId: number;
  readonly goals: readonly Goal[];
  /** The type of the event that set it off. */
  readonly trigger: AccountEvent['type'];
  readonly realizedPnl: number;
  readonly totalPnl: number | null;
  readonly positions: readonly Pick<
    Position,
    'symbol' | 'size' | 'averagePrice' | 'mark' | 'unrealizedPnl'
  >[];
}

export interface JournalAccount {
  readonly id: number;
  readonly name: string;
  readonly timezone: string;
  /** The rules differ from those that the daemon ran. */
  readonly whatIf: boolean;
  /** The day's realized P&L at the end of the journal. */
  readonly actualPnl: number;
  /**
   * With other rules, it is known only if they act just as the recorded ones did, or first differ by locking the
   * account for the day. It is then the P&L at that instant's marks, before slippage and the costs of closing.
   */
  readonly guardedPnl: number | null;
  /**
   * When the replay first locked or closed differently from the daemon, or null if it never did. From then on the
   * recorded fills and quotes belong to a day that these rules would have changed.
   */
  readonly divergedAt: number | null;
  readonly breaches: readonly JournalBreach[];
  /** Fills, warnings, breaches, locks and enforcement, in order. */
  readonly timeline: readonly RiskEvent[];
}

/** It starts with the fields of a `ReplayReport`, summed over the accounts. */
export interface JournalReport {
  readonly actualPnl: number;
  readonly guardedPnl: number | null;
  readonly days: readonly {
    readonly date: string;
    readonly actualPnl: number;
    readonly guardedPnl: number | null;
    readonly breaches: readonly JournalBreach[];
  }[];
  /** Rules that need something which the daemon did not record that day. */
  readonly notJudged: readonly string[];
  readonly accounts: readonly JournalAccount[];
  readonly notes: readonly string[];
}
