import type { AccountState } from '@riskrail/core';
import { type OrderDetails, type TimelineOptions, timeline } from './timeline.js';

export interface PositionDetails {
  /** A symbol or a contract id. */
  readonly symbol: string;
  /** Positive is long, negative is short. */
  readonly size: number;
  readonly averagePrice?: number;
  /** Left out, the position has no mark and its open P&L is unknown. */
  readonly mark?: number;
}

/** `start` becomes `state.now`, and `balance` the day's starting balance. */
export interface AccountDetails extends TimelineOptions, Partial<Pick<AccountState, 'canTrade' | 'memory'>> {
  /** Booked as one round trip in MNQ. */
  readonly realizedPnl?: number;
  readonly positions?: readonly PositionDetails[];
  readonly orders?: readonly (OrderDetails & { readonly symbol: string })[];
}

/**
 * A state for `rule.evaluate`, whose trades, totals and positions agree as a live account's do.
 *
 * @example
 * rule.evaluate(testEvent.tick(), accountState({ positions: [{ symbol: 'MNQ', size: 6 }] }));
 */
export function accountState(details: AccountDetails = {}): AccountState {
  const { realizedPnl, positions = [], orders = [], canTrade = true, memory = {} } = details;
  const account = timeline([], details);
  if (realizedPnl) account.roundTrip('MNQ', realizedPnl);
  for (const { symbol, size, averagePrice, mark } of positions) {
    account[size > 0 ? 'buy' : 'sell'](symbol, Math.abs(size), { price: averagePrice ?? mark });
    if (mark !== undefined) account.quote(symbol, mark);
  }
  for (const { symbol, ...order } of orders) account.place(symbol, order);
  return { ...account.state, canTrade, memory };
}
