/**
 * The exits that a position had, and that no longer fit now that it has shrunk or ended. After a fill of Riskrail's
 * they are all put right. After the trader's own, only those that Riskrail placed or moved are, unless a rule asks.
 */
import type { AccountEvent } from '../account/account-event.js';
import type { PositionRef } from '../account/action.js';
import { type Cut, cutsToFit, exitsOf, isGoingWithMate } from '../account/exits.js';
import {
  executionOf,
  isMatched,
  isOwnCover,
  isSamePosition,
  positionIn,
  refOf,
  unfilledSize,
} from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import type { Order } from '../account/records.js';
import type { AccountState, NotedExit, Position, Shrink, Task } from '../account/state.js';
import { kept } from '../lists.js';
import { LIST_LAG_MS } from '../reduce/lagging-lists.js';
import { isFitting, type Origin, OWN_ORDERS, withCancelTask, withFitTask } from './tasks.js';

type Tasks = readonly Task[];

/** What the shrink's orders now bear on: its own position, or a later one on the same side. */
function heirOf(state: AccountState, { position }: Shrink): Position | undefined {
  const held = positionIn(state, position.contractId);
  return held && refOf(held).side === position.side ? held : undefined;
}

function hasEnded(state: AccountState, shrink: Shrink): boolean {
  const heir = heirOf(state, shrink);
  return !heir || !isSamePosition(refOf(heir), shrink.position);
}

/** Over several shrinks, the part of an order that was ever an exit stays one. */
function notedExitsOf(state: AccountState, position: Position): NotedExit[] {
  return state.ledger.shrinks
    .filter((shrink) => heirOf(state, shrink) === position)
    .flatMap((shrink) => shrink.exits)
    .sort((a, b) => a.entrySize - b.entrySize);
}

/** A stop that Riskrail has moved is in its care from then on, and so is the target linked to that. */
function isInCare({ role, mateId }: NotedExit, noted: readonly NotedExit[]): boolean {
  return role !== 'traders' || noted.some((other) => other.orderId === mateId && other.role === 'moved');
}

/** The cuts that would make all the exits that the position had fit it. */
export function misfitCutsOf(
  state: AccountState,
  position: Position,
  leaving: readonly number[] = [],
): Cut[] {
  const noted = notedExitsOf(state, position);
  const isHeir = state.ledger.shrinks.some(
    (each) => each.endedIt && heirOf(state, each) === position && workingOf(state, each, wasExit).length > 0,
  );
  if (!isHeir) return cutsToFit(state, position, { noted, mayCut: () => true, leaving });
  // What an earlier position left behind gives way to this one's own exits.
  const { stops, targets } = exitsOf(state, position);
  const newer = [...stops, ...targets]
    .filter(({ order }) => !noted.some(({ orderId }) => orderId === order.id))
    .map(({ order }): NotedExit => ({ orderId: order.id, entrySize: 0, mateId: null, role: 'traders' }));
  const mayCut = (exit: NotedExit): boolean => !newer.includes(exit);
  return cutsToFit(state, position, { noted: [...noted, ...newer], mayCut, leaving });
}

/**
 * The cuts that Riskrail owes the position.
 * @param leaving the orders whose cancel has been sent
 */
export function cutsOwedTo(state: AccountState, position: Position, leaving: readonly number[] = []): Cut[] {
  if (state.tasks.some((task) => isFitting(task, position))) return misfitCutsOf(state, position, leaving);
  const all = notedExitsOf(state, position);
  const noted = all.some(({ role }) => role === 'moved') ? all : [];
  return cutsToFit(state, position, { noted, mayCut: (exit) => isInCare(exit, noted), leaving });
}

/** The orders still working, of those that the filter picks. */
function workingOf(
  state: AccountState,
  shrink: Shrink,
  isPicked: (exit: NotedExit, order: Order) => boolean,
): Order[] {
  return state.orders.filter((order) => {
    const exit = shrink.exits.find(({ orderId }) => orderId === order.id);
    return exit !== undefined && isPicked(exit, order) && !isGoingWithMate(state, order);
  });
}

function wasExit({ entrySize }: NotedExit, order: Order): boolean {
  return unfilledSize(order) > entrySize;
}

/** The orders to cancel, now that the shrink has ended its position. A full close of ours takes the entries too. */
function leftoversOf(state: AccountState, shrink: Shrink): Order[] {
  switch (shrink.by) {
    case 'riskrail':
      return workingOf(state, shrink, () => true);
    case 'moved_stop':
      return workingOf(state, shrink, wasExit);
    case 'trader':
      return workingOf(state, shrink, (exit) => isInCare(exit, shrink.exits));
  }
}

