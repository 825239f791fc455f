import { fakeClock, silentLogger } from '@riskrail/core';
import { err, ok } from 'neverthrow';
import { onTestFinished } from 'vitest';
import { startServer } from '../src/index.js';

export const NOW = Date.parse('2026-11-02T16:00:00Z');

export function accountStatus(changes = {}) {
  return {
    id: 101,
    name: '50KTC-101',
    canTrade: true,
    protection: 'full',
    protectionReasons: [],
    tradingDay: '2026-11-02',
    tradingDayEnd: '2026-11-02T23:00:00.000Z',
    balance: 50_000,
    realizedPnl: 0,
    unrealizedPnl: 0,
    totalPnl: 0,
    tradeCount: 0,
    positions: [],
    orders: [],
    locks: [],
    enforcing: [],
    rules: [lossRule(0)],
    ...changes,
  };
}

export function lossRule(used, changes = {}) {
  const figures = { limit: 500, used, room: 500 - used };
  return {
    name: 'daily_realized_loss',
    mode: 'enforce',
    description: 'Locks the account at a realized loss of $500.',
    ...figures,
    usage: [{ label: 'Daily loss', unit: 'dollars', ...figures, atPnl: -500 }],
    problem: null,
    ...changes,
  };
}

/** A real server on a fake clock, in front of controls that record what they are asked. */
export async function serve({ port = 0, status = {}, trades = [], events = [], settings = undefined } = {}) {
  const clock = fakeClock(NOW);
  const listeners = new Set();
  const calls = [];
  const errors = [];
  const state = {
    running: true,
    protection: 'full',
    connections: { rest: 'up', user: 'up', market: 'up' },
    storage: 'ok',
    budget: { limit: 180, windowMs: 60_000, remaining: 170, remainingForReads: 110 },
    accounts: [accountStatus()],
    daemon: { role: 'active', pid: 1, startedAt: new Date(NOW).toISOString() },
    timezone: 'America/Chicago',
    waiting: [],
    configError: null,
    alertProblems: [],
    ...status,
  };
  const recorded =
    (name) =>
    async (...args) => {
      calls.push([name, ...args]);
      return ok({ message: `Did ${name}.` });
    };
  const controls = {
    status: () => ({ ...state, at: new Date(clock.now()).toISOString() }),
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    settings,
    recentEvents: () => events,
    todaysTrades: async () => trades,
    lock: recorded('lock'),
    flatten: recorded('flatten'),
    unlock: recorded('unlock'),
    confirm: recorded('confirm'),
    apply: recorded('apply'),
    startRecording: recorded('startRecording'),
    stopRecording: async () => ok('{"n":1}\n'),
    doctor: async () => [{ name: 'Login', outcome: 'ok', detail: 'Accepted.' }],
    metrics: async () => 'riskrail_events_total 3\n',
  };
  const logger = { ...silentLogger, error: (fields) => errors.push(fields.error) };
  const server = (await startServer({ controls, port, clock, logger }))._unsafeUnwrap();
  onTestFinished(() => server.close());
  await clock.advance(0);

  return {
    ...server,
    clock,
    controls,
    calls,
    errors,
    state,
    emit(fields) {
      const event = { at: clock.now(), severity: 'info', source: 'engine', accountId: 101, ...fields };
      if (event.type !== 'pnl.updated') events.push(event);
      for (const listener of listeners) listener(event);
    },
    refuse(name, code, message) {
      controls[name] = async () => err({ code, message, retrySafe: true });
    },
  };
}
