import type { Account, Instrument, Order, Side } from '@riskrail/core';

export interface GatewayAccount extends Account {
  readonly simulated: boolean | null;
}

export interface GatewayOrder extends Order {
  readonly filledPrice: number | null;
  /** How many ticks a trailing stop stays behind the market. Null for other types. */
  readonly trailTicks: number | null;
  /** Not a revision number: it may stay the same across changes. */
  readonly updatedAt: number | null;
}

export interface Contract extends Instrument {
  /** Ticker, month and year, such as `NQH7`. */
  readonly name: string;
  readonly description: string | null;
  /** The product's id, such as `F.US.ENQ`. */
  readonly symbolId: string | null;
  /** True for the front month. */
  readonly active: boolean;
}

export type BarUnit = 'second' | 'minute' | 'hour' | 'day' | 'week' | 'month' | 'tick';

export interface Bar {
  /** When the bar starts. */
  readonly at: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: number;
}

/** The latest of each figure since the socket opened. Null until the gateway has sent it. */
export interface MarketQuote {
  readonly contractId: string;
  readonly last: number | null;
  readonly bid: number | null;
  readonly ask: number | null;
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly change: number | null;
  /** A fraction, as the gateway sends it: 0.01 is one percent. */
  readonly changePercent: number | null;
  readonly volume: number | null;
  /** The gateway's stamp on the latest update. */
  readonly at: number;
}

/** A trade in the market. Two equal prints are two trades. */
export interface Print {
  readonly contractId: string;
  readonly price: number;
  readonly volume: number;
  /** The aggressor, if the gateway named one. */
  readonly side: Side | null;
  readonly at: number;
}

export type DepthType =
  | 'unknown'
  | 'ask'
  | 'bid'
  | 'best_ask'
  | 'best_bid'
  | 'trade'
  | 'reset'
  | 'low'
  | 'high'
  | 'new_best_bid'
  | 'new_best_ask'
  | 'fill';

export interface DepthRow {
  readonly type: DepthType;
  readonly price: number;
  readonly volume: number;
  readonly currentVolume: number;
  /** Null on the rows of a snapshot. */
  readonly at: number | null;
}

export interface BookLevel {
  readonly price: number;
  readonly volume: number;
}

/** Resting volume, best price first. */
export interface OrderBook {
  readonly contractId: string;
  readonly bids: readonly BookLevel[];
  readonly asks: readonly BookLevel[];
}
