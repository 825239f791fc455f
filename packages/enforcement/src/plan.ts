/**
 * What to send now, as a pure function of the state. It holds to these:
 * - No request opens, enlarges or reverses a position.
 * - No close goes out while another exit of the contract may still fill.
 * - A protective stop is cancelled only once its position is closed, and shrinks only after the position has.
 */
import {
  type AccountState,
  type CoverTask,
  cutsOwedTo,
  executionOf,
  findPosition,
  hasUnlistedExit,
  isClosing,
  isExitOf,
  isFitting,
  isLinked,
  isMatched,
  isSamePosition,
  isStop,
  type Order,
  OWN_ORDERS,
  type Position,
  passedExitSince,
  plannedSize,
  positionIn,
  protectedBy,
  refOf,
  type SizeTask,
} from '@riskrail/core';
import { type CloseCommand, type Command, cutCommand } from './command.js';
import { coverCommands } from './cover.js';

/** A market order that has filled in part and then stood this long is cancelled, to make way for a new close. */
const STALLED_ORDER_MS = 4_000;

export interface Plan {
  readonly commands: readonly Command[];
  /** Closes that are owed, and must wait until an earlier exit or fill has been accounted for. */
  readonly held: readonly CloseCommand[];
}

function marketExitsOf(state: AccountState, position: Position): Order[] {
  return state.orders.filter((order) => order.type === 'market' && isExitOf(order, position));
}

/** An order's row can say that it has filled before its trade and position rows say what is left. */
function awaitsExitRows(state: AccountState, position: Position): boolean {
  const isUnaccounted = (order: Order): boolean =>
    order.type === 'market' &&
    order.status === 'filled' &&
    isExitOf(order, position) &&
    (state.ledger.orderRevisions[order.id] ?? 0) > state.ledger.readRevision &&
    !executionOf(state, order.id);
  return isMatched(state, position.contractId) && state.ledger.endedOrders.some(isUnaccounted);
}

function isExiting(state: AccountState, position: Position): boolean {
  if (isClosing(state, position.contractId)) return true;
  return marketExitsOf(state, position).length > 0 || awaitsExitRows(state, position);
}

/** Whether trades have been seen that make this close the wrong one. */
function isOvertaken(state: AccountState, { position, size }: CloseCommand): boolean {
  const tally = state.ledger.tallies[position.contractId];
  if (tally?.lead !== 'trade') return false;
  return size < Math.abs(position.size) || tally.traded * position.size <= 0;
}

function isSizeCertain(state: AccountState, position: Position): boolean {
  const lead = state.ledger.tallies[position.contractId]?.lead ?? null;
  return lead === null || lead === 'read';
}

function sizeTasksOf(state: AccountState, position: Position): SizeTask[] {
  return state.tasks.filter(
    (task): task is SizeTask => task.type === 'size' && isSamePosition(task.position, refOf(position)),
  );
}

function closeOf(state: AccountState, position: Position): CloseCommand | null {
  const maxSize = plannedSize(state, position);
  const size = Math.abs(position.size) - maxSize;
  const purpose =
    size > 0 ? sizeTasksOf(state, position).find((task) => task.maxSize === maxSize) : undefined;
  return purpose ? { type: 'close', purpose, position, size } : null;
}

/** While a fill's rows are arriving, a stop may belong to contracts that the position does not show yet. */
function isProtecting(state: AccountState, order: Order): boolean {
  if (protectedBy(state, order)) return true;
  const lead = state.ledger.tallies[order.contractId]?.lead ?? null;
  if (lead === null || (!isStop(order) && !isLinked(order))) return false;
  const position = positionIn(state, order.contractId);
  return lead === 'trade' || (position !== undefined && isExitOf(order, position));
}

/** The stream may have lost the end of a nearer stop, so one that seems surplus goes only after a fresh read. */
function isBesideStayingPosition(state: AccountState, order: Order): boolean {
  const position = positionIn(state, order.contractId);
  return (
    position !== undefined && isStop(order) && isExitOf(order, position) && plannedSize(state, position) > 0
  );
}

function cancelsOf(state: AccountState): Command[] {
  const commands = new Map<number, Command>();
  for (const task of state.tasks) {
    const order = task.type === 'cancel' ? state.orders.find((each) => each.id === task.orderId) : undefined;
    if (task.type !== 'cancel' || !order || commands.has(order.id)) continue;
    // A market order may be our own close, and a suspended leg goes with its parent.
    if (order.type === 'market' || order.status === 'suspended') continue;
    const routine = !task.leftover && isBesideStayingPosition(state, order);
    if (task.leftover || !isProtecting(state, order))
      commands.set(order.id, { type: 'cancel', purpose: task, order, routine });
  }
  return [...commands.values()];
}

/** An exit that is larger than its position would reverse it. */
function trimsOf(state: AccountState, position: Position, leaving: readonly number[]): Command[] {
  if (!isSizeCertain(state, position)) return [];
  const task = state.tasks.find((each) => isFitting(each, position));
  const purpose = task ?? { rule: OWN_ORDERS, reason: 'The position has shrunk', since: state.now };
  return cutsOwedTo(state, position, leaving).map((cut) => cutCommand(cut, purpose, false));
}

function stalledCancelsOf(state: AccountState, close: CloseCommand): Command[] {
  return marketExitsOf(state, close.position)
    .filter((order) => order.filledSize > 0 && state.now - order.createdAt >= STALLED_ORDER_MS)
    .map((order) => ({ type: 'cancel', purpose: close.purpose, order, routine: false }));
}

function coversOf(state: AccountState, position: Position): Command[] {
  const mayHaveGone = passedExitSince([position]) !== null || hasUnlistedExit(state, position);
  if (mayHaveGone || !isSizeCertain(state, position) || isExiting(state, position)) return [];
  const tasks = state.tasks.filter(
    (task): task is CoverTask => task.type === 'stop' || task.type === 'target',
  );
  return coverCommands(
    state,
    position,
    tasks.filter((task) => findPosition(state, task.position) === position),
  );
}

/** @param leaving the orders whose cancel has been sent */
export function planFor(state: AccountState, leaving: readonly number[]): Plan {
  const closes: Command[] = [];
  const held: CloseCommand[] = [];
  const others = cancelsOf(state);
  const isFree = (command: Command): boolean =>
    !('order' in command) || !others.some((other) => 'order' in other && other.order.id === command.order.id);

  for (const position of state.positions) {
    const close = closeOf(state, position);
    const mustWait = close && (isExiting(state, position) || isOvertaken(state, close));
    if (close && mustWait) {
      held.push(close);
      others.push(...stalledCancelsOf(state, close));
    } else if (close) closes.push(close);

    const trims = trimsOf(state, position, leaving).filter(isFree);
    others.push(...trims);
    if (!close && trims.length === 0) others.push(...coversOf(state, position).filter(isFree));
  }
  return { commands: [...closes, ...others], held };
}
