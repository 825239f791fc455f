import type { ReadStart } from '../account/account-event.js';
import { executionOf, findOrder, isOwnCover } from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import type { Order, OrderStatus, Rows } from '../account/records.js';
import type { AccountState } from '../account/state.js';
import { mapped, sameFields, withEntry } from '../lists.js';
import { hasEarlierTerms, isJustMade, isOrderJustHeard, withOrderHeard } from './lagging-lists.js';

const MAX_ENDED_ORDERS = 200;

const ENDED: readonly OrderStatus[] = ['filled', 'cancelled', 'expired', 'rejected'];

function hasEnded(order: Order): boolean {
  return ENDED.includes(order.status);
}

/** An order never goes back to waiting, so of two such rows the one that has left it is the newer. */
function isAhead(order: Order, other: Order | undefined): boolean {
  const isWaiting = ({ status }: Order): boolean => status === 'pending' || status === 'suspended';
  return other !== undefined && isWaiting(other) && !isWaiting(order);
}

/** Marks an order, and its fills, as sent by Riskrail or not. */
export function withOwnership(state: AccountState, orderId: number, ours: boolean): AccountState {
  if (state.ledger.ownOrderIds.includes(orderId) === ours) return state;
  const others = state.ledger.ownOrderIds.filter((id) => id !== orderId);
  const executions = mapped(state.executions, (each) =>
    each.orderId === orderId ? { ...each, ours } : each,
  );
  return withLedger({ ...state, executions }, { ownOrderIds: ours ? [...others, orderId] : others });
}

/** Takes a row as the truth. */
function withOrder(state: AccountState, order: Order): AccountState {
  const known = findOrder(state, order.id);
  if (known && sameFields(known, order)) return state;

  const isOther = (each: Order): boolean => each.id !== order.id;
  const orders = state.orders.filter(isOther);
  const endedOrders = state.ledger.endedOrders.filter(isOther);
  (hasEnded(order) ? endedOrders : orders).push(order);
  orders.sort((a, b) => a.id - b.id);

  const orderRevisions = { ...state.ledger.orderRevisions, [order.id]: state.revision };
  let heardOrders = withEntry(state.ledger.heardOrders ?? {}, order.id, undefined);
  const forgotten = endedOrders.length > MAX_ENDED_ORDERS ? endedOrders.shift() : undefined;
  if (forgotten) {
    delete orderRevisions[forgotten.id];
    heardOrders = withEntry(heardOrders, forgotten.id, undefined);
  }
  const next = withLedger({ ...state, orders }, { endedOrders, orderRevisions, heardOrders });
  return isOwnCover(order) ? withOwnership(next, order.id, true) : next;
}

/** Takes in a row from the stream. Returns the same state when it is a repeat, or older than what is known. */
export function withOrderRow(state: AccountState, row: Order): AccountState {
  const known = findOrder(state, row.id);
  const isLate =
    known && !hasEnded(row) && (hasEnded(known) || isAhead(known, row) || row.filledSize < known.filledSize);
  const next = isLate ? state : withOrder(state, row);
  return next === state ? state : withOrderHeard(state, next, row.id);
}

/** Ends the orders whose trades have all arrived, in case the row that says so never does. */
export function withoutFilledOrders(state: AccountState): AccountState {
  return state.orders.reduce((next, order) => {
    const filledSize = executionOf(state, order.id)?.size ?? 0;
    return filledSize >= order.size ? withOrder(next, { ...order, status: 'filled', filledSize }) : next;
  }, state);
}

/** A list of open orders hides the pending and the suspended, so its silence on those proves less. */
function isProvedGone(
  state: AccountState,
  order: Order,
  read: ReadStart,
  recent: Rows<Order> | undefined,
): boolean {
  const parent = order.parentOrderId === null ? undefined : findOrder(state, order.parentOrderId);
  if (order.status === 'suspended' && parent && hasEnded(parent) && parent.status !== 'filled') return true;
  if (isOrderJustHeard(state, order.id, read) && !read.cancelledIds?.includes(order.id)) return false;
  return order.status === 'open' || order.status === 'pending_cancel' || (recent?.complete ?? false);
}

/** The recent orders were read first, so one that was open then and is not on the open list has ended, unless it is new. */
function addsToOpenList(state: AccountState, order: Order): boolean {
  if (!hasEnded(order)) return order.status !== 'open' || order.type === 'market';
  const mayBeOwnClose =
    order.type === 'market' &&
    state.ledger.closes.some(
      (close) =>
        close.position.contractId === order.contractId &&
        close.afterTradeId < (executionOf(state, order.id)?.first.tradeId ?? 0),
    );
  const wasExit = state.ledger.notedPositions.some(({ exits }) =>
    exits.some(({ orderId }) => orderId === order.id),
  );
  const isUntradedExit = wasExit && order.status === 'filled' && !executionOf(state, order.id);
  return mayBeOwnClose || isUntradedExit || isOwnCover(order) || findOrder(state, order.id) !== undefined;
}

/** Whether a listed order is an earlier version of the one that the stream has shown. */
function isOutdated(state: AccountState, order: Order, read: ReadStart): boolean {
  const known = findOrder(state, order.id);
  if (!known || hasEnded(order)) return false;
  if (hasEnded(known)) return state.ledger.heardOrders?.[order.id] !== undefined;
  return hasEarlierTerms(state, order, read);
}

export function withOrdersRead(
  state: AccountState,
  read: ReadStart,
  open: Rows<Order>,
  recent: Rows<Order> | undefined,
): AccountState {
  const rows = new Map(open.rows.map((order) => [order.id, order]));
  for (const order of recent?.rows ?? []) {
    if (!rows.has(order.id) && addsToOpenList(state, order)) rows.set(order.id, order);
  }
  const isSettled = (id: number): boolean => (state.ledger.orderRevisions[id] ?? 0) <= read.revision;

  let next = state;
  for (const order of recent?.rows ?? []) {
    if (!rows.has(order.id) && order.status === 'open' && isJustMade(state, order, read))
      next = withOrderRow(next, order);
  }
  for (const order of rows.values()) {
    const isCurrent = isSettled(order.id) && !isOutdated(state, order, read);
    if (!isCurrent && !isAhead(order, findOrder(state, order.id))) continue;
    // A fill is final, and may be ahead of the other lists, just as a row of the stream may.
    next = order.status === 'filled' ? withOrderRow(next, order) : withOrder(next, order);
  }
  if (!open.complete) return next;
  for (const order of state.orders) {
    if (rows.has(order.id) || !isSettled(order.id) || !isProvedGone(next, order, read, recent)) continue;
    const filledSize = executionOf(state, order.id)?.size ?? order.filledSize;
    next = withOrder(next, {
      ...order,
      filledSize,
      status: filledSize >= order.size ? 'filled' : 'cancelled',
    });
  }
  return next;
}
