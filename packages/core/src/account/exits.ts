/**
 * Which working orders are a position's exits. Everything that places, moves, cuts, cancels or counts one asks here.
 *
 * - Exits are the orders on the position's other side: stops and targets each counted from the nearest to the market,
 *   up to the position's size. An order beyond that is the trader's entry.
 * - An order that is only partly needed counts as cover. The rest of it is an entry, so it is never moved.
 * - When exits are cut to fit a smaller position, entries keep their size, and linked legs stay or go as a pair.
 */
import {
  executionOf,
  findOrder,
  type Holding,
  isExitOf,
  isOwnCover,
  isStop,
  positionIn,
  unfilledSize,
} from './holdings.js';
import type { Order } from './records.js';
import type { AccountState, NotedExit, Position } from './state.js';

/** How an order's unfilled contracts divide between closing the position and opening the opposite one. */
export interface Share {
  readonly order: Order;
  readonly exitSize: number;
  readonly entrySize: number;
}

/** Every order on a position's other side, in the order in which they count. */
export interface Exits {
  readonly stops: readonly Share[];
  readonly targets: readonly Share[];
}

/** An order that is too large, and the `size` to give it. At 0 it is cancelled. */
export interface Cut {
  readonly order: Order;
  readonly size: number;
}

/** The trades of a fill can arrive before the order's own row. */
function workingSize(state: AccountState, order: Order): number {
  const traded = executionOf(state, order.id)?.size ?? 0;
  return Math.min(unfilledSize(order), Math.max(0, order.size - traded));
}

/** Working, or about to: a bracket's legs wake just after their parent fills. */
function isResting(state: AccountState, order: Order): boolean {
  if (order.type === 'market' || order.status === 'pending_cancel') return false;
  return order.status !== 'suspended' || executionOf(state, order.parentOrderId ?? 0) !== undefined;
}

export function isLinked(order: Order): boolean {
  return order.linkedOrderId !== null || order.parentOrderId !== null;
}

/** Only one of two legs may name the other. */
function areMates(first: Order, second: Order): boolean {
  if (first.id === second.id || first.side !== second.side) return false;
  if (first.linkedOrderId === second.id || second.linkedOrderId === first.id) return true;
  return first.parentOrderId !== null && first.parentOrderId === second.parentOrderId;
}

/** The other leg of the order's bracket, while that is alive. */
export function mateOf(state: AccountState, order: Order): Order | undefined {
  return state.orders.find((other) => areMates(order, other));
}

/** Its other leg has just filled, so the gateway is cancelling it. A read that still lists it ends that belief. */
export function isGoingWithMate({ ledger }: AccountState, order: Order): boolean {
  const hasJustFilled = ({ id, status }: Order): boolean =>
    status === 'filled' && (ledger.orderRevisions[id] ?? 0) > ledger.readRevision;
  return ledger.endedOrders.some((other) => hasJustFilled(other) && areMates(order, other));
}

/** It outlived an earlier position and is being cancelled, so no other exit gives way to it. */
function isLeftover(state: AccountState, order: Order): boolean {
  return state.tasks.some((task) => task.type === 'cancel' && task.leftover && task.orderId === order.id);
}

/** Grows with the distance from the market. An order with no price follows the market, so it is the nearest. */
function distanceOf(order: Order): number {
  const price = isStop(order) ? order.stopPrice : order.limitPrice;
  if (price === null) return -Number.MAX_SAFE_INTEGER;
  const liesBelow = isStop(order) === (order.side === 'sell');
  return liesBelow ? -price : price;
}

/** The lowest rank first, and within a rank the nearest. */
function ranked(orders: readonly Order[], rankOf: (order: Order) => number): Order[] {
  return orders.toSorted((a, b) => rankOf(a) - rankOf(b) || distanceOf(a) - distanceOf(b) || a.id - b.id);
}

/** Hands out `size` contracts to the orders in turn, each up to what it wants. */
function allotted(
  orders: readonly Order[],
  size: number,
  wantedBy: (order: Order) => number,
): Map<Order, number> {
  const allotments = new Map<Order, number>();
  let room = size;
  for (const order of orders) {
    const allotment = Math.min(room, wantedBy(order));
    allotments.set(order, allotment);
    room -= allotment;
  }
  return allotments;
}

const RANK = { first: 0, traders: 1, own: 2, ownPending: 3, unsure: 4 } as const;

/** Riskrail's own order stands in for the trader's, and gives way to any that is sure to work. */
function rankOf(state: AccountState, order: Order): number {
  if (isLeftover(state, order) || isGoingWithMate(state, order)) return RANK.unsure;
  if (isOwnCover(order)) return order.status === 'open' ? RANK.own : RANK.ownPending;
  return order.status === 'open' ? RANK.traders : RANK.unsure;
}

