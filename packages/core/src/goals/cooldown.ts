/** Under a cooldown, what was held at its start may stay or shrink, and never grow back. */
import { isExitOf, isMatched, lockCovers, positionIn } from '../account/holdings.js';
import { type Order, signOf } from '../account/records.js';
import type { AccountState, Lock, Position, Task } from '../account/state.js';
import { withEntry } from '../lists.js';
import { symbolOf } from '../market/symbols.js';
import { isBefore } from '../reduce/trades.js';
import { withCancelTask, withSizeTask } from './tasks.js';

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

function isEntry(state: AccountState, order: Order): boolean {
  // A bracket's leg goes with its parent, and a position's stop can be reported before the position is.
  if (order.status === 'suspended' || state.ledger.tallies[order.contractId]?.lead === 'trade') return false;
  const position = positionIn(state, order.contractId);
  return !position || !isExitOf(order, position);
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
      order.type !== 'market' && lockCovers(lock, symbolOf(order.contractId)) && isEntry(state, order);
    if (isBarred) next = withCancelTask(next, state, origin, order.id, false);
  }
  return next;
}
