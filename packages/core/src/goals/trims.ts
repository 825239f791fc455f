/** When an order of ours shrinks a position, its stops and targets must shrink with it. */

import type { AccountEvent } from '../account/account-event.js';
import {
  executionOf,
  exitOrdersOf,
  isExitOf,
  isSamePosition,
  isStop,
  refOf,
  totalUnfilled,
} from '../account/holdings.js';
import type { Order, Trade } from '../account/records.js';
import type { AccountState, Execution, Position, Task } from '../account/state.js';
import { looksLikeClose, mayHaveSizeOf } from '../reduce/close-orders.js';
import { tallyOf, withTally } from '../reduce/tallies.js';
import { begun, OWN_ORDERS } from './tasks.js';

/** After this, exits that are larger than the position are the trader's own choice. */
const TRIM_WITHIN_MS = 30_000;

function areOversized(exits: readonly Order[], position: Position): boolean {
  const targets = exits.filter((order) => !isStop(order));
  return Math.max(totalUnfilled(exits.filter(isStop)), totalUnfilled(targets)) > Math.abs(position.size);
}

export function hasOversizedExits(state: AccountState, position: Position): boolean {
  return areOversized(exitOrdersOf(state, position), position);
}

function mayBeLateClose(state: AccountState, fill: Execution, position: Position): boolean {
  const unfilled = state.ledger.closes.filter((close) => !close.resolved && close.orderId === null);
  const { givenUp } = tallyOf(state, fill.contractId);
  if (givenUp && Math.abs(state.now - givenUp.sentAt) <= TRIM_WITHIN_MS) unfilled.push(givenUp);
  return unfilled.some(
    (close) => looksLikeClose(state, close, fill) && mayHaveSizeOf(state, close, fill, position),
  );
}

/** The position's last trade, while that may still call for a trim. */
function unfittedTradeOf(state: AccountState, { contractId, lastFillAt }: Position): Trade | undefined {
  if (Math.abs(state.now - lastFillAt) > TRIM_WITHIN_MS) return undefined;
  const trade = state.ledger.recentTrades.findLast((each) => each.contractId === contractId);
  return trade?.id === tallyOf(state, contractId).fittedTradeId ? undefined : trade;
}

/** Notes the trades whose exits a read has shown to fit, so that no fill has them trimmed twice. */
export function withFitsNoted(state: AccountState, event: AccountEvent): AccountState {
  if (event.type !== 'account.read' || !event.openOrders.complete) return state;
  return state.positions.reduce((next, held) => {
    const { lead, revision } = tallyOf(state, held.contractId);
    const trade = unfittedTradeOf(state, held);
    if (!trade || lead !== null || revision > event.read.revision) return next;
    const listed = event.openOrders.rows.filter((order) => order.type !== 'market' && isExitOf(order, held));
    return areOversized(listed, held) ? next : withTally(next, held.contractId, { fittedTradeId: trade.id });
  }, state);
}

/** Whether an order of Riskrail's has just taken part of the position, and left exits that are now too large. */
function wasShrunkByUs(state: AccountState, position: Position): boolean {
  const trade = unfittedTradeOf(state, position);
  const fill = trade && executionOf(state, trade.orderId);
  if (!fill || !isExitOf(fill, position)) return false;
  const exits = exitOrdersOf(state, position).filter((order) => order.createdAt <= fill.lastAt);
  return areOversized(exits, position) && (fill.ours || mayBeLateClose(state, fill, position));
}

/**
 * A stop or target of ours can shrink a position that has no task, and so can a close that came late. Each such
 * position gets a task that closes nothing, and only has its exits trimmed.
 */
export function withTrimTasks(
  tasks: readonly Task[],
  state: AccountState,
  event: AccountEvent,
): readonly Task[] {
  let next = tasks;
  for (const held of state.positions) {
    const { lead, since } = tallyOf(state, held.contractId);
    // Any other row may be a late one, of an order that is long gone.
    const isOccasion = event.type === 'account.read' || since === state.now;
    if (lead !== null || !isOccasion || !wasShrunkByUs(state, held)) continue;
    const position = refOf(held);
    const startSize = Math.abs(held.size) + 1;
    const isTrimming = (each: Task): boolean =>
      each.type === 'size' &&
      each.closeSentAt !== null &&
      each.startSize >= startSize &&
      isSamePosition(each.position, position);
    if (next.some(isTrimming)) continue;
    const reason = 'An order of Riskrail has shrunk the position, so its stops and targets shrink too';
    const origin = begun(state, { rule: OWN_ORDERS, reason, fromLock: false });
    next = [
      ...next,
      {
        type: 'size',
        ...origin,
        position,
        startSize,
        maxSize: null,
        exitOrderIds: [],
        closeSentAt: held.lastFillAt,
      },
    ];
  }
  return next;
}
