import type { Budget, LockKind, Mode, Order, StreamState, Usage } from '@riskrail/core';

/** `degraded`: guarding without a hub or without live quotes. `offline`: not guarding. */
export type Protection = 'full' | 'degraded' | 'offline';

export interface PositionStatus {
  readonly contractId: string;
  readonly symbol: string;
  /** Positive is long, negative is short. */
  readonly size: number;
  readonly averagePrice: number;
  readonly mark: number | null;
  readonly unrealizedPnl: number | null;
  /** The working stops on its other side. */
  readonly stops: readonly { readonly price: number | null; readonly size: number }[];
}

export interface LockStatus {
  readonly rule: string;
  readonly kind: LockKind;
  readonly symbol: string | null;
  /** ISO times. */
  readonly since: string;
  readonly until: string | null;
  readonly reason: string;
}

export interface RuleStatus {
  readonly name: string;
  readonly mode: Mode;
  readonly description: string;
  /** The limit, use and room of the entry in `usage` that is nearest its limit. Null when the rule has none. */
  readonly limit: number | null;
  readonly used: number | null;
  readonly room: number | null;
  readonly usage: readonly Usage[];
  /** Why the rule cannot do its job, if it cannot. */
  readonly problem: string | null;
}

export interface AccountStatus {
  readonly id: number;
  readonly name: string;
  /** The gateway's own flag. Riskrail's locks are in `locks`. */
  readonly canTrade: boolean | null;
  readonly protection: Protection;
  /** Why protection is less than full. */
  readonly protectionReasons: readonly string[];
  /** The trading day, as YYYY-MM-DD, and its end as an ISO time. */
  readonly tradingDay: string;
  readonly tradingDayEnd: string;
  readonly balance: number | null;
  readonly realizedPnl: number;
  /** Null while a position has no price. */
  readonly unrealizedPnl: number | null;
  readonly totalPnl: number | null;
  /** Today's orders that opened or added to a position. */
  readonly tradeCount: number;
  readonly positions: readonly PositionStatus[];
  readonly orders: readonly Order[];
  readonly locks: readonly LockStatus[];
  /** The rules whose closes or cancels are not yet confirmed. */
  readonly enforcing: readonly { readonly rule: string; readonly reason: string }[];
  readonly rules: readonly RuleStatus[];
}

/** A snapshot, as JSON. */
export interface Status {
  /** An ISO time. */
  readonly at: string;
  readonly running: boolean;
  /** The worst of the accounts'. */
  readonly protection: Protection;
  readonly connections: {
    readonly rest: 'up' | 'down';
    readonly user: StreamState;
    readonly market: StreamState;
  };
  readonly storage: 'ok' | 'failing';
  /** Null when there is no running manager to ask. */
  readonly budget: Budget | null;
  readonly accounts: readonly AccountStatus[];
}
