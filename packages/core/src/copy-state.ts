import type { AccountState } from './state.js';

type Draft = { -readonly [Key in keyof AccountState]: AccountState[Key] };

/**
 * A shallow copy to change, for the paths that every quote and every order take. A spread that has seen states of
 * many origins takes about 1 µs on Node 20, which is fifty times as long as this.
 */
export function copyOf(state: AccountState): Draft {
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
