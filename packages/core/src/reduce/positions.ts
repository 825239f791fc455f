import { positionIn } from '../account/holdings.js';
import { instrumentIn, symbolIn } from '../account/instruments.js';
import { withLedger } from '../account/ledger.js';
import type { PositionRow } from '../account/records.js';
import type { AccountState, Position } from '../account/state.js';
import { afterFill, NO_PRICES } from './marks.js';
import { hasHeld, keyOf, tallyOf, withTally, withTallyChange } from './tallies.js';
import { isSuperseded } from './turns.js';

const MAX_CLOSED_POSITIONS = 100;
/** A stamp older than this is no difference between clocks: the position's opening was missed. */
const MAX_CLOCK_GAP_MS = 30_000;

/** The hub and REST round the same average price differently. */
function fingerprintOf(row: Pick<PositionRow, 'size' | 'averagePrice'>): string {
  return `${row.size}@${row.averagePrice.toPrecision(10)}`;
}

/** Whether the row says exactly what is held. */
export function describes(row: PositionRow, held: Position | undefined): boolean {
  if (!held) return row.size === 0;
  return row.id === held.id && fingerprintOf(row) === fingerprintOf(held);
}

function lastTradeAtOf(state: AccountState, contractId: string): number {
  return state.ledger.recentTrades.findLast((trade) => trade.contractId === contractId)?.at ?? 0;
}

function positionFrom(
  state: AccountState,
  row: PositionRow,
  held: Position | undefined,
  since: number,
): Position {
  const { id, contractId, size, averagePrice, openedAt } = row;
  const continues = held?.id === id && Math.sign(held.size) === Math.sign(size);
  const reversedInPlace = held?.id === id && held.openedAt === openedAt;
  const instrument = instrumentIn(state, contractId);
  const position: Position = {
    id,
    contractId,
    symbol: symbolIn(state, contractId),
    size,
    averagePrice,
    openedAt: continues ? held.openedAt : openedAt,
    heldSince: continues ? held.heldSince : reversedInPlace ? state.now : since,
    lastFillAt: openedAt,
    instrument,
    // Until the fill's trade row gives its time, no earlier price is known to be later than it.
    prices: held && size === tallyOf(state, contractId).traded ? held.prices : NO_PRICES,
    mark: null,
    unrealizedPnl: null,
    bestPrice: continues ? held.bestPrice : null,
    ...(continues && {
      lastMark: held.lastMark,
      unpricedSince: held.unpricedSince,
      passedExits: held.passedExits,
    }),
  };
  return afterFill(position, lastTradeAtOf(state, contractId));
}

/** Takes a row as the truth. A position that is new has been held `since` then. */
export function withPosition(state: AccountState, row: PositionRow, since = row.openedAt): AccountState {
  const { contractId, size, openedAt } = row;
  const held = positionIn(state, contractId);
  const others = state.positions.filter((position) => position !== held);
  let positions = others;
  if (size !== 0) {
    const position = positionFrom(state, row, held, since);
    const grew = !held || held.id !== row.id || size / held.size > 1 || size / held.size < 0;
    positions = grew
      ? [...others, position]
      : state.positions.map((each) => (each === held ? position : each));
  }

  const ended = held && (size === 0 || held.id !== row.id) ? [keyOf(held)] : [];
  const reopened = size === 0 ? null : keyOf(row);
  const stillClosed = state.ledger.closedPositions.filter((key) => key !== reopened);
  const closedPositions = [...stillClosed, ...ended].slice(-MAX_CLOSED_POSITIONS);
  const next = withTally(withLedger({ ...state, positions }, { closedPositions }), contractId, {
    doubted: null,
    latestOpenedAt: Math.max(openedAt, tallyOf(state, contractId).latestOpenedAt),
  });
  const { traded } = tallyOf(state, contractId);
  return withTallyChange(next, contractId, { by: 'position', traded, seen: [`${size}`, fingerprintOf(row)] });
}

/** Position rows carry no time, so a late or repeated one is known only by showing what has been before. */
function mayBeStale(state: AccountState, row: PositionRow, held: Position | undefined): boolean {
  const { traded, seen, latestOpenedAt } = tallyOf(state, row.contractId);
  if (state.ledger.closedPositions.includes(keyOf(row)))
    return held !== undefined || row.size !== traded || isSuperseded(state, row);
  if (row.id !== held?.id && row.openedAt < latestOpenedAt) return true;
  // Until the first read, the trades add up to nothing that a row could be compared with.
  if (!state.loaded) return row.size === 0 && row.id !== held?.id;
  // The trades may already show this position's opening and its end, with no row of it seen.
  if (!held) return traded === 0 && lastTradeAtOf(state, row.contractId) >= row.openedAt;
  if (row.id !== held.id) return row.size === 0;
  if (row.size === 0) return false;
  if (row.size !== traded) return seen.includes(`${row.size}`) || hasHeld(state, row.contractId, row.size);
  return row.size === held.size && seen.includes(fingerprintOf(row));
}

/** A position that is seen to open is timed by our clock, like a reversal, so that the two can be compared. */
function streamedSince({ now }: AccountState, { openedAt }: PositionRow): number {
  return now - openedAt < MAX_CLOCK_GAP_MS ? now : openedAt;
}

/** Takes in a row from the stream. Returns the same state when it says nothing new. */
export function withPositionRow(state: AccountState, row: PositionRow): AccountState {
  const held = positionIn(state, row.contractId);
  const { closedPositions } = state.ledger;
  const isClosed = closedPositions.includes(keyOf(row));
  if (row.size === 0 && isClosed && held?.id !== row.id) return state;
  if (row.size === 0 && !held) {
    // Its earlier rows may yet arrive, and a read in flight may still show it.
    const remembered = [...closedPositions, keyOf(row)].slice(-MAX_CLOSED_POSITIONS);
    return withTally(withLedger(state, { closedPositions: remembered }), row.contractId, {
      revision: state.revision,
    });
  }
  if (describes(row, held)) return state;
  if (!mayBeStale(state, row, held)) return withPosition(state, row, streamedSince(state, row));
  return withTally(state, row.contractId, { doubted: row, doubtedAt: state.now, revision: state.revision });
}
