import { withFields } from '../copy-state.js';
import type { AccountState, Ledger } from '../state.js';

/** Written out for the same reason as `copyOf`. */
function copyOfLedger(ledger: Ledger): Ledger {
  return {
    readAt: ledger.readAt,
    readRevision: ledger.readRevision,
    instruments: ledger.instruments,
    recentTrades: ledger.recentTrades,
    lastTradeId: ledger.lastTradeId,
    tallies: ledger.tallies,
    closedPositions: ledger.closedPositions,
    endedOrders: ledger.endedOrders,
    orderRevisions: ledger.orderRevisions,
    accountRevision: ledger.accountRevision,
    balanceProbe: ledger.balanceProbe,
    closes: ledger.closes,
    ownOrderIds: ledger.ownOrderIds,
    observed: ledger.observed,
    notices: ledger.notices,
    waivers: ledger.waivers,
    confirming: ledger.confirming,
  };
}

/** Returns the same state when the changes change nothing. */
export function withLedger(state: AccountState, changes: Partial<Ledger>): AccountState {
  const keys = Object.keys(changes) as (keyof Ledger)[];
  if (keys.every((key) => changes[key] === state.ledger[key])) return state;
  return withFields(state, { ledger: Object.assign(copyOfLedger(state.ledger), changes) });
}
