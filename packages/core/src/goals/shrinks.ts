/**
 * Keeps note of each position's exits. When a position shrinks or ends, the note becomes a `Shrink`: which orders were
 * its exits then, and whose doing it was. Once it has shrunk, the orders alone can no longer tell that.
 */

import type { PositionRef } from '../account/action.js';
import { exitsOf, isLinked, mateOf } from '../account/exits.js';
import {
  executionOf,
  exitSideOf,
  FILL_STAMP_SLACK_MS,
  findOrder,
  findPosition,
  isMatched,
  isOwnCover,
  isSamePosition,
  refOf,
} from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import type { Order, Trade } from '../account/records.js';
import type {
  AccountState,
  Execution,
  NotedExit,
  NotedPosition,
  Position,
  Shrink,
} from '../account/state.js';
import { kept, mapped, sameFields } from '../lists.js';
import { looksLikeClose, mayHaveSizeOf } from '../reduce/close-orders.js';
import { tallyOf } from '../reduce/tallies.js';

/** For this long a fill may still turn out to be Riskrail's. */
const CLAIM_WITHIN_MS = 30_000;
/** A stop that follows its entry can reach the gateway just after Riskrail has taken that entry back. */
const STRAGGLER_MS = 2_000;
/** With no read to end it, a shrink that left no known order waits this long for one to turn up. */
const EMPTY_KEPT_MS = 120_000;
/** A leg's cancel can be heard this long before the fill of its mate. */
const MATE_FILL_MS = 250;
const MAX_SHRINKS = 100;

/** Whether a goal has Riskrail move this stop. */
function isDueToMove(state: AccountState, position: PositionRef, { type, stopPrice }: Order): boolean {
  if (stopPrice === null || (type !== 'stop' && type !== 'stop_limit')) return false;
  return state.tasks.some(
    (task) =>
      task.type === 'stop' &&
      task.moveExisting &&
      isSamePosition(task.position, position) &&
      (position.side === 'long' ? task.price > stopPrice : task.price < stopPrice),
  );
}

/** The orders on the position's other side, as they divide when it holds `size`. */
function notesOf(
  state: AccountState,
  position: PositionRef,
  size: number,
  earlier: readonly NotedExit[],
): NotedExit[] {
  const { contractId, side } = position;
  const { stops, targets } = exitsOf(state, { contractId, size: side === 'long' ? size : -size });
  return [...stops, ...targets].map(({ order, entrySize }) => {
    const wasMoved = earlier.some(({ orderId, role }) => orderId === order.id && role === 'moved');
    const isMoved = wasMoved || (entrySize === 0 && isDueToMove(state, position, order));
    const tradersRole = isMoved ? 'moved' : 'traders';
    return {
      orderId: order.id,
      // A bracket's leg and Riskrail's own order are never meant to open anything.
      entrySize: isLinked(order) || isOwnCover(order) ? 0 : entrySize,
      mateId: mateOf(state, order)?.id ?? null,
      role: isOwnCover(order) ? 'own' : tradersRole,
    };
  });
}

function areSame(first: readonly NotedExit[], second: readonly NotedExit[]): boolean {
  const isSame = (note: NotedExit, index: number): boolean => sameFields(note, second[index] ?? note);
  return first.length === second.length && first.every(isSame);
}

/** An order's row can tell of a fill before the position shrinks. The entry behind it must not move up to be an exit. */
function isFillArriving(state: AccountState, { orderId, mateId }: NotedExit): boolean {
  const order = findOrder(state, orderId);
  if (!order || (state.ledger.orderRevisions[orderId] ?? 0) <= state.ledger.readRevision) return false;
  const isUntraded = order.filledSize > (executionOf(state, orderId)?.size ?? 0);
  // A leg that the trader cancelled by hand is followed by no fill.
  const isJustHeard = state.now - (state.ledger.heardOrders?.[orderId]?.at ?? state.now) < MATE_FILL_MS;
  return isUntraded || (mateId !== null && order.status === 'cancelled' && isJustHeard);
}

