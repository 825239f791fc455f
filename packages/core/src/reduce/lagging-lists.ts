/** The gateway's lists lag, so a read is not newer than everything that came before it. */
import type { AccountEventOf, ReadStart } from '../account/account-event.js';
import {
  executionOf,
  FILL_STAMP_SLACK_MS,
  findOrder,
  isExitOf,
  isMatched,
  positionIn,
} from '../account/holdings.js';
import { hasGap, withLedger } from '../account/ledger.js';
import { type Order, type PositionRow, signOf, type Trade } from '../account/records.js';
import type { AccountState, Position } from '../account/state.js';
import { lacksTrade } from './balance.js';
import { hasHeld, keyOf, tallyOf } from './tallies.js';

/** For this long, a list that contradicts the stream is taken to be behind it. */
export const LIST_LAG_MS = 5_000;
const MAX_EARLIER_TERMS = 8;

function isRecent(at: number | undefined, read: ReadStart): boolean {
  return at !== undefined && Math.abs(read.at - at) < LIST_LAG_MS;
}

export function isOrderJustHeard(state: AccountState, orderId: number, read: ReadStart): boolean {
  return isRecent(state.ledger.heardOrders?.[orderId]?.at, read);
}

/** Whether the order is news, and so young that the list of open orders may not have it yet. */
export function isJustMade(state: AccountState, order: Order, read: ReadStart): boolean {
  return isRecent(order.createdAt, read) && !findOrder(state, order.id);
}

/** Whether an exit has just been seen filled, while the lists of trades and positions have yet to follow. */
export function hasUnlistedExit(state: AccountState, position: Position): boolean {
  const { endedOrders, heardOrders } = state.ledger;
  const isUnlisted = (order: Order): boolean =>
    order.status === 'filled' &&
    isExitOf(order, position) &&
    order.createdAt >= position.openedAt - FILL_STAMP_SLACK_MS &&
    Math.abs(state.now - (heardOrders?.[order.id]?.at ?? 0)) < LIST_LAG_MS &&
    !executionOf(state, order.id);
  return isMatched(state, position.contractId) && endedOrders.some(isUnlisted);
}

function termsOf({ size, filledSize, stopPrice, limitPrice }: Order): string {
  return `${size} ${filledSize} ${stopPrice} ${limitPrice}`;
}

/** Whether the stream has only just replaced these terms of the order. */
export function hasEarlierTerms(state: AccountState, order: Order, read: ReadStart): boolean {
  const heard = state.ledger.heardOrders?.[order.id];
  return heard !== undefined && isRecent(heard.at, read) && heard.earlier.includes(termsOf(order));
}

/** Remembers that a row which may be ahead of the open list has turned `before` into `state`. */
export function withOrderHeard(before: AccountState, state: AccountState, orderId: number): AccountState {
  const known = findOrder(before, orderId);
  const earlier = [
    ...(before.ledger.heardOrders?.[orderId]?.earlier ?? []),
    ...(known ? [termsOf(known)] : []),
  ];
  const heard = { at: state.now, earlier: earlier.slice(-MAX_EARLIER_TERMS) };
  return withLedger(state, { heardOrders: { ...state.ledger.heardOrders, [orderId]: heard } });
}

/** Remembers the stream's word that a position is flat. */
export function withFlatHeard(state: AccountState, row: PositionRow): AccountState {
  const { contractId, id, openedAt } = row;
  const { heardFlat } = state.ledger;
  if (row.size !== 0 || (heardFlat?.[contractId]?.openedAt ?? 0) > openedAt) return state;
  return withLedger(state, { heardFlat: { ...heardFlat, [contractId]: { id, openedAt, at: state.now } } });
}

function isClosedByStream(state: AccountState, row: PositionRow, read: ReadStart): boolean {
  const heard = state.ledger.heardFlat?.[row.contractId];
  const held = positionIn(state, row.contractId);
  if (heard?.id !== row.id || held?.id === row.id) return false;
  return isRecent(heard.at, read) || tallyOf(state, row.contractId).traded === (held?.size ?? 0);
}

/** Whether the trades show the position's opening, and then as many contracts closed. */
function isClosedByTrades(state: AccountState, { contractId, openedAt, size }: PositionRow): boolean {
  /** Null until the trade that opened it. */
  let held: number | null = null;
  for (const trade of state.ledger.recentTrades) {
    if (trade.contractId !== contractId || trade.voided) continue;
    const opens = trade.profitAndLoss === null;
    if (held === null && !(opens && Math.abs(trade.at - openedAt) <= FILL_STAMP_SLACK_MS)) continue;
    // An exit that is no later than the opening belongs to the position before this one.
    held = !opens && trade.at <= openedAt ? null : (held ?? 0) + signOf(trade.side) * trade.size;
    if (held === 0 && !reverses(state, trade)) return !opens && signOf(trade.side) * size < 0;
  }
  return false;
}

/** A reversal keeps the position's id. */
function reverses(state: AccountState, { orderId }: Trade): boolean {
  return (executionOf(state, orderId)?.opened ?? 0) > 0;
}

/** To drop a position that is held would leave it unguarded, so all the contract's trades must leave no room for it. */
function leavesNoRoom(state: AccountState, row: PositionRow, listed: readonly PositionRow[]): boolean {
  const isReplaced = listed.some(
    (other) => other.contractId === row.contractId && other.openedAt > row.openedAt,
  );
  return !state.loaded || isReplaced || tallyOf(state, row.contractId).traded === 0;
}

/** Whether a listed position is known to have been closed. The state already holds the read's trades. */
export function isClosed(
  state: AccountState,
  row: PositionRow,
  event: AccountEventOf<'account.read'>,
): boolean {
  if (isClosedByStream(state, row, event.read)) return true;
  if (!isClosedByTrades(state, row) || !leavesNoRoom(state, row, event.positions.rows)) return false;
  // Once it has been taken as closed, a read that knows less does not bring it back.
  return state.ledger.closedPositions.includes(keyOf(row)) || (event.trades.complete && !lacksTrade(state));
}

/** Whether the row shows a size that the stream's rows and trades have only just left behind. */
export function isBehindStream(state: AccountState, row: PositionRow, read: ReadStart): boolean {
  const { contractId } = row;
  const { isPolled, closes } = state.ledger;
  const { lead, since } = tallyOf(state, contractId);
  const held = positionIn(state, contractId);
  if (!state.loaded || isPolled || hasGap(state) || lead !== null || !isRecent(since, read)) return false;
  // A close of ours takes a position back to an earlier size.
  if (closes.some((close) => !close.resolved && close.position.contractId === contractId)) return false;
  return (
    held?.id === row.id &&
    row.size !== held.size &&
    hasHeld(state, contractId, row.size) &&
    !lacksTrade(state)
  );
}
