/** Questions about an account's positions and orders that rules, enforcement and the engine all ask. */
import type { PositionRef } from './action.js';
import type { Order, Side } from './records.js';
import type { AccountState, CancelTask, Execution, Lock, Position, SizeTask, Task } from './state.js';

/** Begins the tag of every stop and target that Riskrail places. */
export const COVER_TAG_PREFIX = 'rr-guard-';

/** A position is stamped a moment after the fill that opens it. */
export const FILL_STAMP_SLACK_MS = 100;

/** A signed size in one contract. */
export type Holding = Pick<Position, 'contractId' | 'size'>;

export function refOf(position: Position): PositionRef {
  const { contractId, id, openedAt } = position;
  return { contractId, id, side: position.size > 0 ? 'long' : 'short', openedAt };
}

export function isSamePosition(first: PositionRef, second: PositionRef): boolean {
  return (
    first.id === second.id &&
    first.contractId === second.contractId &&
    first.side === second.side &&
    first.openedAt === second.openedAt
  );
}

export function positionIn(state: AccountState, contractId: string): Position | undefined {
  return state.positions.find((position) => position.contractId === contractId);
}

/** The position that a goal names, if it is still held. */
export function findPosition(state: AccountState, ref: PositionRef): Position | undefined {
  const position = positionIn(state, ref.contractId);
  return position && isSamePosition(refOf(position), ref) ? position : undefined;
}

/** How many contracts the position will hold once the closes already decided on have filled. Never negative. */
export function plannedSize(state: AccountState, position: Position): number {
  let size = Math.abs(position.size);
  for (const task of state.tasks) {
    if (task.type === 'size' && task.maxSize !== null && isSamePosition(task.position, refOf(position))) {
      size = Math.min(size, task.maxSize);
    }
  }
  return size;
}

export function exitSideOf(position: PositionRef): Side {
  return position.side === 'long' ? 'sell' : 'buy';
}

export function isStop(order: Pick<Order, 'type'>): boolean {
  return order.type === 'stop' || order.type === 'stop_limit' || order.type === 'trailing_stop';
}

/** A stop or target that Riskrail placed. */
export function isOwnCover(order: Order): boolean {
  return order.tag?.startsWith(COVER_TAG_PREFIX) ?? false;
}

export function unfilledSize(order: Order): number {
  return Math.max(0, order.size - order.filledSize);
}

export function totalUnfilled(orders: readonly Order[]): number {
  return orders.reduce((sum, order) => sum + unfilledSize(order), 0);
}

/** Whether a fill of the order would shrink the position. */
export function isExitOf(order: Pick<Order, 'contractId' | 'side'>, position: Holding): boolean {
  return order.contractId === position.contractId && order.side === (position.size > 0 ? 'sell' : 'buy');
}

/** Every stop and limit order that works on the position's other side. `exitsOf` tells the entries among them. */
export function exitOrdersOf(state: AccountState, position: Position): Order[] {
  return state.orders.filter(
    (order) => order.status === 'open' && order.type !== 'market' && isExitOf(order, position),
  );
}

/** Whether the contract's trades add up to its position. They do not while a fill's rows are arriving. */
export function isMatched(state: AccountState, contractId: string): boolean {
  return (state.ledger.tallies[contractId]?.lead ?? null) === null;
}

/** Whether a close of the contract has left, and it is not yet known what became of it. */
export function isClosing({ ledger }: AccountState, contractId: string): boolean {
  return ledger.closes.some((close) => !close.resolved && close.position.contractId === contractId);
}

export function executionOf(state: AccountState, orderId: number): Execution | undefined {
  return state.executions.findLast((execution) => execution.orderId === orderId);
}

/** An order that is alive, or that ended lately. */
export function findOrder(state: AccountState, orderId: number): Order | undefined {
  const hasId = (order: Order): boolean => order.id === orderId;
  return state.orders.find(hasId) ?? state.ledger.endedOrders.findLast(hasId);
}

/** A task that closes or cancels something, and so comes to an end. The others keep a stop or a target in place. */
export function isClosingTask(task: Task): task is SizeTask | CancelTask {
  return task.type === 'size' || task.type === 'cancel';
}

export function lockCovers(lock: Pick<Lock, 'symbol'>, symbol: string): boolean {
  return lock.symbol === null || lock.symbol === symbol;
}

/** Today's orders that opened or added to a position. */
export function entryCount(state: AccountState): number {
  const { start, end } = state.day;
  const isEntry = ({ opened, ours, first }: Execution): boolean =>
    opened > 0 && !ours && first.at >= start && first.at < end;
  return state.executions.filter(isEntry).length;
}
