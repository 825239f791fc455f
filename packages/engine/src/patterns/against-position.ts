import { type AccountState, type Execution, type Order, signOf } from '@riskrail/core';
import type { Finding } from './finding.js';
import type { PatternSettings } from './options.js';

/** Average prices lie between ticks, so this keeps hundredths and drops the binary noise. */
function ticksBetween(from: number, to: number, tickSize: number): number {
  return Math.round(((to - from) / tickSize) * 100) / 100;
}

/** @param settled the account before the entry's first fill */
export function addingToLoser(
  entry: Execution,
  settled: AccountState,
  state: AccountState,
  options: PatternSettings['addingToLoser'],
): Finding | null {
  const held = settled.positions.find((position) => position.contractId === entry.contractId);
  const now = state.positions.find((position) => position.contractId === entry.contractId);
  const fill = state.trades.findLast((trade) => trade.id === entry.first.tradeId);
  const sign = signOf(entry.side);
  if (!held?.instrument || !fill || Math.sign(held.size) !== sign) return null;
  // One read can show a position closed and another opened, which is not adding.
  if (now?.id !== held.id || now.heldSince !== held.heldSince) return null;

  const ticks = sign * ticksBetween(fill.price, held.averagePrice, held.instrument.tickSize);
  if (ticks < options.minTicks) return null;
  const { symbol, size: heldSize, averagePrice } = held;
  const position = `${sign > 0 ? 'long' : 'short'} ${Math.abs(heldSize)} ${symbol}`;
  return {
    pattern: 'adding_to_loser',
    orderId: entry.orderId,
    message: `Added to a ${position} at ${fill.price}, while it was losing ${Math.round(ticks)} ticks`,
    evidence: { symbol, heldSize, averagePrice, price: fill.price, ticks, entryOrderId: entry.orderId },
  };
}

/** Riskrail only ever tightens a stop, so whoever placed it, this is the trader's doing. */
export function wideningStop(
  order: Order,
  before: AccountState,
  options: PatternSettings['wideningStop'],
): Finding | null {
  if (order.stopPrice === null || order.status !== 'open') return null;
  const previous = before.orders.find((each) => each.id === order.id);
  const held = before.positions.find((position) => position.contractId === order.contractId);
  const sign = signOf(order.side);
  // A bracket's stop is repriced as it wakes, which is nobody's decision.
  if (previous?.status !== 'open' || previous.stopPrice === null) return null;
  if (!held?.instrument || Math.sign(held.size) === sign) return null;

  const from = previous.stopPrice;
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
