import type { Draft } from './plain-constructor.js';
import type { AccountState } from './state.js';

/**
 * A shallow copy to change. These copies share one hidden class, which Node 20 does not give to a spread of a spread.
 * One spread of the state took a fifth of a quote's whole time.
 */
export function copyOf(state: AccountState): Draft<AccountState> {
  return {
    id: state.id,
    name: state.name,
    canTrade: state.canTrade,
    now: state.now,
    revision: state.revision,
    loaded: state.loaded,
    schedule: state.schedule,
    day: state.day,
    balance: state.balance,
    startBalance: state.startBalance,
    realizedPnl: state.realizedPnl,
    grossPnl: state.grossPnl,
    unrealizedPnl: state.unrealizedPnl,
    totalPnl: state.totalPnl,
    matched: state.matched,
    positions: state.positions,
    orders: state.orders,
    trades: state.trades,
    executions: state.executions,
    locks: state.locks,
    tasks: state.tasks,
    memory: state.memory,
    peers: state.peers,
    pastDays: state.pastDays,
    ledger: state.ledger,
  };
}

/** `{ ...state, ...fields }`, by way of `copyOf`. */
export function withFields(state: AccountState, fields: Partial<AccountState>): AccountState {
  return Object.assign(copyOf(state), fields);
}