function freshNoteOf(state: AccountState, held: Position, earlier: readonly NotedExit[]): NotedPosition {
  const position = refOf(held);
  const size = Math.abs(held.size);
  const lastTrade = state.ledger.recentTrades.findLast((trade) => trade.contractId === held.contractId);
  return { position, size, afterTradeId: lastTrade?.id ?? 0, exits: notesOf(state, position, size, earlier) };
}

function updatedNote(state: AccountState, held: Position, last: NotedPosition): NotedPosition {
  const hasGrown = Math.abs(held.size) > last.size;
  const isSettled = isMatched(state, held.contractId);
  if (!hasGrown && (!isSettled || last.exits.some((exit) => isFillArriving(state, exit)))) return last;
  const fresh = freshNoteOf(state, held, last.exits);
  if (!isSettled) return { ...fresh, afterTradeId: last.afterTradeId };
  return !hasGrown && fresh.afterTradeId === last.afterTradeId && areSame(fresh.exits, last.exits)
    ? last
    : fresh;
}

/** The trades that took from the position since it was noted, and the most that it held meanwhile. */
function takenSince(state: AccountState, noted: NotedPosition): { trades: Trade[]; peak: number } {
  const { position, afterTradeId } = noted;
  const since = state.ledger.recentTrades.filter(
    ({ id, contractId, voided, at }) =>
      id > afterTradeId &&
      contractId === position.contractId &&
      !voided &&
      at >= position.openedAt - FILL_STAMP_SLACK_MS,
  );
  const changeBy = (trade: Trade): number => (trade.side === exitSideOf(position) ? -trade.size : trade.size);
  const held = findPosition(state, position);
  const change = since.reduce((sum, trade) => sum + changeBy(trade), 0);
  let size = held ? Math.abs(held.size) - change : noted.size;
  let peak = Math.max(size, noted.size);
  const trades: Trade[] = [];
  for (const trade of since) {
    if (changeBy(trade) < 0 && trade.profitAndLoss !== null) trades.push(trade);
    size += changeBy(trade);
    peak = Math.max(peak, size);
    if (!held && size <= 0) break;
  }
  return { trades, peak };
}

function hasCloseLeft(state: AccountState, position: PositionRef): boolean {
  return state.tasks.some(
    (task) =>
      task.type === 'size' &&
      task.maxSize !== null &&
      task.closeSentAt !== null &&
      isSamePosition(task.position, position),
  );
}

function mayBeLateClose(state: AccountState, fill: Execution, position: Position): boolean {
  const unfilled = state.ledger.closes.filter((close) => !close.resolved && close.orderId === null);
  const { givenUp } = tallyOf(state, fill.contractId);
  if (givenUp && Math.abs(state.now - givenUp.sentAt) <= CLAIM_WITHIN_MS) unfilled.push(givenUp);
  return unfilled.some(
    (close) => looksLikeClose(state, close, fill) && mayHaveSizeOf(state, close, fill, position),
  );
}

function isOurs(state: AccountState, { position, orderIds }: Pick<Shrink, 'position' | 'orderIds'>): boolean {
  const held = findPosition(state, position);
  return orderIds.some((orderId) => {
    const fill = executionOf(state, orderId);
    return fill !== undefined && (fill.ours || (held !== undefined && mayBeLateClose(state, fill, held)));
  });
}

