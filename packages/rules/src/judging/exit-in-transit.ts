import { type AccountEvent, type AccountState, executionOf, signOf } from '@riskrail/core';

/** A fill's rows come within milliseconds of each other. After this, what has arrived is judged. */
const ROW_WAIT_MS = 1_000;

/**
 * Whether more rows of the latest exit may be on their way. An exit has one trade row for each lot that it closes, and
 * a losing lot must not breach a limit that the whole exit keeps. An exit that closed the last lot never waits.
 */
export function isExitInTransit(event: AccountEvent, state: AccountState): boolean {
  if (state.matched || event.type === 'order.proposed') return false;
  const trade = state.trades.at(-1);
  const exit = trade && executionOf(state, trade.orderId);
  const tally = exit && state.ledger.tallies[exit.contractId];
  if (!exit || !tally || tally.lead === null || tally.lead === 'read') return false;
  const lotsLeft = -signOf(exit.side) * tally.traded + exit.opened;
  return lotsLeft > 0 && Math.abs(state.now - tally.since) < ROW_WAIT_MS;
}
