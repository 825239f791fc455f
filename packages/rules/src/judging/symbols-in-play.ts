import { type AccountEvent, type AccountState, isIdentified, symbolIn } from '@riskrail/core';

export interface SymbolFilter {
  forbids(symbol: string): boolean;
}

function including(found: string[] | null, symbol: string, filter: SymbolFilter): string[] | null {
  if (!filter.forbids(symbol) || found?.includes(symbol)) return found;
  return found ? [...found, symbol] : [symbol];
}

/**
 * The forbidden symbols that a rule has locked already, then those that the account holds, has orders in or is about
 * to order. Null when there are none. Locking only these keeps `status()` free of symbols that nobody trades.
 */
export function forbiddenInPlay(
  ruleName: string,
  event: AccountEvent,
  state: AccountState,
  filter: SymbolFilter,
): string[] | null {
  if (event.type === 'order.proposed')
    return including(null, symbolIn(state, event.order.contractId), filter);
  let found: string[] | null = null;
  for (const lock of state.locks) {
    if (lock.rule === ruleName && lock.symbol !== null) found = including(found, lock.symbol, filter);
  }
  for (const { contractId, symbol } of state.positions) {
    if (isIdentified(state, contractId)) found = including(found, symbol, filter);
  }
  for (const { contractId } of state.orders) {
    if (isIdentified(state, contractId)) found = including(found, symbolIn(state, contractId), filter);
  }
  return found;
}
