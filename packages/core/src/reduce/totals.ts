import type { Quote } from '../account/records.js';
import type { AccountState, Position } from '../account/state.js';
import { addMoney } from '../market/money.js';
import { quoted } from './marks.js';

function sumOpenPnl(positions: readonly Position[]): number | null {
  let sum = 0;
  for (const { unrealizedPnl } of positions) {
    if (unrealizedPnl === null) return null;
    sum = addMoney(sum, unrealizedPnl);
  }
  return sum;
}

function totalPnlOf(state: AccountState, matched: boolean, unrealizedPnl: number | null): number | null {
  // Between a closing fill's two rows, its result would count twice or not at all.
  if (!matched) return state.totalPnl;
  return unrealizedPnl === null ? null : addMoney(state.realizedPnl, unrealizedPnl);
}

export function withTotals(state: AccountState): AccountState {
  if (!state.loaded) return state;
  const matched = Object.values(state.ledger.tallies).every((tally) => tally.lead === null);
  const unrealizedPnl = sumOpenPnl(state.positions);
  return { ...state, matched, unrealizedPnl, totalPnl: totalPnlOf(state, matched, unrealizedPnl) };
}

/** Returns the same state when the quote is of no use to it. */
export function withQuote(state: AccountState, quote: Quote, now: number): AccountState {
  const index = state.positions.findIndex((position) => position.contractId === quote.contractId);
  const position = state.positions[index];
  if (!position || !state.loaded) return state;
  const repriced = quoted(position, quote, now);
  if (repriced === position) return state;

  const positions = state.positions.with(index, repriced);
  const unrealizedPnl = sumOpenPnl(positions);
  return {
    ...state,
    now,
    positions,
    unrealizedPnl,
    totalPnl: totalPnlOf(state, state.matched, unrealizedPnl),
  };
}
