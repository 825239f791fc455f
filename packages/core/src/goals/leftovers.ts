/** The gateway leaves a closed position's stops and targets working. They are cancelled, and what they open is closed. */
import {
  executionOf,
  exitSideOf,
  FILL_STAMP_SLACK_MS,
  findPosition,
  isExitOf,
  isMatched,
  isOwnCover,
  isSamePosition,
  positionIn,
} from '../account/holdings.js';
import type { Order } from '../account/records.js';
import type { AccountState, Execution, Position, SizeTask, Task } from '../account/state.js';
import { twinsOf } from '../reduce/close-orders.js';
import { type Origin, OWN_ORDERS, withCancelTask, withSizeTask } from './tasks.js';

type Tasks = readonly Task[];

/** Notes the position's stops and targets while it is held, and ends the task's hold on it once it is gone. */
export function withExitsNoted(task: Task, state: AccountState): Task {
  if (task.type !== 'size') return task;
  const position = findPosition(state, task.position);
  // After a reversal and another, the same id and side name a later position.
  if (!position) return task.maxSize === null ? task : { ...task, maxSize: null };
  if (task.maxSize === null) return task;
  const isUnnoted = (order: Order): boolean =>
    order.type !== 'market' &&
    order.status !== 'suspended' &&
    isExitOf(order, position) &&
    !task.exitOrderIds.includes(order.id);
  const unnoted = state.orders.filter(isUnnoted).map((order) => order.id);
  return unnoted.length === 0 ? task : { ...task, exitOrderIds: [...task.exitOrderIds, ...unnoted] };
}

function closeFillOf(state: AccountState, { position }: SizeTask): Execution | undefined {
  const close = state.ledger.closes.findLast((each) => isSamePosition(each.position, position));
  return close && close.orderId !== null ? executionOf(state, close.orderId) : undefined;
}

/** The exits that the stream never showed. They are older than our close, and are alive or filled after it. */
function unseenLeftovers(state: AccountState, task: SizeTask): number[] {
  const { position, closeSentAt } = task;
  if (closeSentAt === null) return [];
  const fill = closeFillOf(state, task);
  const isExit = (each: Pick<Order, 'contractId' | 'side'>): boolean =>
    each.contractId === position.contractId && each.side === exitSideOf(position);

  const alive = state.orders
    .filter((order) => isExit(order) && order.type !== 'market' && order.status !== 'suspended')
    .filter((order) => (fill ? order.id < fill.orderId : order.createdAt < closeSentAt));
  const filled = fill
    ? state.executions.filter(
        (each) => isExit(each) && each.orderId < fill.orderId && each.first.tradeId > fill.first.tradeId,
      )
    : [];
  return [...alive.map((order) => order.id), ...filled.map((execution) => execution.orderId)];
}

/** While rows are missing, the exits of the contract's next position can be taken for those of the one that is gone. */
function protectsLaterPosition(state: AccountState, task: SizeTask, orderId: number): boolean {
  const later = positionIn(state, task.position.contractId);
  const order = state.orders.find(({ id }) => id === orderId);
  if (!later || !order || later.id === task.position.id) return false;
  const fill = closeFillOf(state, task);
  if (fill && order.id < fill.orderId && fill.lastAt < later.openedAt) return false;
  return isExitOf(order, later) && order.createdAt >= later.openedAt - FILL_STAMP_SLACK_MS;
}

export function withLeftoverTasks(tasks: Tasks, state: AccountState): Tasks {
  let next = tasks;
  for (const task of tasks) {
    if (task.type !== 'size' || findPosition(state, task.position)) continue;
    const origin = { rule: task.rule, reason: task.reason, fromLock: false };
    for (const orderId of [...task.exitOrderIds, ...unseenLeftovers(state, task)]) {
      if (!protectsLaterPosition(state, task, orderId))
        next = withCancelTask(next, state, origin, orderId, true);
    }
  }
  for (const order of state.orders.filter(isOwnCover)) {
    const position = positionIn(state, order.contractId);
    const isTakenCareOf = next.some(
      (task) => task.type === 'cancel' && task.orderId === order.id && task.leftover,
    );
    if (isTakenCareOf || (position && isExitOf(order, position) && order.createdAt >= position.openedAt))
      continue;
    const reason = 'The position that a stop or target of Riskrail protected is closed';
    next = withCancelTask(next, state, { rule: OWN_ORDERS, reason, fromLock: false }, order.id, true);
  }
  return next;
}

/** An order that should have opened nothing, or no more than `spared`. */
interface Stray {
  readonly origin: Origin;
  readonly orderId: number;
  readonly spared: number;
}

function hasAddedTo(state: AccountState, position: Position, { orderId, spared }: Stray): boolean {
  const execution = executionOf(state, orderId);
  if (execution?.contractId !== position.contractId || execution.opened <= spared) return false;
  // With an exit's and an entry's trades both missing, the rest still add up to this later position.
  return !isExitOf(execution, position) && position.openedAt <= execution.lastAt + FILL_STAMP_SLACK_MS;
}

/** Takes back what the orders opened between them and is still held. Later exits count against that first. */
function withOpeningsUndone(
  tasks: Tasks,
  state: AccountState,
  position: Position,
  all: readonly Stray[],
): Tasks {
  const strays = all.filter((stray) => hasAddedTo(state, position, stray));
  const [first] = strays;
  if (!first || !isMatched(state, position.contractId)) return tasks;

  const spared = new Map(strays.toReversed().map((stray) => [stray.orderId, stray.spared]));
  let held = 0;
  for (const trade of state.ledger.recentTrades) {
    if (trade.contractId !== position.contractId || trade.voided) continue;
    const left = spared.get(trade.orderId);
    if (trade.profitAndLoss !== null) held = Math.max(0, held - trade.size);
    else if (left !== undefined) {
      held += Math.max(0, trade.size - left);
      spared.set(trade.orderId, Math.max(0, left - trade.size));
    }
  }
  return held > 0
    ? withSizeTask(tasks, state, first.origin, position, Math.max(0, Math.abs(position.size) - held))
    : tasks;
}

export function withUndoTasks(tasks: Tasks, state: AccountState): Tasks {
  if (state.positions.length === 0) return tasks;
  const strays: Stray[] = [];
  for (const task of tasks) {
    // A lock deals with what opens under it by itself.
    if (task.type === 'cancel' && !task.fromLock)
      strays.push({ origin: task, orderId: task.orderId, spared: task.openedBefore });
  }
  const own = state.executions
    .filter(({ ours, opened }) => ours && opened > 0)
    .map(({ orderId }) => ({ orderId, spared: 0 }));
  for (const { orderId, spared } of [
    ...own,
    ...state.ledger.closes.flatMap((close) => twinsOf(state, close)),
  ]) {
    const reason = 'An exit filled after its position had closed, and opened a new one';
    strays.push({ origin: { rule: OWN_ORDERS, reason, fromLock: false }, orderId, spared });
  }
  if (strays.length === 0) return tasks;
  return state.positions.reduce((next, position) => withOpeningsUndone(next, state, position, strays), tasks);
}
