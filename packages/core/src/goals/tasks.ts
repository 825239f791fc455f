/** Adding a task that is there already changes nothing, and a stricter one replaces a milder. */
import { protectedBy } from '../account/exits.js';
import { executionOf, isSamePosition, refOf } from '../account/holdings.js';
import type { AccountState, CancelTask, CoverTask, Position, SizeTask, Task } from '../account/state.js';

export interface Origin {
  readonly rule: string;
  readonly reason: string;
  readonly fromLock: boolean;
}

type Tasks = readonly Task[];

/** What the tidying up after Riskrail's own orders is reported under, when no rule's task covers it. */
export const OWN_ORDERS = 'own_orders';

function begun(
  state: AccountState,
  { rule, reason, fromLock }: Origin,
): Origin & { since: number; metAt: null } {
  return { rule, reason, fromLock, since: state.now, metAt: null };
}

function isFrom(task: Task, origin: Origin): boolean {
  return task.rule === origin.rule && task.fromLock === origin.fromLock;
}

export function withSizeTask(
  tasks: Tasks,
  state: AccountState,
  origin: Origin,
  position: Position,
  maxSize: number,
): Tasks {
  const startSize = Math.abs(position.size);
  if (startSize <= maxSize) return tasks;
  const ref = refOf(position);
  const earlier = tasks.find(
    (task): task is SizeTask =>
      task.type === 'size' &&
      task.maxSize !== null &&
      isFrom(task, origin) &&
      isSamePosition(task.position, ref),
  );
  if (earlier) {
    const isStricter = earlier.maxSize !== null && maxSize < earlier.maxSize;
    return isStricter
      ? tasks.with(tasks.indexOf(earlier), { ...earlier, maxSize, reason: origin.reason })
      : tasks;
  }
  const task = { position: ref, maxSize, startSize, exitOrderIds: [], closeSentAt: null };
  return [...tasks, { type: 'size', ...begun(state, origin), ...task }];
}

/** Whether the task has the exits that the position had cut to fit it. */
export function isFitting(task: Task, position: Position): task is SizeTask {
  if (task.type !== 'size' || !isSamePosition(task.position, refOf(position))) return false;
  return task.maxSize === null || (task.closeSentAt !== null && Math.abs(position.size) < task.startSize);
}

/** A task that closes nothing, and only has the position's exits cut. */
export function withFitTask(
  tasks: Tasks,
  state: AccountState,
  origin: Origin,
  position: Position,
  exitOrderIds: readonly number[] = [],
): Tasks {
  if (tasks.some((task) => isFitting(task, position))) return tasks;
  const startSize = Math.abs(position.size);
  const task = { position: refOf(position), maxSize: null, startSize, exitOrderIds, closeSentAt: null };
  return [...tasks, { type: 'size', ...begun(state, origin), ...task }];
}

/** The position that a working order protects. */
export function protectedByOrder(state: AccountState, orderId: number): Position | undefined {
  const order = state.orders.find(({ id }) => id === orderId);
  return order && protectedBy(state, order);
}

export function withCancelTask(
  tasks: Tasks,
  state: AccountState,
  origin: Origin,
  orderId: number,
  leftover: boolean,
  mayOpen = leftover ? 0 : (executionOf(state, orderId)?.opened ?? 0),
): Tasks {
  const earlier = tasks.find(
    (task): task is CancelTask => task.type === 'cancel' && task.orderId === orderId && isFrom(task, origin),
  );
  if (earlier)
    return leftover && !earlier.leftover
      ? tasks.with(tasks.indexOf(earlier), { ...earlier, leftover })
      : tasks;
  const protectedId = protectedByOrder(state, orderId)?.id ?? null;
  return [
    ...tasks,
    { type: 'cancel', ...begun(state, origin), orderId, leftover, openedBefore: mayOpen, protectedId },
  ];
}

type Cover = Pick<CoverTask, 'type' | 'position' | 'price' | 'moveExisting'>;

export function withCoverTask(tasks: Tasks, state: AccountState, origin: Origin, cover: Cover): Tasks {
  const earlier = tasks.find(
    (task): task is CoverTask =>
      task.type === cover.type &&
      task.moveExisting === cover.moveExisting &&
      isFrom(task, origin) &&
      isSamePosition(task.position, cover.position),
  );
  const task = { ...begun(state, origin), ...cover };
  if (!earlier) return [...tasks, task];
  const isTighter =
    cover.position.side === 'long' ? cover.price > earlier.price : cover.price < earlier.price;
  const replaces = cover.type === 'stop' ? isTighter : cover.price !== earlier.price;
  return replaces ? tasks.with(tasks.indexOf(earlier), task) : tasks;
}
