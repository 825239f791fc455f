import { executionOf } from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import type { AccountState } from '../account/state.js';
import { addMoney } from '../market/money.js';
import { tradingDayAt } from '../market/trading-day.js';
import { carryInto } from './carry.js';
import { withTrades } from './trades.js';

/** After a longer silence, such as a sleep, the day that ended may have had fills that were never seen. */
const MAX_SILENCE_MS = 3_000;

export function isSameDay(state: AccountState, at: number): boolean {
  return at >= state.day.start && at < state.day.end;
}

/** Moves to the trading day that holds `at`: the next one as a rule, an earlier one if the clock was put back. */
export function withDayOf(state: AccountState, at: number): AccountState {
  const day = tradingDayAt(at, state.schedule);
  const followsOn = state.loaded && day.start === state.day.end && at - state.now < MAX_SILENCE_MS;
  const startBalance =
    followsOn && state.startBalance !== null ? addMoney(state.startBalance, state.realizedPnl) : null;
  const moved = { ...state, now: at, day, startBalance, totalPnl: null, pastDays: null };
  const next = withTrades(moved, state.ledger.recentTrades);

  const { ownOrderIds, waivers, notices } = state.ledger;
  // After a restart the orders have yet to be read, and only the note of a position's exits names them.
  const notedIds = state.ledger.notedPositions.flatMap(({ exits }) => exits.map(({ orderId }) => orderId));
  const isInUse = (id: number): boolean =>
    next.orders.some((order) => order.id === id) || notedIds.includes(id) || !!executionOf(next, id);
  return withLedger(next, {
    balanceProbe: null,
    startMove: undefined,
    carry: day.start === state.day.start ? state.ledger.carry : carryInto(state, day.start, followsOn),
    ownOrderIds: ownOrderIds.filter(isInUse),
    waivers: Object.fromEntries(Object.entries(waivers).filter(([, waiver]) => waiver.cause !== null)),
    notices: Object.fromEntries(Object.entries(notices).filter(([, notice]) => notice.kind !== 'warning')),
  });
}
