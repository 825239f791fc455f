import type {
  Budget,
  LockKind,
  Mode,
  Order,
  PassProgress,
  PayoutProgress,
  StreamState,
  Usage,
} from '@riskrail/core';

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
  /** Its working stops, nearest first, each with the size that counts. Entries beyond them are left out. */
  readonly stops: readonly { readonly price: number | null; readonly size: number }[];
  /** What they would lose from the average price, costs aside. Null while any contract has no priced stop. */
  readonly riskAtStop?: number | null;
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
  /** The preset whose limits it has, or null. */
  readonly preset?: string | null;
  /** Its name omits its size, so the preset is the smallest that its trades allow. */
  readonly presetGuessed?: boolean;
  /** The preset that it seems to need, when its own is for another kind of account. */
  readonly likelyPreset?: string | null;
  /** The equity at which the firm ends the account, and how far equity is above it, in dollars. Null when unknown. */
  readonly floor?: number | null;
  readonly roomAboveFloor?: number | null;
  /** The most contracts that may be held today. */
  readonly contractsAllowed?: number | null;
  readonly passing?: PassProgress | null;
  readonly payout?: PayoutProgress | null;
  /** What the trader should know, though protection is no less for it. */
  readonly warnings?: readonly string[];
  /** The login no longer lists it. Its figures are the last that were known. */
  readonly gone?: boolean;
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
  /** The sum of the positions'. Null while any is. */
  readonly riskAtStop?: number | null;
  /** What would then be left before the daily loss limit or the floor's buffer. Null when unknown, or with neither rule. */
  readonly roomAfterStops?: number | null;
  /** Today's orders that opened or added to a position. */
  readonly tradeCount: number;
  readonly positions: readonly PositionStatus[];
  readonly orders: readonly Order[];
  readonly locks: readonly LockStatus[];
  /** The rules whose closes or cancels are not yet confirmed. */
  readonly enforcing: readonly { readonly rule: string; readonly reason: string }[];
  readonly rules: readonly RuleStatus[];
}

/** A snapshot, as JSON. Riskrail always fills the optional fields, here and in each account. */
export interface Status {
  /** An ISO time. */
  readonly at: string;
  readonly running: boolean;
  /** The worst of the accounts', less those that are gone, or that cannot trade and hold nothing. */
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
  /** The login's tradable accounts that nothing guards. */
  readonly unguarded?: readonly { readonly id: number; readonly name: string }[];
}
