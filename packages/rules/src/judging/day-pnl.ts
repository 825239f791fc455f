import type { AccountState } from '@riskrail/core';

/** Long enough for the first quote after a fill or a start-up. */
const PRICE_WAIT_MS = 5_000;

/**
 * Since when the realized P&L alone has been past a limit while the open P&L is unknown. A rule keeps the result in
 * its memory.
 */
export function unpricedSince(
  state: AccountState,
  isPastLimit: boolean,
  previous: number | null,
): number | null {
  return state.totalPnl === null && isPastLimit ? (previous ?? state.now) : null;
}

/**
 * Realized plus open P&L, or null while that is unknown. An open profit can offset a realized loss only if it can be
 * seen: when prices stay away, the realized loss is judged alone.
 */
export function dayPnl(state: AccountState, unpricedAt: number | null): number | null {
  if (state.totalPnl !== null) return state.totalPnl;
  return unpricedAt !== null && state.now - unpricedAt >= PRICE_WAIT_MS ? state.realizedPnl : null;
}
