/** The gateway's records in plain form: words for enums, dollars, signed sizes, times in epoch milliseconds. */

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

export type Side = 'buy' | 'sell';

export type OrderType =
  'market' | 'limit' | 'stop' | 'stop_limit' | 'trailing_stop' | 'join_bid' | 'join_ask' | 'unknown';

/** `suspended` is a bracket leg that waits for its parent to fill. */
export type OrderStatus =
  | 'pending'
  | 'open'
  | 'suspended'
  | 'pending_cancel'
  | 'filled'
  | 'cancelled'
  | 'expired'
  | 'rejected'
  | 'unknown';

export interface Account {
  readonly id: number;
  /** Null here and below: the row did not say. */
  readonly name: string | null;
  /** Open P&L is not in it. */
  readonly balance: number | null;
  readonly canTrade: boolean | null;
  readonly isVisible: boolean | null;
}

/** A position as the gateway reports it. */
export interface PositionRow {
  readonly id: number;
  readonly accountId: number;
  readonly contractId: string;
  /** Positive is long, negative is short, 0 is flat. */
  readonly size: number;
  readonly averagePrice: number;
  readonly openedAt: number;
}

export interface Order {
  readonly id: number;
  readonly accountId: number;
  readonly contractId: string;
  readonly status: OrderStatus;
  readonly type: OrderType;
  readonly side: Side;
  readonly size: number;
  readonly filledSize: number;
  readonly limitPrice: number | null;
  readonly stopPrice: number | null;
  readonly tag: string | null;
  /** The entry whose bracket this order is a leg of. */
  readonly parentOrderId: number | null;
  /** The other leg of its bracket. */
  readonly linkedOrderId: number | null;
  readonly createdAt: number;
}

/** One fill of one lot. */
export interface Trade {
  readonly id: number;
  readonly accountId: number;
  readonly contractId: string;
  readonly orderId: number;
  readonly side: Side;
  readonly size: number;
  readonly price: number;
  /** Before costs. Null on a fill that opens, 0 on a scratch. */
  readonly profitAndLoss: number | null;
  readonly fees: number;
  /** Null when this copy of the trade left them out. */
  readonly commissions: number | null;
  readonly voided: boolean;
  readonly at: number;
}

/** One update of a contract's prices. Null is a price that it does not carry; a bid or ask of 0 has gone. */
export interface Quote {
  readonly contractId: string;
  readonly last: number | null;
  readonly bid: number | null;
  readonly ask: number | null;
  /** The gateway's stamp. */
  readonly at: number;
}

/** The rows of a read. When some could not be read, a record's absence proves nothing. */
export interface Rows<Row> {
  readonly rows: readonly Row[];
  readonly complete: boolean;
}

/** An order to place. */
export interface OrderRequest {
  readonly accountId: number;
  readonly contractId: string;
  readonly side: Side;
  readonly type: Exclude<OrderType, 'stop_limit' | 'unknown'>;
  readonly size: number;
  readonly limitPrice?: number;
  readonly stopPrice?: number;
  /** For a trailing stop: how many ticks it stays behind the market. */
  readonly trailTicks?: number;
  /** In place of `trailTicks`: the price at which the trailing stop starts. */
  readonly trailPrice?: number;
  /** A bracket leg, as a plain distance from the fill. */
  readonly stopLossTicks?: number;
  /** Default: `stop`. */
  readonly stopLossType?: 'stop' | 'trailing_stop';
  readonly takeProfitTicks?: number;
  /** Unique within the account. */
  readonly tag?: string;
}

/** The sign of the change that a fill on this side makes to a position. */
export function signOf(side: Side): 1 | -1 {
  return side === 'buy' ? 1 : -1;
}
