/** What an account would hold, at what prices and under which stops, once pending orders had filled. */
import {
  type AccountState,
  type Exposure,
  isStop,
  type Order,
  positionIn,
  priceToTicks,
  signOf,
  ticksToPrice,
} from '@riskrail/core';
import {
  type Direction,
  entriesToward,
  kindOf,
  opposite,
  ordersToward,
  sizesToward,
  totalOf,
  underWay,
} from './exit-room.js';
import { type Pending, rowOf, tickSizeOf } from './pending.js';

/** One contract, once some of its orders in one direction have filled. */
export interface Outcome extends Direction {
  /** Positive is in that direction. */
  readonly size: number;
  readonly fills: readonly Pending[];
  /** Where its market orders fill. */
  readonly marketPrice: number;
}

function priceOf({ limitPrice, stopPrice }: Order): number | null {
  return limitPrice ?? stopPrice;
}

/** The mark, or else the nearest thing to it. With nothing to go by it is 0, which keeps distances true. */
export function marketPriceOf(
  state: AccountState,
  pending: readonly Pending[],
  contractId: string,
  lastPrice: number | null,
): number {
  const held = positionIn(state, contractId);
  const known = held?.mark ?? lastPrice ?? held?.averagePrice;
  if (known !== undefined) return known;
  const priced = pending.findLast(({ order }) => order.contractId === contractId && priceOf(order) !== null);
  return (priced && priceOf(priced.order)) ?? 0;
}

/** Market orders and closes in that direction always count as filled. Of the others, these do. */
export function outcomeOf(
  state: AccountState,
  pending: readonly Pending[],
  direction: Direction,
  resting: readonly Pending[],
  marketPrice: number,
): Outcome {
  const { held, traded } = sizesToward(state, direction);
  const size = Math.max(held, traded + underWay(state, pending, direction)) + totalOf(resting);
  const fills = [...ordersToward(pending, direction, 'market'), ...resting];
  return { contractId: direction.contractId, side: direction.side, size, fills, marketPrice };
}

export function restingToward(pending: readonly Pending[], direction: Direction): Pending[] {
  return ordersToward(pending, direction).filter(({ order }) => kindOf(order) !== 'market');
}

/** The contracts that the account holds or may come to hold. */
function contractsInPlay(state: AccountState, pending: readonly Pending[]): Set<string> {
  const contracts = new Set(state.positions.map(({ contractId }) => contractId));
  for (const { order } of pending) contracts.add(order.contractId);
  if (!state.matched) for (const contractId of Object.keys(state.ledger.tallies)) contracts.add(contractId);
  return contracts;
}

export interface Surroundings {
  /** Each other contract at its largest, and then, if that differs, as far as it can go to the order's side. */
  readonly cases: readonly (readonly Outcome[])[];
  /** The pending entries, in every contract, that do not count as a trade yet. */
  readonly entries: readonly Pending[];
}

/** The worst that the rest of the account can be for an order. The second case is the worst for a net limit. */
export function surroundingsOf(
  state: AccountState,
  pending: readonly Pending[],
  order: Direction,
): Surroundings {
  const largest: Outcome[] = [];
  const alongside: Outcome[] = [];
  const entries: Pending[] = [];
  for (const contractId of contractsInPlay(state, pending)) {
    const marketPrice = marketPriceOf(state, pending, contractId, null);
    const farthest = (direction: Direction): Outcome => {
      const opening = entriesToward(state, pending, direction);
      entries.push(...opening.filter(({ begun }) => !begun));
      // Stops and targets open nothing by themselves, but do once an entry on their side has gone first.
      const resting = opening.length > 0 ? restingToward(pending, direction) : [];
      return outcomeOf(state, pending, direction, resting, marketPrice);
    };
    const along = farthest({ contractId, side: order.side });
    const against = farthest(opposite(along));
    if (contractId === order.contractId) continue;
    largest.push(along.size >= against.size ? along : against);
    alongside.push(along);
  }
  const differ = largest.some(
    (outcome, index) => outcome.size !== -(alongside[index]?.size ?? 0) && outcome !== alongside[index],
  );
  return { cases: differ ? [largest, alongside] : [largest], entries };
}

export function exposureOf(state: AccountState, outcome: Outcome): Exposure {
  const { contractId, side, fills, marketPrice } = outcome;
  const held = positionIn(state, contractId);
  const isHeldThatWay = held !== undefined && held.size * signOf(side) * outcome.size > 0;
  let averagePrice = isHeldThatWay ? held.averagePrice : marketPrice;
  let size = outcome.size - totalOf(fills);
  for (const fill of fills) {
    const kept = Math.max(0, size);
    size += fill.size;
    const price = priceOf(fill.order) ?? marketPrice;
    if (size > 0)
      averagePrice = kept === 0 ? price : averagePrice + ((price - averagePrice) * (size - kept)) / size;
  }
  return { contractId, size: outcome.size * signOf(side), averagePrice };
}

/** The price that many ticks from another, in the direction of a fill on the order's side. */
export function ticksFrom(
  state: AccountState,
  price: number,
  ticks: number,
  order: Direction,
): number | null {
  const tickSize = tickSizeOf(state, order.contractId);
  return tickSize ? ticksToPrice(priceToTicks(price, tickSize) + signOf(order.side) * ticks, tickSize) : null;
}

function bracketStopOf(
  state: AccountState,
  { order, size, stopLossTicks }: Pending,
  marketPrice: number,
): Order | null {
  if (stopLossTicks === undefined) return null;
  const exit = opposite(order);
  const stopPrice = ticksFrom(state, priceOf(order) ?? marketPrice, stopLossTicks, exit);
  if (stopPrice === null) return null;
  const { accountId, contractId, id, createdAt } = order;
  const request = { accountId, contractId, side: exit.side, type: 'stop', size, stopPrice } as const;
  return rowOf(request, Number.MIN_SAFE_INTEGER + Math.abs(id), createdAt);
}

/** The orders that would be working: those that have not filled, and the brackets of those that have. */
export function ordersAfter(
  state: AccountState,
  pending: readonly Pending[],
  outcomes: readonly Outcome[],
): Order[] {
  const orders: Order[] = [];
  const filled = new Map<number | null, Pending>();
  for (const { fills, marketPrice } of outcomes) {
    for (const fill of fills) {
      filled.set(fill.order.id, fill);
      const stop = bracketStopOf(state, fill, marketPrice);
      if (stop) orders.push(stop);
    }
  }
  for (const { order, isCancelled } of pending) {
    if (isCancelled || filled.has(order.id)) continue;
    const parent = filled.get(order.parentOrderId);
    const isReplaced = parent?.stopLossTicks !== undefined && !parent.begun && isStop(order);
    if (!isReplaced)
      orders.push(parent && order.status === 'suspended' ? { ...order, status: 'open' } : order);
  }
  return orders;
}
