import type { AccountState, Execution } from '@riskrail/core';

type Executions = Pick<AccountState, 'executions' | 'day' | 'ledger'>;

/**
 * Remembers what `compute` made of an account's executions and trading day. They change with each fill, and the
 * question comes with every event, so the cost of an event does not grow with the day's trades.
 */
export function perExecutions<Result>(compute: (state: Executions) => Result): (state: Executions) => Result {
  const results = new WeakMap<readonly Execution[], { readonly dayEnd: number; readonly result: Result }>();
  return (state) => {
    const known = results.get(state.executions);
    if (known?.dayEnd === state.day.end) return known.result;
    const result = compute(state);
    results.set(state.executions, { dayEnd: state.day.end, result });
    return result;
  };
}
