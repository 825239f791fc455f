import { positionIn } from '../account/holdings.js';
import { signOf, type Trade } from '../account/records.js';
import type { AccountState, Lock, Position } from '../account/state.js';
import { mapped, withEntry } from '../lists.js';
import { afterFill } from './marks.js';
import { passedExitsAfter } from './passed-exits.js';
import { withPosition } from './positions.js';
import { SAME_FILL_MS, tallyOf, withTallyChange } from './tallies.js';
import { isBefore, mergedTrade, tradesKeptSince, withNewTrade, withTrades } from './trades.js';
import { isSuperseded } from './turns.js';

/** A cooldown that learns of a fill from before its start works out afresh what was held then. */
function reconsidered(lock: Lock, trade: Trade): Lock {
  const allowance = isBefore(trade, lock.from)
    ? withEntry(lock.allowance, trade.contractId, undefined)
    : lock.allowance;
  return allowance === lock.allowance ? lock : { ...lock, allowance };
}

function filled(held: Position, trade: Trade): Position {
  const lastMark = trade.at >= held.lastFillAt ? trade.price : held.lastMark;
  return afterFill({ ...held, lastMark, passedExits: passedExitsAfter(held, trade) }, trade.at);
}

/** What a new trade means for its contract's position, beside its P&L. */
function withFill(state: AccountState, trade: Trade, isLastOfRead = true): AccountState {
  if (trade.voided) return state;
  const { contractId } = trade;
  const held = positionIn(state, contractId);
  const positions = mapped(state.positions, (each) => (each === held ? filled(each, trade) : each));
  if (!state.loaded) return { ...state, positions };
  const locks = mapped(state.locks, (lock) => reconsidered(lock, trade));

  const { doubted, doubtedAt, traded: tradedBefore, includesTradeId } = tallyOf(state, contractId);
  if (trade.id <= includesTradeId) return { ...state, positions, locks };
  const traded = tradedBefore + signOf(trade.side) * trade.size;
  const next = withTallyChange({ ...state, positions, locks }, contractId, {
    by: 'trade',
    traded,
    seen: [`${traded}`],
  });
  // A row that came long before a trade has its size by chance, and an old price.
  const isBorneOut =
    isLastOfRead && doubted?.size === traded && Math.abs(state.now - doubtedAt) <= SAME_FILL_MS;
  const isNews = isBorneOut && held?.size !== traded && !isSuperseded(next, doubted);
  return isNews ? withPosition(next, doubted) : next;
}

/** Takes in trade rows, new or repeated. Returns the same state when they say nothing new. */
export function withTradeRows(state: AccountState, rows: readonly Trade[]): AccountState {
  const since = tradesKeptSince(state.day);
  const [only] = rows;
  if (rows.length === 1 && only && only.id > state.ledger.lastTradeId) {
    return only.at < since ? state : withFill(withNewTrade(state, only), only);
  }

  const known = new Map(state.ledger.recentTrades.map((trade) => [trade.id, trade]));
  const added: Trade[] = [];
  let changed = false;
  for (const row of rows) {
    if (row.at < since) continue;
    const before = known.get(row.id);
    const after = before ? mergedTrade(before, row) : row;
    known.set(row.id, after);
    changed ||= after !== before;
    if (!before) added.push(row);
  }
  if (!changed) return state;
  added.sort((a, b) => a.at - b.at || a.id - b.id);
  return added.reduce(
    (next, trade) =>
      withFill(next, trade, trade === added.findLast(({ contractId }) => contractId === trade.contractId)),
    withTrades(state, [...known.values()]),
  );
}
