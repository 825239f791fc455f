/**
 * A position that is held over the trading day's start brings yesterday's open P&L with it. The daily limits leave
 * that out, so they count such a position from its mark at that moment.
 */
import type { AccountEvent, AccountEventOf } from '../account/account-event.js';
import { isMatched, positionIn } from '../account/holdings.js';
import { instrumentIn } from '../account/instruments.js';
import { hasGap, withLedger } from '../account/ledger.js';
import { signOf, type Trade } from '../account/records.js';
import type { AccountState, CarriedPosition, Carry } from '../account/state.js';
import { mapped } from '../lists.js';
import { addMoney } from '../market/money.js';

export type CarriedPnl = Pick<Carry, 'pnl' | 'realizedPnl'>;

/** How long the daily limits wait to be told a mark that it did not see. */
const MARK_PATIENCE_MS = 5_000;
const NOTHING: CarriedPnl = { pnl: 0, realizedPnl: 0 };
const NO_CARRY: Carry = { positions: {}, awaitedUntil: 0, ...NOTHING };
const UNKNOWN: CarriedPosition = { mark: null, isExact: false, size: 0, pnl: 0 };

/** The carry of a day that starts at `start`, from the state before it. */
export function carryInto(before: AccountState, start: number, isSeen: boolean): Carry | null {
  if (before.positions.length === 0) return null;
  const positions = before.positions.map(({ contractId, mark: liveMark, lastMark = null }) => {
    const mark = before.now <= start ? lastMark : null;
    return [contractId, { ...UNKNOWN, mark, isExact: isSeen && mark !== null && liveMark !== null }] as const;
  });
  // With no quotes at that moment, the last mark may be far off, so the bars are waited for.
  const awaitedUntil = start + MARK_PATIENCE_MS;
  return { ...NO_CARRY, positions: Object.fromEntries(positions), awaitedUntil };
}

/** The carried position worked out afresh, with the part of its P&L that today's trades have realized. */
function reckoned(
  state: AccountState,
  contractId: string,
  known: CarriedPosition,
): [CarriedPosition, number] {
  const { mark } = known;
  const instrument = instrumentIn(state, contractId);
  if (mark === null || !instrument) return [known, 0];
  const pointValue = instrument.tickValue / instrument.tickSize;
  const trades = state.trades.filter((trade) => trade.contractId === contractId && !trade.voided);
  // What had been made by the mark is all that has been made, less what has been made since.
  const madeByMark = ({ profitAndLoss, price, side, size }: Trade): number =>
    (profitAndLoss ?? 0) - (mark - price) * signOf(side) * size * pointValue;
  const sumOf = (some: readonly Trade[]): number => some.reduce((sum, trade) => sum + madeByMark(trade), 0);

  let carried = known;
  if (isMatched(state, contractId)) {
    const { size: held = 0, averagePrice = 0 } = positionIn(state, contractId) ?? {};
    const size = trades.reduce((left, trade) => left - signOf(trade.side) * trade.size, held);
    const pnl = size === 0 ? 0 : sumOf(trades) + (mark - averagePrice) * held * pointValue;
    carried = { ...known, size, pnl };
  }
  // Lots close first in, first out.
  const exits = trades.filter((trade) => trade.profitAndLoss !== null);
  const isClosed = exits.reduce((sum, { size }) => sum + size, 0) >= Math.abs(carried.size);
  return [carried, isClosed ? carried.pnl : sumOf(exits)];
}

/** The contracts that were held at the day's start, by their positions and, at the day's first read, their trades. */
function carriedContracts(state: AccountState, isFirstRead: boolean): string[] {
  const held = state.positions.filter(({ openedAt }) => openedAt < state.day.start);
  const trades = isFirstRead ? state.trades : [];
  const firstTrades = new Map(trades.toReversed().map((trade) => [trade.contractId, trade]));
  // An exit alone may only lack its entry's row, and must not have its loss put down to yesterday.
  const wasTraded = ({ contractId }: Trade): boolean =>
    state.ledger.recentTrades.some((trade) => trade.contractId === contractId && trade.at < state.day.start);
  const closed = [...firstTrades.values()].filter(
    (trade) => trade.profitAndLoss !== null && wasTraded(trade),
  );
  return [...held, ...closed].map(({ contractId }) => contractId);
}

/** The carry so far. When the first news of a day is of a gap, as after a sleep, its marks are from before that. */
function knownCarry(before: AccountState, state: AccountState): Carry {
  const carry = state.ledger.carry ?? NO_CARRY;
  if (carry === NO_CARRY || state.day.start === before.day.start || !hasGap(state)) return carry;
  const positions = Object.entries(carry.positions).map(
    ([contractId, position]) => [contractId, { ...position, isExact: false }] as const,
  );
  return { ...carry, positions: Object.fromEntries(positions), awaitedUntil: state.now + MARK_PATIENCE_MS };
}

export function withCarry(before: AccountState, state: AccountState, event: AccountEvent): AccountState {
  if (!state.loaded || (event.type === 'clock.tick' && state.day === before.day)) return state;
  const isFirstRead = event.type === 'account.read' && before.ledger.readAt < state.day.start;
  const known = knownCarry(before, state);
  const found = carriedContracts(state, isFirstRead).map((contractId) => [contractId, UNKNOWN] as const);
  if (known === NO_CARRY && found.length === 0) return state;

  const positions: Record<string, CarriedPosition> = { ...Object.fromEntries(found), ...known.positions };
  let { pnl, realizedPnl } = NOTHING;
  for (const [contractId, position] of Object.entries(positions)) {
    const [carried, realized] = reckoned(state, contractId, position);
    positions[contractId] = carried;
    pnl = addMoney(pnl, carried.pnl);
    realizedPnl = addMoney(realizedPnl, realized);
  }
  const isBack = !before.loaded || (hasGap(before) && !hasGap(state));
  const awaitedUntil = isBack ? state.now + MARK_PATIENCE_MS : known.awaitedUntil;
  return withLedger(state, { carry: { positions, awaitedUntil, pnl, realizedPnl } });
}

export function withCarryRead(state: AccountState, event: AccountEventOf<'carry.read'>): AccountState {
  const { contractId } = event;
  const { carry } = state.ledger;
  const known = carry?.positions[contractId];
  if (!carry || !known) return state;
  const mark = event.price ?? known.mark;
  const positions = mapped(state.positions, (held) =>
    held.contractId === contractId && held.mark === null && held.lastFillAt < state.day.start
      ? { ...held, lastMark: mark }
      : held,
  );
  const carried = { ...carry.positions, [contractId]: { ...known, mark, isExact: true } };
  return withLedger({ ...state, positions }, { carry: { ...carry, positions: carried } });
}

/**
 * The open P&L that the trading day began with, and the part of it that is in today's realized P&L. Null for the few
 * seconds in which it is being looked up.
 */
export function carriedPnl({ ledger: { carry }, now }: AccountState): CarriedPnl | null {
  if (!carry) return NOTHING;
  const isAwaited =
    now < carry.awaitedUntil && Object.values(carry.positions).some(({ isExact }) => !isExact);
  return isAwaited ? null : carry;
}
