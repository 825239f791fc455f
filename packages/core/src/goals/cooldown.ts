/** Under a cooldown, what was held at its start may stay or shrink, and never grow back. */
import { isLinked, isNeededBy } from '../account/exits.js';
import { isExitOf, isMatched, isOwnCover, isStop, lockCovers, positionIn } from '../account/holdings.js';
import { symbolIn } from '../account/instruments.js';
import { type Order, signOf } from '../account/records.js';
import type { AccountState, Lock, Position, Task } from '../account/state.js';
import { withEntry } from '../lists.js';
import { isBefore } from '../reduce/trades.js';
import { withCancelTask, withSizeTask } from './tasks.js';

const SPARE_MS = 10_000;

/** The nearer to flat of two signed sizes. On opposite sides, that is flat. */
function smaller(first: number, second: number): number {
  if (first * second <= 0) return 0;
  return Math.abs(first) < Math.abs(second) ? first : second;
}

/** The least that the contract has held since the cooldown's first fill, found by undoing its trades. */
function leastHeld(state: AccountState, lock: Lock, contractId: string): number {
  let size = positionIn(state, contractId)?.size ?? 0;
  let least = size;
  const trades = state.ledger.recentTrades;
  for (const trade of trades.slice(trades.findLastIndex((each) => isBefore(each, lock.from)) + 1).reverse()) {
    if (trade.contractId !== contractId || trade.voided) continue;
    size -= signOf(trade.side) * trade.size;
    least = smaller(least, size);
  }
  return least;
}

/** Brings the record of what may be held up to date, for each contract whose trades are all in. */
export function withAllowance(lock: Lock, state: AccountState): Lock {
  if (lock.kind !== 'cooldown') return lock;
  let { allowance } = lock;
  for (const contractId of new Set([
    ...Object.keys(allowance),
    ...state.positions.map((each) => each.contractId),
  ])) {
    if (!isMatched(state, contractId)) continue;
    const least = leastHeld(state, lock, contractId);
    allowance = withEntry(allowance, contractId, smaller(least, allowance[contractId] ?? least));
  }
  return allowance === lock.allowance ? lock : { ...lock, allowance };
}

/** Null while it cannot be told. */
function allowedSize(lock: Lock, position: Position): number | null {
  if (position.openedAt > lock.from.at) return 0;
  const allowance = lock.allowance[position.contractId];
  return allowance === undefined ? null : Math.abs(smaller(allowance, position.size));
}

/** A new stop may be placed before the old one is cancelled, so for a while each kind may total twice the position. */
function isSpare(state: AccountState, position: Position, order: Order): boolean {
  const isNewRival = (other: Order): boolean =>
    isExitOf(other, position) && isStop(other) === isStop(order) && state.now - other.createdAt < SPARE_MS;
  const twice = { contractId: position.contractId, size: 2 * position.size };
  return state.orders.some(isNewRival) && isNeededBy(state, twice, order);
}

function isEntry(state: AccountState, tasks: readonly Task[], order: Order): boolean {
  // A bracket's leg goes with its parent, and a position's stop can be reported before the position is.
  if (order.status === 'suspended' || state.ledger.tallies[order.contractId]?.lead === 'trade') return false;
  const position = positionIn(state, order.contractId);
  if (!position || !isExitOf(order, position)) return true;
  // While the position is changing or being cut, so are its exits.
  const isBeingCut = (task: Task): boolean =>
    task.type === 'size' && task.position.contractId === order.contractId;
  if (!isMatched(state, order.contractId) || tasks.some(isBeingCut)) return false;
  if (order.status !== 'open' || isLinked(order) || isOwnCover(order)) return false;
  return !isNeededBy(state, position, order) && !isSpare(state, position, order);
}

export function withCooldownTasks(tasks: readonly Task[], state: AccountState, lock: Lock): readonly Task[] {
  const origin = { rule: lock.rule, reason: lock.reason, fromLock: true };
  let next = tasks;
  for (const position of state.positions) {
    const maxSize = lockCovers(lock, position.symbol) ? allowedSize(lock, position) : null;
    if (maxSize !== null) next = withSizeTask(next, state, origin, position, maxSize);
  }
  for (const order of state.orders) {
    const isBarred =
      order.type !== 'market' &&
      lockCovers(lock, symbolIn(state, order.contractId)) &&
      isEntry(state, next, order);
    if (isBarred) next = withCancelTask(next, state, origin, order.id, false);
  }
  return next;
}
