/** Keeps locks and tasks in step with the account: locks make tasks, and a fresh read ends the tasks that are done. */

import type { AccountEvent } from '../account/account-event.js';
import {
  findOrder,
  findPosition,
  isClosing,
  isMatched,
  lockCovers,
  plannedSize,
} from '../account/holdings.js';
import { symbolIn } from '../account/instruments.js';
import { withLedger } from '../account/ledger.js';
import type { AccountState, Imposed, Lock, Task } from '../account/state.js';
import { kept, mapped } from '../lists.js';
import { withAllowance, withCooldownTasks } from './cooldown.js';
import { withFlatTasks } from './impose.js';
import { withExitsNoted, withLeftoverTasks, withUndoTasks } from './leftovers.js';
import { cutsOwedTo, misfitCutsOf, withMisfitTasks, withoutFittedShrinks } from './misfits.js';
import { withShrinksNoted } from './shrinks.js';
import { isFitting, protectedByOrder } from './tasks.js';

type Tasks = readonly Task[];

/** However short the rate budget, an account is read within this. */
const READ_WITHIN_MS = 300_000;

function unexpired(locks: readonly Lock[], now: number): readonly Lock[] {
  return kept(locks, (lock) => lock.until === null || lock.until > now);
}

function isOrphan(task: Task, state: AccountState): boolean {
  if (!task.fromLock) return false;
  const contractId =
    task.type === 'cancel' ? findOrder(state, task.orderId)?.contractId : task.position.contractId;
  return !state.locks.some(
    (lock) => lock.rule === task.rule && lockCovers(lock, symbolIn(state, contractId ?? '')),
  );
}

/** The order has turned out to protect a position that may stay, so its cancel would wait for a close for ever. */
function isReprieved(task: Task, state: AccountState): boolean {
  if (task.type !== 'cancel' || task.leftover || !state.matched) return false;
  const position = protectedByOrder(state, task.orderId);
  return position !== undefined && position.id !== task.protectedId && plannedSize(state, position) > 0;
}

/** A task ends with its lock or its position. If a close went out for it, its tidying up is still owed. */
function withoutEnded(tasks: Tasks, state: AccountState): Tasks {
  const released = mapped(tasks, (task) =>
    task.type === 'size' && task.closeSentAt !== null && isOrphan(task, state)
      ? { ...task, maxSize: null, fromLock: false }
      : task,
  );
  return kept(released, (task) => {
    const isCover = task.type === 'stop' || task.type === 'target';
    return isCover ? findPosition(state, task.position) !== undefined : !isOrphan(task, state);
  });
}

function withLockTasks(tasks: Tasks, state: AccountState): Tasks {
  return state.locks.reduce((next, lock) => {
    if (lock.kind === 'cooldown') return withCooldownTasks(next, state, lock);
    return withFlatTasks(next, state, { rule: lock.rule, reason: lock.reason, fromLock: true }, lock.symbol);
  }, tasks);
}

function looksDone(task: Task, state: AccountState): boolean {
  if (task.type === 'cancel')
    return state.matched && !state.orders.some((order) => order.id === task.orderId);
  if (task.type !== 'size') return false;
  const { contractId } = task.position;
  if (isClosing(state, contractId) || !isMatched(state, contractId)) return false;
  const position = findPosition(state, task.position);
  if (!position) return true;

  const size = Math.abs(position.size);
  if (task.maxSize !== null && size > task.maxSize) return false;
  return !isFitting(task, position) || cutsOwedTo(state, position).length === 0;
}

function withProgress(task: Task, state: AccountState): Task {
  const metAt = looksDone(task, state) ? (task.metAt ?? state.revision) : null;
  return metAt === task.metAt ? task : { ...task, metAt };
}

/** A lockout undoes whatever a later read finds, so under one that has long to run the stream's rows are proof enough. */
function isLockedOut({ locks, now }: AccountState): boolean {
  return locks.some(
    ({ kind, symbol, until }) =>
      kind === 'lockout' && symbol === null && (until === null || until - now >= READ_WITHIN_MS),
  );
}

/** The revision up to which the event confirms what looked done, if it confirms anything. */
function confirmedRevision(state: AccountState, event: AccountEvent): number | null {
  if (event.type === 'clock.tick') return isLockedOut(state) ? state.revision - 1 : null;
  const isWholeRead = event.type === 'account.read' && event.positions.complete && event.openOrders.complete;
  return isWholeRead ? event.read.revision : null;
}

/** Ends the tasks that looked done before the read began, or before the tick, and still do. */
function withoutConfirmed(tasks: Tasks, state: AccountState, event: AccountEvent): Tasks {
  const revision = confirmedRevision(state, event);
  if (revision === null) return tasks;
  const isConfirmed = (task: Task): boolean => task.metAt !== null && task.metAt <= revision;
  const isStillNamed = (task: Task): boolean =>
    task.type === 'cancel' &&
    tasks.some(
      (other) => other.type === 'size' && !isConfirmed(other) && other.exitOrderIds.includes(task.orderId),
    );
  return kept(tasks, (task) => !isConfirmed(task) || isStillNamed(task));
}

/** What observing rules would have imposed lasts as long as the trader has not done it by hand. */
function observedNow(state: AccountState): Imposed {
  const { observed } = state.ledger;
  const locks = unexpired(observed.locks, state.now);
  const tasks = kept(observed.tasks, (task) => {
    if (task.type === 'cancel') return state.orders.some((order) => order.id === task.orderId);
    const position = findPosition(state, task.position);
    if (!position || task.type !== 'size') return position !== undefined;
    if (task.maxSize === null) return misfitCutsOf(state, position).length > 0;
    return Math.abs(position.size) > task.maxSize;
  });
  return locks === observed.locks && tasks === observed.tasks ? observed : { locks, tasks };
}

export function withUpkeep(before: AccountState, event: AccountEvent): AccountState {
  const liveLocks = unexpired(before.locks, before.now);
  if (!before.loaded) return liveLocks === before.locks ? before : { ...before, locks: liveLocks };

  const locks = mapped(liveLocks, (lock) => withAllowance(lock, before));
  const state = withShrinksNoted(
    withLedger(locks === before.locks ? before : { ...before, locks }, {
      observed: observedNow(before),
    }),
  );
  let tasks = withLockTasks(withoutEnded(state.tasks, state), state);
  tasks = withMisfitTasks(withLeftoverTasks(tasks, state), state);
  tasks = withUndoTasks(tasks, state);
  tasks = mapped(tasks, (task) => withProgress(withExitsNoted(task, state), state));
  tasks = withoutConfirmed(tasks, state, event);
  if (event.type === 'account.read') tasks = kept(tasks, (task) => !isReprieved(task, state));
  return withoutFittedShrinks(tasks === state.tasks ? state : { ...state, tasks }, event);
}