function sharesOf(state: AccountState, orders: readonly Order[], size: number): Share[] {
  const sharesBy = (rank: (order: Order) => number): Share[] =>
    [...allotted(ranked(orders, rank), size, (order) => workingSize(state, order))].map(
      ([order, exitSize]) => ({ order, exitSize, entrySize: workingSize(state, order) - exitSize }),
    );
  const shares = sharesBy((order) => rankOf(state, order));
  const reversing = shares.find(({ exitSize, entrySize }) => exitSize > 0 && entrySize > 0)?.order;
  if (!reversing || rankOf(state, reversing) !== RANK.traders) return shares;
  // An order that is both farther than Riskrail's own and too large is an entry, and no reason to withdraw that.
  const isBeyond = (order: Order): boolean => distanceOf(order) >= distanceOf(reversing);
  return sharesBy((order) => {
    const rank = rankOf(state, order);
    return rank === RANK.traders && isBeyond(order) ? RANK.own : rank;
  });
}

/** The position need not be held: any contract and signed size will do. */
export function exitsOf(state: AccountState, position: Holding): Exits {
  const size = Math.abs(position.size);
  const orders = state.orders.filter((order) => isExitOf(order, position) && isResting(state, order));
  const targets = orders.filter((order) => !isStop(order));
  return { stops: sharesOf(state, orders.filter(isStop), size), targets: sharesOf(state, targets, size) };
}

/** How many of the position's contracts its stops cover. */
export function coveredSizeOf(state: AccountState, position: Position): number {
  return exitsOf(state, position)
    .stops.filter(({ order }) => order.status === 'open' || order.status === 'pending')
    .reduce((sum, { exitSize }) => sum + exitSize, 0);
}

/** Whether any of the order is needed to close the position. */
export function isNeededBy(state: AccountState, position: Holding, order: Order): boolean {
  const { stops, targets } = exitsOf(state, position);
  return [...stops, ...targets].some((share) => share.order === order && share.exitSize > 0);
}

/** The position that the order protects: as a stop, or as a leg whose cancel may take a stop with it. */
export function protectedBy(state: AccountState, order: Order): Position | undefined {
  const position = positionIn(state, order.contractId);
  if (!position || !isExitOf(order, position)) return undefined;
  if (isLinked(order)) return position;
  return isStop(order) && isNeededBy(state, position, order) ? position : undefined;
}

function cutTo(state: AccountState, order: Order, excess: number): Cut[] {
  if (excess <= 0) return [];
  return [{ order, size: excess >= workingSize(state, order) ? 0 : order.size - excess }];
}

/** Withdraws as much of Riskrail's own orders among these as the position does not need. */
export function surplusCuts(state: AccountState, shares: readonly Share[]): Cut[] {
  return shares.flatMap(({ order, entrySize }) => (isOwnCover(order) ? cutTo(state, order, entrySize) : []));
}

/** What was a position's exits, and what may be done about them. */
export interface Fitting {
  readonly noted: readonly NotedExit[];
  /** Whether a noted order may be cut. One that may not is the first to take up room. */
  readonly mayCut: (exit: NotedExit) => boolean;
  /** The orders whose cancel has been sent. They go first, so that the rest cannot follow them. */
  readonly leaving?: readonly number[];
}

/**
 * The cuts that make the noted exits, and Riskrail's own, fit the position. The nearest stops stay, and each keeps as
 * much of its linked target as it keeps of itself.
 */
export function cutsToFit(state: AccountState, position: Position, fitting: Fitting): Cut[] {
  const { noted, mayCut, leaving = [] } = fitting;
  const noteOf = (order: Order): NotedExit | undefined => noted.find(({ orderId }) => orderId === order.id);
  const isFixed = (order: Order): boolean => {
    const note = noteOf(order);
    return note !== undefined && !isOwnCover(order) && !mayCut(note);
  };
  const isGoing = (id: number): boolean =>
    leaving.includes(id) || !state.orders.some((each) => each.id === id);
  const isWidowed = (order: Order): boolean => {
    const mateId = noteOf(order)?.mateId ?? null;
    return mateId !== null && isGoing(mateId);
  };
  const exitSizeOf = (order: Order): number =>
    Math.max(0, workingSize(state, order) - (noteOf(order)?.entrySize ?? 0));
  const rankInFit = (order: Order): number => {
    if (isGoing(order.id) || isWidowed(order)) return RANK.unsure;
    return isFixed(order) ? RANK.first : rankOf(state, order);
  };

  const orders = state.orders
    .filter((order) => order.status === 'open' && isExitOf(order, position))
    .filter((order) => isOwnCover(order) || noteOf(order) !== undefined)
    .filter((order) => !isLeftover(state, order) && !isGoingWithMate(state, order));
  const size = Math.abs(position.size);
  const stops = allotted(ranked(orders.filter(isStop), rankInFit), size, exitSizeOf);

  const keptOfStop = (target: Order): number | undefined => {
    const mateId = noteOf(target)?.mateId ?? null;
    const stop = mateId === null ? undefined : findOrder(state, mateId);
    return isWidowed(target) && !isFixed(target) ? 0 : stop && stops.get(stop);
  };
  const targets = allotted(
    ranked(
      orders.filter((order) => !isStop(order)),
      (target) => (keptOfStop(target) && !isGoing(target.id) ? RANK.first : rankInFit(target)),
    ),
    size,
    (target) => Math.min(exitSizeOf(target), keptOfStop(target) ?? size),
  );
  return [...stops, ...targets]
    .filter(([order]) => !isFixed(order))
    .flatMap(([order, kept]) => cutTo(state, order, exitSizeOf(order) - kept));
}
