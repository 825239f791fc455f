import type { AccountEvent } from './account/account-event.js';
import { withLedger } from './account/ledger.js';
import type { PositionRow } from './account/records.js';
import type { AccountState } from './account/state.js';
import { withGoals } from './goals/impose.js';
import { withUpkeep } from './goals/upkeep.js';
import { withUnlock } from './goals/waivers.js';
import { mapped } from './lists.js';
import type { Instrument } from './market/instrument.js';
import { withAccountRow, withLateResults, withProbedPnl } from './reduce/balance.js';
import { withCarry, withCarryRead } from './reduce/carry.js';
import { withCloseAnswered, withCloseSent, withClosesFollowed } from './reduce/closes.js';
import { isSameDay, withDayOf } from './reduce/day.js';
import { withTradeRows } from './reduce/fills.js';
import { withFlatHeard } from './reduce/lagging-lists.js';
import { priced, unpriced } from './reduce/marks.js';
import { withOrderRow, withOrdersRead, withoutFilledOrders } from './reduce/orders.js';
import { withPositionRow } from './reduce/positions.js';
import { withRead } from './reduce/read.js';
import { withQuote, withTotals } from './reduce/totals.js';
import { withUnseenTurns } from './reduce/turns.js';

function withInstrument(state: AccountState, instrument: Instrument): AccountState {
  const positions = mapped(state.positions, (position) =>
    position.contractId === instrument.contractId
      ? priced({ ...position, instrument, symbol: instrument.symbol }, position.prices)
      : position,
  );
  const instruments = { ...state.ledger.instruments, [instrument.contractId]: instrument };
  return withLedger({ ...state, positions }, { instruments });
}

function withStreamedPosition(state: AccountState, row: PositionRow): AccountState {
  const next = withPositionRow(state, row);
  return next === state ? state : withFlatHeard(next, row);
}

/** Returns the same state for a row that says nothing new, and a new one for every other event. */
function withEvent(state: AccountState, event: AccountEvent): AccountState {
  switch (event.type) {
    case 'quote.updated':
      return withQuote(state, event.quote, event.at);
    case 'trade.executed':
      return withoutFilledOrders(withTradeRows(state, [event.trade]));
    case 'position.updated':
      return withStreamedPosition(state, event.position);
    case 'order.updated':
      return withoutFilledOrders(withOrderRow(state, event.order));
    case 'account.updated':
      return withAccountRow(state, event);
    case 'quotes.lost':
      // Whatever took the quotes may have taken the account's rows too.
      return withLedger(
        { ...state, positions: state.positions.map(unpriced) },
        { gapRevision: state.revision },
      );
    case 'stream.changed':
      return withLedger(state, { isPolled: !event.isUp, gapRevision: state.revision });
    case 'carry.read':
      return withCarryRead(state, event);
    case 'account.read':
      return { ...withProbedPnl(withoutFilledOrders(withRead(state, event)), event) };
    case 'orders.read':
      return { ...withOrdersRead(state, event.read, event.openOrders, undefined) };
    case 'instrument.read':
      return withInstrument(state, event.instrument);
    case 'history.read':
      return { ...state, pastDays: event.days };
    case 'schedule.changed':
      return withDayOf({ ...state, schedule: event.schedule }, event.at);
    case 'peers.updated':
      return { ...state, peers: event.peers };
    case 'close.sent':
      return withCloseSent(state, event);
    case 'close.answered':
      return withCloseAnswered(state, event);
    case 'action.requested':
      return { ...state, ...withGoals(state, state, event.action) };
    case 'unlock.requested':
      return withUnlock(state, event.rule);
    case 'rules.changed':
      return { ...state, ...(event.guessedPreset && { guessedPreset: event.guessedPreset }) };
    case 'clock.tick':
    case 'advisor.alert':
    case 'order.proposed':
      return { ...state };
  }
}

/** The state after an event. It is pure, and returns the very same state for a repeated row or a useless quote. */
export function reduce(state: AccountState, event: AccountEvent): AccountState {
  const sameDay = isSameDay(state, event.at);
  if (sameDay && event.type === 'quote.updated') return withQuote(state, event.quote, event.at);

  const revision = event.type === 'clock.tick' ? state.revision : state.revision + 1;
  const current = { ...(sameDay ? state : withDayOf(state, event.at)), now: event.at, revision };
  const next = withLateResults(current, withEvent(current, event));
  if (next === current && sameDay) return state;
  const totalled = withCarry(state, withTotals(withUnseenTurns(next)), event);
  return withUpkeep(withClosesFollowed(totalled, event), event);
}
