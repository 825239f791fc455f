/** Turns an action's goals into locks and tasks. */
import type { Action, FlatGoal, Goal, LockGoal } from '../account/action.js';
import { findPosition } from '../account/holdings.js';
import { symbolIn } from '../account/instruments.js';
import type { AccountState, Imposed, Lock, Task } from '../account/state.js';
import { normalizeSymbol } from '../market/symbols.js';
import { type Origin, withCancelTask, withCoverTask, withFitTask, withSizeTask } from './tasks.js';

export function symbolOfGoal(goal: FlatGoal | LockGoal): string | null {
  return goal.symbol === undefined ? null : normalizeSymbol(goal.symbol);
}

/** Whether the lock is the one that the goal asks for, whatever its end. */
export function isLockOf(lock: Lock, rule: string, goal: Goal): boolean {
  return (
    goal.type === 'lock' &&
    lock.rule === rule &&
    lock.kind === goal.kind &&
    lock.symbol === symbolOfGoal(goal)
  );
}

function newLock(state: AccountState, action: Action, goal: LockGoal): Lock {
  // The gateway's clock may be ahead of ours, and it stamps a position a moment after its fill.
  const lastFillAt = Math.max(
    state.ledger.recentTrades.at(-1)?.at ?? 0,
    ...state.positions.map((each) => each.openedAt),
  );
  const keepsWhatIsHeld = goal.kind === 'cooldown' && !goal.from && state.loaded;
  return {
    rule: action.rule,
    kind: goal.kind,
    symbol: symbolOfGoal(goal),
    since: state.now,
    until: goal.until,
    reason: action.reason,
    standing: goal.standing ?? false,
    from: goal.from ?? { at: Math.max(state.now, lastFillAt), tradeId: state.ledger.lastTradeId + 1 },
    allowance: keepsWhatIsHeld
      ? Object.fromEntries(state.positions.map((each) => [each.contractId, each.size]))
      : {},
  };
}

function withLock(
  locks: readonly Lock[],
  state: AccountState,
  action: Action,
  goal: LockGoal,
): readonly Lock[] {
  if (goal.until !== null && goal.until <= state.now) return locks;
  const earlier = locks.find((lock) => isLockOf(lock, action.rule, goal));
  if (!earlier) return [...locks, newLock(state, action, goal)];
  const endsLater = earlier.until !== null && (goal.until === null || goal.until > earlier.until);
  const replaces = earlier.standing ? goal.until !== earlier.until : endsLater;
  return replaces
    ? locks.with(locks.indexOf(earlier), { ...earlier, until: goal.until, reason: action.reason })
    : locks;
}

/** Closes every position and cancels every order, in one symbol or in all. */
export function withFlatTasks(
  tasks: readonly Task[],
  state: AccountState,
  origin: Origin,
  symbol: string | null,
): readonly Task[] {
  const isCovered = ({ contractId }: { contractId: string }): boolean =>
    symbol === null || symbolIn(state, contractId) === symbol;
  let next = tasks;
  for (const position of state.positions.filter(isCovered))
    next = withSizeTask(next, state, origin, position, 0);
  for (const order of state.orders.filter(isCovered))
    next = withCancelTask(next, state, origin, order.id, false);
  return next;
}

function withGoal(
  tasks: readonly Task[],
  state: AccountState,
  origin: Origin,
  goal: Exclude<Goal, LockGoal>,
): readonly Task[] {
  if (goal.type === 'flat') return withFlatTasks(tasks, state, origin, symbolOfGoal(goal));
  if (goal.type === 'cancel') {
    const isAlive = state.orders.some((order) => order.id === goal.orderId);
    return isAlive ? withCancelTask(tasks, state, origin, goal.orderId, goal.leftover ?? false) : tasks;
  }
  const position = findPosition(state, goal.position);
  if (!position) return tasks;
  if (goal.type === 'size') return withSizeTask(tasks, state, origin, position, goal.maxSize);
  if (goal.type === 'fit') return withFitTask(tasks, state, origin, position);
  const moveExisting = goal.type === 'stop' && goal.moveExisting;
  return withCoverTask(tasks, state, origin, {
    type: goal.type,
    position: goal.position,
    price: goal.price,
    moveExisting,
  });
}

/** The locks and tasks with the action's goals merged in. A list to which they add nothing stays the same list. */
export function withGoals(imposed: Imposed, state: AccountState, action: Action): Imposed {
  const origin = { rule: action.rule, reason: action.reason, fromLock: false };
  let { locks, tasks } = imposed;
  for (const goal of action.goals) {
    if (goal.type === 'lock') locks = withLock(locks, state, action, goal);
    else tasks = withGoal(tasks, state, origin, goal);
  }
  return { locks, tasks };
}
