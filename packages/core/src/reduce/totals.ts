import type { Quote } from '../account/records.js';
import type { AccountState, Position } from '../account/state.js';
import { mapped } from '../lists.js';
import { addMoney } from '../market/money.js';
import { pnlAt, quoted } from './marks.js';
import { withExitsPassed } from './passed-exits.js';

/** A position with no price for this long stops hiding the others' losses. */
const PRICE_PATIENCE_MS = 10_000;

function sumOpenPnl(positions: readonly Position[]): number | null {
  let sum = 0;
  for (const { unrealizedPnl } of positions) {
    if (unrealizedPnl === null) return null;
    sum = addMoney(sum, unrealizedPnl);
  }
  return sum;
}

/** The state with these positions in place of its own, and the totals that follow. */
export function withValued(
  state: AccountState,
  positions: readonly Position[],
  now = state.now,
): AccountState {
  const unrealizedPnl = sumOpenPnl(positions);
  const sum = unrealizedPnl === null ? null : addMoney(state.realizedPnl, unrealizedPnl);
  // Between a closing fill's two rows, its result would count twice or not at all.
  const totalPnl = state.matched ? sum : state.totalPnl;
  // Not a spread, for the reason given in `priced`.
  return Object.assign({}, state, { now, positions, unrealizedPnl, totalPnl });
}

export function withTotals(state: AccountState): AccountState {
  if (!state.loaded) return state;
  const matched = Object.values(state.ledger.tallies).every((tally) => tally.lead === null);
  const positions = mapped(state.positions, (position) =>
    position.unrealizedPnl === null && (position.unpricedSince ?? null) === null
      ? { ...position, unpricedSince: state.now }
      : position,
  );
  return withValued(matched === state.matched ? state : { ...state, matched }, positions);
}

/** Returns the same state when the quote is of no use to it. */
export function withQuote(state: AccountState, quote: Quote, now: number): AccountState {
  const index = state.positions.findIndex((position) => position.contractId === quote.contractId);
  const position = state.positions[index];
  if (!position || !state.loaded) return state;
  const repriced = quoted(position, quote, now);
  if (repriced === position) return state;
  return withValued(state, state.positions.with(index, withExitsPassed(state, position, repriced, now)), now);
}

/** Whether the position has had no price for so long that limits count it at its last mark. */
export function isLongUnpriced({ unrealizedPnl, unpricedSince = null }: Position, now: number): boolean {
  return (
    unrealizedPnl === null && unpricedSince !== null && Math.abs(now - unpricedSince) >= PRICE_PATIENCE_MS
  );
}

/**
 * The open P&L that an account's limits count. A position that has had no price for 10 s counts at its last mark, or
 * else at its entry. Before that the figure is null.
 */
export function countedOpenPnl(state: AccountState): number | null {
  if (state.unrealizedPnl !== null || !state.loaded) return state.unrealizedPnl;
  let sum = 0;
  for (const position of state.positions) {
    const { unrealizedPnl, lastMark = null } = position;
    if (unrealizedPnl === null && !isLongUnpriced(position, state.now)) return null;
    const lastKnown = lastMark === null ? null : pnlAt(position, lastMark);
    sum = addMoney(sum, unrealizedPnl ?? lastKnown ?? 0);
  }
  return sum;
}

/** The realized plus open P&L that an account's limits count: `totalPnl`, with unpriced positions as above. */
export function countedTotalPnl(state: AccountState): number | null {
  if (state.totalPnl !== null || !state.matched) return state.totalPnl;
  const open = countedOpenPnl(state);
  return open === null ? null : addMoney(state.realizedPnl, open);
}