/** The exits that had already opened a position by the time that the end of theirs was heard of. */
function strayIdsOf(state: AccountState, shrink: Shrink): number[] {
  if (shrink.seenAt !== state.now) return [];
  return shrink.exits
    .filter((exit) => exit.entrySize === 0 && (shrink.by !== 'trader' || isInCare(exit, shrink.exits)))
    .map(({ orderId }) => orderId)
    .filter((orderId) => (executionOf(state, orderId)?.opened ?? 0) > 0);
}

function isBeingClosed(tasks: Tasks, position: PositionRef): boolean {
  return tasks.some(
    (task) => task.type === 'size' && task.closeSentAt !== null && isSamePosition(task.position, position),
  );
}

function ownOrigin(reason: string): Origin {
  return { rule: OWN_ORDERS, reason, fromLock: false };
}

function withShrinkTasks(tasks: Tasks, state: AccountState, shrink: Shrink): Tasks {
  const heir = heirOf(state, shrink);
  if (heir && !hasEnded(state, shrink)) {
    if (shrink.by === 'trader' || !isMatched(state, heir.contractId)) return tasks;
    const misfitIds = misfitsOf(state, shrink)
      .filter((order) => !isOwnCover(order))
      .map(({ id }) => id);
    if (misfitIds.length === 0) return tasks;
    // Should the position end before they are cut, these are its leftovers.
    const wholeExits = shrink.exits.filter(
      (exit) => exit.entrySize === 0 && misfitIds.includes(exit.orderId),
    );
    const reason = 'An order of Riskrail has shrunk the position, so its stops and targets shrink too';
    return withFitTask(
      tasks,
      state,
      ownOrigin(reason),
      heir,
      wholeExits.map(({ orderId }) => orderId),
    );
  }
  // A rule's close sees to its own leftovers, under that rule's name.
  if (!shrink.endedIt || isBeingClosed(tasks, shrink.position)) return tasks;
  const origin = ownOrigin('The position has closed, so the stops and targets that it had go too');
  // A list of positions that lags can have the next position's stop noted as this one's.
  const leftovers = leftoversOf(state, shrink).filter(
    (order) => !heir || order.createdAt < heir.openedAt || order.createdAt <= shrink.at,
  );
  const orderIds = [...leftovers.map((order) => order.id), ...strayIdsOf(state, shrink)];
  // Should an entry fill before its cancel arrives, the trader asked for what it opens.
  return shrink.exits
    .filter(({ orderId }) => orderIds.includes(orderId))
    .reduce(
      (next, { orderId, entrySize }) => withCancelTask(next, state, origin, orderId, true, entrySize),
      tasks,
    );
}

export function withMisfitTasks(tasks: Tasks, state: AccountState): Tasks {
  return state.ledger.shrinks.reduce((next, shrink) => withShrinkTasks(next, state, shrink), tasks);
}

/** What one shrink has left that does not fit. */
export interface Orphans {
  readonly contractId: string;
  /** When the shrink was heard of. */
  readonly seenAt: number;
  /** The position that is held on that side now. With none, the orders are to be cancelled whole. */
  readonly position: Position | undefined;
  readonly orders: readonly Order[];
}

function misfitsOf(state: AccountState, shrink: Shrink): Order[] {
  const heir = heirOf(state, shrink);
  if (!heir) return workingOf(state, shrink, wasExit);
  const cuts = misfitCutsOf(state, heir);
  return workingOf(state, shrink, (_, order) => cuts.some((cut) => cut.order === order));
}

/** What the trader's own exits have left behind. */
export function orphansOf(state: AccountState): Orphans[] {
  return state.ledger.shrinks
    .filter(({ by, position }) => by === 'trader' && isMatched(state, position.contractId))
    .map((shrink) => ({
      contractId: shrink.position.contractId,
      seenAt: shrink.seenAt,
      position: heirOf(state, shrink),
      orders: misfitsOf(state, shrink).filter((order) => !isOwnCover(order)),
    }))
    .filter(({ orders }) => orders.length > 0);
}

/** Forgets the shrinks whose exits a read has shown to fit. Larger ones since are the trader's choice. */
export function withoutFittedShrinks(state: AccountState, event: AccountEvent): AccountState {
  if (event.type !== 'account.read' || !event.openOrders.complete) return state;
  const isFitted = (shrink: Shrink): boolean =>
    (!hasEnded(state, shrink) || Math.abs(event.read.at - shrink.seenAt) >= LIST_LAG_MS) &&
    isMatched(state, shrink.position.contractId) &&
    misfitsOf(state, shrink).length === 0;
  return withLedger(state, { shrinks: kept(state.ledger.shrinks, (shrink) => !isFitted(shrink)) });
}
