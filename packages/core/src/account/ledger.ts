import type { AccountState, Ledger } from './state.js';

/** Returns the same state when the changes change nothing. */
export function withLedger(state: AccountState, changes: Partial<Ledger>): AccountState {
  const keys = Object.keys(changes) as (keyof Ledger)[];
  if (keys.every((key) => changes[key] === state.ledger[key])) return state;
  return { ...state, ledger: { ...state.ledger, ...changes } };
}

/** Whether fills may have been missed since the last read. */
export function hasGap({ ledger }: AccountState): boolean {
  return (ledger.gapRevision ?? null) !== null;
}
