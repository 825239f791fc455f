/**
 * Tells exits from entries. Exits are counted by kind (stops, targets, market orders), against the position as it will
 * be once the market orders and closes already sent have filled.
 */
import {
  type AccountState,
  executionOf,
  exitSideOf,
  isStop,
  type Order,
  positionIn,
  type Side,
  signOf,
} from '@riskrail/core';
import type { Pending } from './pending.js';

/** Stops, and targets, may total this many times the position, so that a new one can be placed before the old goes. */
const WITH_SPARE = 2;

type Kind = 'stop' | 'target' | 'market';

/** One side of one contract. */
export type Direction = Pick<Order, 'contractId' | 'side'>;

export function kindOf(order: Pick<Order, 'type'>): Kind {
  if (order.type === 'market') return 'market';
  return isStop(order) ? 'stop' : 'target';
}

export function opposite({ contractId, side }: Direction): Direction {
  return { contractId, side: otherSide(side) };
}

function otherSide(side: Side): Side {
  return side === 'buy' ? 'sell' : 'buy';
}

export function totalOf(orders: readonly Pending[]): number {
  return orders.reduce((total, { size }) => total + size, 0);
}

/** The orders that can fill in that direction, all of them or those of one kind. */
export function ordersToward(
  pending: readonly Pending[],
  { contractId, side }: Direction,
  kind?: Kind,
): Pending[] {
  return pending.filter(
    ({ order }) =>
      order.contractId === contractId &&
      order.side === side &&
      order.status !== 'suspended' &&
      (kind === undefined || kindOf(order) === kind),
  );
}

/** A contract's size by its position row and by its trades. Positive is in that direction. */
export function sizesToward(
  state: AccountState,
  { contractId, side }: Direction,
): { held: number; traded: number } {
  const held = positionIn(state, contractId)?.size ?? 0;
  const traded = state.ledger.tallies[contractId]?.traded ?? held;
  return { held: held * signOf(side), traded: traded * signOf(side) };
}

/** What the market orders and closes that are under way will add to the trades, in that direction. */
export function underWay(state: AccountState, pending: readonly Pending[], direction: Direction): number {
  let closing = 0;
  for (const { resolved, position, size, orderId } of state.ledger.closes) {
    if (resolved || position.contractId !== direction.contractId || exitSideOf(position) !== direction.side)
      continue;
    closing += size - (orderId === null ? 0 : (executionOf(state, orderId)?.size ?? 0));
  }
  const markets = ordersToward(pending, direction, 'market');
  // A close may show a second time, as an untagged market order.
  const untagged = totalOf(markets.filter(({ order }) => order.tag === null));
  return Math.max(closing, untagged) + totalOf(markets) - untagged;
}

/** The size of the position that orders in that direction would shrink, before and after the exits under way. */
function positionAgainst(
  state: AccountState,
  pending: readonly Pending[],
  direction: Direction,
): { before: number; after: number } {
  const { held, traded } = sizesToward(state, opposite(direction));
  // A position row that is ahead of the trades may already include orders that still look unfilled.
  const ahead = state.ledger.tallies[direction.contractId]?.lead === 'trade' ? 0 : held - traded;
  const before = traded + Math.max(ahead, underWay(state, pending, opposite(direction)));
  return { before, after: before - Math.max(-ahead, underWay(state, pending, direction)) };
}

/** How far the order and the rest of its kind exceed the position, spare aside. `others` leaves the order out. */
export function excessOf(state: AccountState, others: readonly Pending[], { order, size }: Pending): number {
  const kind = kindOf(order);
  const alike =
    kind === 'market' ? [] : ordersToward(others, order, kind).filter((each) => !each.isCancelled);
  return totalOf(alike) + size - Math.max(0, positionAgainst(state, others, order).after);
}

/** An order that is larger than the position by itself is a reversal, and no spare. */
export function isExit(state: AccountState, others: readonly Pending[], candidate: Pending): boolean {
  const position = positionAgainst(state, others, candidate.order).after;
  return candidate.size <= position && excessOf(state, others, candidate) <= position * (WITH_SPARE - 1);
}

/** The pending orders in that direction that would open or add. The older of a kind are the exits. */
export function entriesToward(
  state: AccountState,
  pending: readonly Pending[],
  direction: Direction,
): Pending[] {
  const orders = ordersToward(pending, direction);
  if (orders.length === 0) return orders;
  const position = positionAgainst(state, pending, direction).before;
  const totals = { stop: 0, target: 0, market: 0 };
  return orders.filter(({ order, size, reservation }) => {
    const kind = kindOf(order);
    totals[kind] += size;
    if (kind !== 'market') return size > position || totals[kind] > position * WITH_SPARE;
    // Of two opposite market orders in flight, each would pass for the other's exit.
    return reservation?.request.type === 'market' ? !reservation.isExit : totals.market > position;
  });
}
