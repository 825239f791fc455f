/** The gateway does not say which order a close became. These questions narrow it down. */

import { executionOf, exitSideOf, findOrder } from '../account/holdings.js';
import { type Order, type Side, signOf } from '../account/records.js';
import type { AccountState, Execution, OwnClose, Position } from '../account/state.js';
import { tallyOf } from './tallies.js';

/** Orders and trades may be stamped by different clocks. */
const ORDER_STAMP_SLACK_MS = 1_000;

function isPartial(close: OwnClose): boolean {
  return close.size < close.sizeBefore;
}

/** What was held when the close left. Trades that were heard of only later may show more than was known then. */
function heldWhenSent(state: AccountState, { position, afterTradeId, sizeBefore }: OwnClose): number {
  let { traded } = tallyOf(state, position.contractId);
  for (const trade of state.ledger.recentTrades) {
    if (trade.id > afterTradeId && trade.contractId === position.contractId && !trade.voided)
      traded -= signOf(trade.side) * trade.size;
  }
  return Math.max(sizeBefore, position.side === 'long' ? traded : -traded);
}

/**
 * The most that the close can be for, if it became an order on this side before that trade. The gateway takes the side,
 * and the size of a whole close, from what is held when the request arrives.
 */
export function largestSizeOf(
  state: AccountState,
  close: OwnClose,
  side: Side,
  beforeTradeId: number,
): number {
  const isAsAsked = side === exitSideOf(close.position);
  // Unless it is known to have arrived, a later position's exit is far more likely the trader's.
  if (!isAsAsked && close.outcome !== 'accepted') return 0;
  let held = isAsAsked ? heldWhenSent(state, close) : 0;
  for (const trade of state.ledger.recentTrades) {
    const isBetween = trade.id > close.afterTradeId && trade.id < beforeTradeId;
    const isEntry = trade.profitAndLoss === null && trade.side !== side;
    if (isBetween && isEntry && trade.contractId === close.position.contractId) held += trade.size;
  }
  return isPartial(close) ? Math.min(held, close.size) : held;
}

/** A close is an untagged market order, newer than every order and trade that was known when it left. */
function mayBeOrderOf(state: AccountState, close: OwnClose, order: Order): boolean {
  if (order.type !== 'market' || order.tag !== null || order.id <= close.afterOrderId) return false;
  const lastKnownAt = state.ledger.recentTrades.findLast((trade) => trade.id === close.afterTradeId)?.at ?? 0;
  return (
    order.contractId === close.position.contractId && order.createdAt >= lastKnownAt - ORDER_STAMP_SLACK_MS
  );
}

export function looksLikeClose(state: AccountState, close: OwnClose, execution: Execution): boolean {
  if (execution.contractId !== close.position.contractId) return false;
  if (execution.first.tradeId <= close.afterTradeId || execution.orderId <= close.afterOrderId) return false;
  const order = findOrder(state, execution.orderId);
  return !order || mayBeOrderOf(state, close, order);
}

/** Whether an exit that left `position` behind is the size that the close would be: the part asked for, or all that was held. */
export function mayHaveSizeOf(
  state: AccountState,
  close: OwnClose,
  exit: Execution,
  position: Position,
): boolean {
  const order = findOrder(state, exit.orderId);
  if (isPartial(close) && (order?.size ?? exit.size) > close.size) return false;
  if (!order || (isPartial(close) && order.size === close.size)) return true;
  let leastHeld = Math.abs(position.size) + exit.size;
  for (const trade of state.ledger.recentTrades) {
    const isAddition = trade.contractId === exit.contractId && trade.side !== exit.side;
    if (isAddition && trade.at >= order.createdAt - ORDER_STAMP_SLACK_MS) leastHeld -= trade.size;
  }
  return order.size >= leastHeld;
}

/** Whether one order's exit filled while the other order was already working. */
function hasOvertaken(state: AccountState, exit: Execution, other: Execution): boolean {
  if (exit === other || exit.contractId !== other.contractId || exit.profitAndLoss === null) return false;
  const createdAt = findOrder(state, other.orderId)?.createdAt ?? Number.POSITIVE_INFINITY;
  return createdAt < exit.lastAt && exit.first.at <= other.lastAt;
}

function mayBeFillOf(state: AccountState, close: OwnClose, execution: Execution): boolean {
  if (!looksLikeClose(state, close, execution)) return false;
  const order = findOrder(state, execution.orderId);
  const largestSize = largestSizeOf(state, close, execution.side, execution.first.tradeId);
  if (largestSize === 0 || (isPartial(close) && (order?.size ?? execution.size) > close.size)) return false;
  if (execution.opened === 0) return true;
  // It can open something only if another exit beat it to the position. Taking a trader's entry for it would close that.
  if (execution.size > largestSize) return false;
  if (!order) return execution.profitAndLoss !== null && close.outcome === 'accepted';
  return close.outcome !== 'pending' && state.executions.some((exit) => hasOvertaken(state, exit, execution));
}

/** The market orders, yet to finish, that may be the close or may race it. */
export function workingOrdersOf(state: AccountState, close: OwnClose): Order[] {
  return state.orders.filter((order) => {
    if (order.type !== 'market' || order.contractId !== close.position.contractId) return false;
    if (order.side === exitSideOf(close.position)) return true;
    return mayBeOrderOf(state, close, order) && largestSizeOf(state, close, order.side, Infinity) > 0;
  });
}

/** The order that the close is best taken to be, once that has filled. */
export function likeliestOrderIdOf(state: AccountState, close: OwnClose): number | null {
  const isFree = (execution: Execution): boolean => !execution.ours || execution.orderId === close.orderId;
  // A restart forgets the ended orders, and a stop must not then be taken for a close that was already recognised.
  const mayReplace = ({ orderId }: Execution): boolean =>
    orderId >= (close.orderId ?? 0) || findOrder(state, orderId) !== undefined;
  const filledIds = state.executions
    .filter((execution) => mayBeFillOf(state, close, execution) && isFree(execution) && mayReplace(execution))
    .map((execution) => execution.orderId);
  if (filledIds.length === 0) return null;
  // Of the orders that could be the close, it is the first, even if the trader's later one fills sooner.
  const firstId = Math.min(...filledIds);
  const isEarlier = (order: Order): boolean =>
    order.tag === null && order.id > close.afterOrderId && order.id < firstId;
  return workingOrdersOf(state, close).some(isEarlier) ? null : firstId;
}

/** An order, and how many of the contracts that it opened may stay. */
export interface Twin {
  readonly orderId: number;
  readonly spared: number;
}

/**
 * Market exits that worked side by side with a close, and opened a position. Nothing shows which of two such orders
 * was the close, and without it that position would be smaller by the close's size.
 */
export function twinsOf(state: AccountState, close: OwnClose): Twin[] {
  const fill = close.orderId === null ? undefined : executionOf(state, close.orderId);
  if (!fill || close.outcome !== 'accepted') return [];
  return state.executions
    .filter((each) => each.opened > 0 && each.side === fill.side && hasOvertaken(state, fill, each))
    .filter((each) => looksLikeClose(state, close, each))
    .map(({ orderId, opened }) => ({ orderId, spared: Math.max(0, opened - fill.size) }));
}
