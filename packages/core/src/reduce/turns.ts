/** A position's row says only what it is now. Its trades show whether it was flat, or on the other side, on the way. */
import { isMatched, isSamePosition, refOf } from '../account/holdings.js';
import { type PositionRow, signOf, type Trade } from '../account/records.js';
import type { AccountState, Position, Task } from '../account/state.js';
import { priced } from './marks.js';
import { tallyOf } from './tallies.js';

/** A position is stamped a moment after the fill that opens it. */
const OPENING_STAMP_SLACK_MS = 100;

interface Move {
  readonly trade: Trade;
  readonly sizeBefore: number;
}

/** The contract's trades after a time, newest first, each with the size that it started from. */
function movesAfter(state: AccountState, contractId: string, at: number): Move[] {
  const trades = state.ledger.recentTrades;
  const moves: Move[] = [];
  let size = tallyOf(state, contractId).traded;
  for (const trade of trades.slice(trades.findLastIndex((each) => each.at <= at) + 1).reverse()) {
    if (trade.contractId !== contractId || trade.voided) continue;
    size -= signOf(trade.side) * trade.size;
    moves.push({ trade, sizeBefore: size });
  }
  return moves;
}

/** Whether the trades show an opening from flat after this row's own. A reversal is one order, and keeps its position. */
export function isSuperseded(state: AccountState, row: PositionRow): boolean {
  const moves = movesAfter(state, row.contractId, row.openedAt + OPENING_STAMP_SLACK_MS);
  return moves.some(
    ({ trade, sizeBefore }, index) => sizeBefore === 0 && moves[index + 1]?.trade.orderId !== trade.orderId,
  );
}

/** When the position came back to its side, if it has left it since it was last dated. */
function returnOf(state: AccountState, { contractId, heldSince, size }: Position): number | null {
  const moves = movesAfter(state, contractId, heldSince);
  const turn = moves.findIndex(({ sizeBefore }) => sizeBefore * size <= 0);
  const hasLeft = turn >= 0 && moves.slice(turn).some(({ sizeBefore }) => sizeBefore * size > 0);
  return hasLeft ? (moves[turn]?.trade.at ?? null) : null;
}

function withoutGoalsBefore(tasks: readonly Task[], position: Position, at: number): Task[] {
  return tasks.flatMap((task): Task[] => {
    if (task.type === 'cancel' || task.since >= at || !isSamePosition(task.position, refOf(position)))
      return [task];
    return task.type === 'size' ? [{ ...task, maxSize: null }] : [];
  });
}

/** Reversed twice with no row between, a position keeps its id and side. It is a new one all the same. */
export function withUnseenTurns(state: AccountState): AccountState {
  if (!state.loaded) return state;
  let { positions, tasks } = state;
  for (const [index, held] of state.positions.entries()) {
    const heldSince = isMatched(state, held.contractId) ? returnOf(state, held) : null;
    if (heldSince === null) continue;
    positions = positions.with(index, priced({ ...held, heldSince, bestPrice: null }, held.prices));
    tasks = withoutGoalsBefore(tasks, held, heldSince);
  }
  return positions === state.positions ? state : { ...state, positions, tasks };
}
