/** When a close of ours shrinks a position, its stops and targets must shrink with it. */
import {
  exitOrdersOf,
  findPosition,
  isExitOf,
  isSamePosition,
  isStop,
  positionIn,
  refOf,
  totalUnfilled,
} from '../holdings.js';
import { looksLikeClose } from '../reduce/closes.js';
import type { AccountState, Position, SizeTask, Task } from '../state.js';

export function hasOversizedExits(state: AccountState, position: Position): boolean {
  const exits = exitOrdersOf(state, position);
  const targets = exits.filter((order) => !isStop(order));
  return Math.max(totalUnfilled(exits.filter(isStop)), totalUnfilled(targets)) > Math.abs(position.size);
}

/** The contract's next position, if the task's close came late and has just taken part of that instead. */
function shrunkInstead(state: AccountState, task: SizeTask): Position | undefined {
  const later = positionIn(state, task.position.contractId);
  if (!later || task.closeSentAt === null || findPosition(state, task.position)) return undefined;
  const close = state.ledger.closes.findLast((each) => isSamePosition(each.position, task.position));
  const fill = state.executions.findLast((each) => each.contractId === later.contractId);
  if (!close || !fill || fill.opened > 0 || !isExitOf(fill, later)) return undefined;
  const isItsFill =
    close.orderId === null ? looksLikeClose(state, close, fill) : close.orderId === fill.orderId;
  return isItsFill ? later : undefined;
}

/** Adds a task that closes nothing, and only has the exits of such a position trimmed. */
export function withLateTrimTasks(tasks: readonly Task[], state: AccountState): readonly Task[] {
  let next = tasks;
  for (const task of tasks) {
    const later = task.type === 'size' ? shrunkInstead(state, task) : undefined;
    if (task.type !== 'size' || !later || !hasOversizedExits(state, later)) continue;
    const position = refOf(later);
    const startSize = Math.abs(later.size) + 1;
    const isTrimming = (each: Task): boolean =>
      each.type === 'size' &&
      each.closeSentAt !== null &&
      each.startSize >= startSize &&
      isSamePosition(each.position, position);
    const trim = {
      ...task,
      position,
      startSize,
      maxSize: null,
      exitOrderIds: [],
      fromLock: false,
      metAt: null,
    };
    if (!next.some(isTrimming)) next = [...next, trim];
  }
  return next;
}
