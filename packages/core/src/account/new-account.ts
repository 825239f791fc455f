import { defaultSchedule, type Schedule, tradingDayAt } from '../market/trading-day.js';
import type { AccountState } from './state.js';

interface NewAccount {
  readonly id: number;
  readonly name?: string;
  readonly now: number;
  readonly schedule?: Schedule;
}

/** An account of which nothing is known yet. Its first `account.read` loads it. */
export function newAccountState({ id, name, now, schedule = defaultSchedule }: NewAccount): AccountState {
  return {
    id,
    name: name ?? String(id),
    canTrade: null,
    now,
    revision: 0,
    loaded: false,
    schedule,
    day: tradingDayAt(now, schedule),
    balance: null,
    startBalance: null,
    realizedPnl: 0,
    grossPnl: 0,
    unrealizedPnl: null,
    totalPnl: null,
    matched: true,
    positions: [],
    orders: [],
    trades: [],
    executions: [],
    locks: [],
    tasks: [],
    memory: {},
    peers: [],
    pastDays: null,
    ledger: {
      readAt: 0,
      readRevision: 0,
      instruments: {},
      recentTrades: [],
      lastTradeId: 0,
      tallies: {},
      closedPositions: [],
      endedOrders: [],
      orderRevisions: {},
      accountRevision: 0,
      balanceProbe: null,
      closes: [],
      ownOrderIds: [],
      notedPositions: [],
      shrinks: [],
      observed: { locks: [], tasks: [] },
      notices: {},
      waivers: {},
      confirming: {},
    },
  };
}
