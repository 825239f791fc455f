import type { AccountState, Ledger } from './state.js';

/** Returns the same state when the changes change nothing. */
export function withLedger(state: AccountState, changes: Partial<Ledger>): AccountState {
  const keys = Object.keys(changes) as (keyof Ledger)[];
  if (keys.every((key) => changes[key] === state.ledger[key])) return state;
  return { ...state, ledger: { ...state.ledger, ...changes } };
}