/** Null while the position is whole, or while the rows that say who shrank it are still to come. */
function shrinkOf(state: AccountState, noted: NotedPosition): Shrink | null {
  const { position } = noted;
  const held = findPosition(state, position);
  const { lead } = tallyOf(state, position.contractId);
  const { trades, peak } = takenSince(state, noted);
  const hasShrunk = !held || Math.abs(held.size) < noted.size;
  if (!hasShrunk && (trades.length === 0 || lead !== null)) return null;

  const own = noted.exits
    .filter(({ role }) => role === 'own')
    .map(({ orderId }) => findOrder(state, orderId));
  const isClosing = hasCloseLeft(state, position);
  const isSeenOurs = held ? isClosing && lead === 'read' : own.some((order) => order?.status === 'filled');
  if (lead !== null && !isSeenOurs) return null;

  const orderIds = [...new Set(trades.map((trade) => trade.orderId))];
  // The trades of an earlier day are not read, so after a long stop only the missing order tells.
  const isOwnMissing = trades.length === 0 && own.some((order) => !order || !state.orders.includes(order));
  const hasMovedFilled = noted.exits.some(
    ({ orderId, role }) => role === 'moved' && orderIds.includes(orderId),
  );
  const otherCause = hasMovedFilled ? 'moved_stop' : 'trader';
  const by =
    isSeenOurs || isClosing || isOwnMissing || isOurs(state, { position, orderIds })
      ? 'riskrail'
      : otherCause;
  // What was an entry when the position was noted may have become an exit as it grew.
  const exits = held && peak > noted.size ? notesOf(state, position, peak, noted.exits) : noted.exits;
  const at = trades.at(-1)?.at ?? (isSeenOurs ? state.now : 0);
  return { position, sizeBefore: peak, endedIt: !held, exits, orderIds, by, at, seenAt: state.now };
}

/** An order that comes with the contract's next entry belongs to that. */
function stragglersUntil({ ledger }: AccountState, { position, at }: Shrink): number {
  const nextEntry = ledger.recentTrades.find(
    (trade) => trade.contractId === position.contractId && trade.profitAndLoss === null && trade.at > at,
  );
  return Math.max(at, Math.min(at + STRAGGLER_MS, (nextEntry?.at ?? Infinity) - FILL_STAMP_SLACK_MS));
}

/** Takes in what is learnt late: that the fill was Riskrail's, and orders that no row had shown. */
function withLateNews(state: AccountState, shrink: Shrink): Shrink {
  const isClaimed = Math.abs(state.now - shrink.seenAt) <= CLAIM_WITHIN_MS && isOurs(state, shrink);
  const by = isClaimed ? 'riskrail' : shrink.by;
  const isBeingCut = by === 'riskrail' && hasCloseLeft(state, shrink.position);
  const madeBefore = isBeingCut ? stragglersUntil(state, shrink) : shrink.at;
  const unnotedIds = state.orders
    .filter(
      ({ id, createdAt }) => createdAt < madeBefore && !shrink.exits.some(({ orderId }) => orderId === id),
    )
    .map((order) => order.id);
  const notes = unnotedIds.length === 0 ? [] : notesOf(state, shrink.position, shrink.sizeBefore, []);
  const late = notes.filter(({ orderId }) => unnotedIds.includes(orderId));
  return by === shrink.by && late.length === 0
    ? shrink
    : { ...shrink, by, exits: [...shrink.exits, ...late] };
}

export function withShrinksNoted(state: AccountState): AccountState {
  const { notedPositions: earlier } = state.ledger;
  const noted: NotedPosition[] = [];
  const added: Shrink[] = [];
  for (const last of earlier) {
    const held = findPosition(state, last.position);
    const shrink = shrinkOf(state, last);
    if (shrink) added.push(shrink);
    if (held) noted.push(shrink ? freshNoteOf(state, held, last.exits) : updatedNote(state, held, last));
    else if (!shrink) noted.push(last);
  }
  for (const held of state.positions) {
    if (!noted.some(({ position }) => isSamePosition(position, refOf(held))))
      noted.push(freshNoteOf(state, held, []));
  }
  const isSame = noted.length === earlier.length && noted.every((each, index) => each === earlier[index]);
  const recent = kept(
    state.ledger.shrinks,
    ({ exits, seenAt }) => exits.length > 0 || state.now - seenAt < EMPTY_KEPT_MS,
  );
  const shrinks = added.length === 0 ? recent : [...recent, ...added].slice(-MAX_SHRINKS);
  return withLedger(state, {
    notedPositions: isSame ? earlier : noted,
    shrinks: mapped(shrinks, (shrink) => withLateNews(state, shrink)),
  });
}
