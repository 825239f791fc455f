/** Follows each close that Riskrail sent until it is known what became of it. */

import type { AccountEvent, AccountEventOf } from '../account/account-event.js';
import {
  executionOf,
  findOrder,
  findPosition,
  isMatched,
  isSamePosition,
  positionIn,
} from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import type { Trade } from '../account/records.js';
import type { AccountState, OwnClose } from '../account/state.js';
import { kept, mapped } from '../lists.js';
import { largestSizeOf, likeliestOrderIdOf, workingOrdersOf } from './close-orders.js';
import { withOwnership } from './orders.js';
import { withTally } from './tallies.js';

/** A close with no sign of a fill is given this long before a read may show that it failed. */
export const CLOSE_PATIENCE_MS = 2_000;
/** How long a resolved close is remembered, for trade rows that come late. */
const CLOSE_MEMORY_MS = 30_000;

export function withCloseSent(state: AccountState, event: AccountEventOf<'close.sent'>): AccountState {
  const { closeId: id, position, size } = event;
  const close: OwnClose = {
    id,
    position,
    size,
    sizeBefore: Math.abs(findPosition(state, position)?.size ?? size),
    sentAt: state.now,
    afterTradeId: state.ledger.lastTradeId,
    afterOrderId: Math.max(0, ...[...state.orders, ...state.ledger.endedOrders].map((order) => order.id)),
    outcome: 'pending',
    answeredRevision: null,
    orderId: null,
    resolved: false,
  };
  const tasks = mapped(state.tasks, (task) =>
    task.type === 'size' && isSamePosition(task.position, position)
      ? { ...task, closeSentAt: state.now }
      : task,
  );
  return withLedger({ ...state, tasks }, { closes: [...state.ledger.closes, close] });
}

export function withCloseAnswered(
  state: AccountState,
  event: AccountEventOf<'close.answered'>,
): AccountState {
  const { closeId, outcome } = event;
  const { closes } = state.ledger;
  if (outcome === 'refused') {
    const orderId = closes.find((close) => close.id === closeId)?.orderId ?? null;
    const next = orderId === null ? state : withOwnership(state, orderId, false);
    return withLedger(next, { closes: kept(closes, (close) => close.id !== closeId) });
  }
  const answered = (close: OwnClose): OwnClose => {
    if (close.id !== closeId) return close;
    // A new connection or a new login may have held it up, so the patience runs from the reply unless that was slow.
    const sentAt = Math.min(state.now, close.sentAt + CLOSE_PATIENCE_MS);
    return { ...close, sentAt, outcome, answeredRevision: state.revision };
  };
  return withLedger(state, { closes: mapped(closes, answered) });
}

function withFillClaimed(state: AccountState, close: OwnClose): AccountState {
  const orderId = likeliestOrderIdOf(state, close);
  if (orderId === close.orderId) return state;

  let next = close.orderId === null ? state : withOwnership(state, close.orderId, false);
  if (orderId !== null) next = withOwnership(next, orderId, true);
  const closes = next.ledger.closes.map((each) => (each.id === close.id ? { ...each, orderId } : each));
  return withLedger(next, { closes });
}

/** Whether the trades show all that the close will ever fill. */
function hasFilled(state: AccountState, close: OwnClose): boolean {
  const fill = close.orderId === null ? undefined : executionOf(state, close.orderId);
  if (!fill) return false;
  const order = findOrder(state, fill.orderId);
  const isGone = !findPosition(state, close.position);
  if (!order)
    return fill.size >= (isGone ? close.size : largestSizeOf(state, close, fill.side, fill.first.tradeId));
  if (state.orders.includes(order) || fill.size < order.filledSize) return false;
  // The gateway sizes a whole close itself, so one that leaves nothing may be smaller than was asked.
  return fill.size >= close.size || order.status === 'cancelled' || isGone;
}

/** With the trades of an entry and of its close both missing, the rest still add up to the position. */
function areTradesIn(state: AccountState, { position, afterTradeId }: OwnClose): boolean {
  const { contractId } = position;
  const isSince = (trade: Trade): boolean => trade.id > afterTradeId && trade.contractId === contractId;
  return isMatched(state, contractId) && state.ledger.recentTrades.findLast(isSince) !== undefined;
}

/** Until the trades are in, the position has to speak for them. Once they are, they may show that a stop got there first. */
function looksFilled(state: AccountState, close: OwnClose, event: AccountEvent): boolean {
  if (areTradesIn(state, close)) return hasFilled(state, close);
  if (close.resolved) return true;
  if (close.outcome !== 'accepted' || isWorking(state, close)) return false;
  const position = findPosition(state, close.position);
  // It may have found the contract's next position, and still be working on that.
  if (!position) return !positionIn(state, close.position.contractId) || isReadSince(close, event);
  return isReadSince(close, event) && Math.abs(position.size) <= close.sizeBefore - close.size;
}

function isWorking(state: AccountState, close: OwnClose): boolean {
  return workingOrdersOf(state, close).length > 0;
}

function isReadSince(close: OwnClose, event: AccountEvent): event is AccountEventOf<'account.read'> {
  return (
    event.type === 'account.read' &&
    event.read.revision >= (close.answeredRevision ?? Number.POSITIVE_INFINITY)
  );
}

/** Whether a thorough read shows that nothing more will come of the close. */
function isSpent(state: AccountState, close: OwnClose, event: AccountEvent): boolean {
  if (!isReadSince(close, event) || Math.abs(event.read.at - close.sentAt) < CLOSE_PATIENCE_MS) return false;
  return event.recentOrders?.complete === true && !isWorking(state, close);
}

/** While a trade is missing, it may be the close's. */
function cameToNothing(state: AccountState, close: OwnClose, event: AccountEvent): boolean {
  return (
    isSpent(state, close, event) && !hasFilled(state, close) && isMatched(state, close.position.contractId)
  );
}

export function withClosesFollowed(state: AccountState, event: AccountEvent): AccountState {
  if (state.ledger.closes.length === 0 || !state.loaded) return state;
  const claimed = state.ledger.closes.reduce(withFillClaimed, state);
  // One that came to nothing must not claim the fill of the next.
  const live = kept(claimed.ledger.closes, (close) =>
    close.resolved
      ? Math.abs(state.now - close.sentAt) < CLOSE_MEMORY_MS
      : !cameToNothing(claimed, close, event),
  );
  const closes = mapped(live, (close) => {
    const resolved = looksFilled(claimed, close, event) || isSpent(claimed, close, event);
    return resolved === close.resolved ? close : { ...close, resolved };
  });
  return claimed.ledger.closes
    .filter((close) => close.outcome === 'unclear' && !close.resolved && !live.includes(close))
    .reduce(
      (next, givenUp) => withTally(next, givenUp.position.contractId, { givenUp }),
      withLedger(claimed, { closes }),
    );
}
