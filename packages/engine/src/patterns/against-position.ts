import {
  type AccountState,
  type Execution,
  type Order,
  type Position,
  type Side,
  signOf,
} from '@riskrail/core';
import type { Finding } from './finding.js';
import type { PatternSettings } from './options.js';

/** Average prices lie between ticks, so this keeps hundredths and drops the binary noise. */
function ticksBetween(from: number, to: number, tickSize: number): number {
  return Math.round(((to - from) / tickSize) * 100) / 100;
}

/** A position as it was before an entry. */
export type Held = Pick<Position, 'id' | 'contractId' | 'size' | 'averagePrice' | 'heldSince'>;

/** @param now the same position with the entry in it */
export function addingAt(
  { price, side, orderId }: { readonly price: number; readonly side: Side; readonly orderId: number },
  held: Held,
  now: Position,
  options: PatternSettings['addingToLoser'],
): Finding | null {
  const sign = signOf(side);
  if (!now.instrument || Math.sign(held.size) !== sign) return null;
  // One read can show a position closed and another opened, which is not adding.
  if (now.id !== held.id || now.heldSince !== held.heldSince) return null;

  const { size: heldSize, averagePrice } = held;
  const ticks = sign * ticksBetween(price, averagePrice, now.instrument.tickSize);
  if (ticks < options.minTicks) return null;
  const position = `${sign > 0 ? 'long' : 'short'} ${Math.abs(heldSize)} ${now.symbol}`;
  return {
    pattern: 'adding_to_loser',
    orderId,
    message: `Added to a ${position} at ${price}, while it was losing ${Math.round(ticks)} ticks`,
    evidence: { symbol: now.symbol, heldSize, averagePrice, price, ticks, entryOrderId: orderId },
  };
}

/** @param before the positions before the entry's first fill */
export function addingToLoser(
  entry: Execution,
  before: readonly Held[],
  state: AccountState,
  options: PatternSettings['addingToLoser'],
): Finding | null {
  const held = before.find((position) => position.contractId === entry.contractId);
  const now = state.positions.find((position) => position.contractId === entry.contractId);
  const fill = state.trades.findLast((trade) => trade.id === entry.first.tradeId);
  return held && now && fill ? addingAt(fill, held, now, options) : null;
}

/**
 * Riskrail only ever tightens a stop, so whoever placed it, this is the trader's doing.
 *
 * @param from its price before, if it was open: a bracket's stop is repriced as it wakes, which is nobody's decision
 */
export function wideningStop(
  order: Order,
  from: number | null,
  state: AccountState,
  options: PatternSettings['wideningStop'],
): Finding | null {
  if (from === null || order.stopPrice === null || order.status !== 'open') return null;
  const held = state.positions.find((position) => position.contractId === order.contractId);
  const sign = signOf(order.side);
  if (!held?.instrument || Math.sign(held.size) === sign) return null;

  const to = order.stopPrice;
  const ticks = sign * ticksBetween(from, to, held.instrument.tickSize);
  if (ticks < options.minTicks) return null;
  return {
    pattern: 'widening_stop',
    orderId: order.id,
    message: `Moved the ${held.symbol} stop ${ticks} ticks further away, from ${from} to ${to}`,
    evidence: { symbol: held.symbol, from, to, ticks, stopOrderId: order.id },
  };
}
