import { fakeClock, newAccountState, silentLogger, step } from '@riskrail/core';
import { vi } from 'vitest';
import { openJournal } from '../../src/journal/journal.js';

const MNQ = 'CON.F.US.MNQ.Z26';
export const START = Date.parse('2026-11-02T15:00:00Z');
const rows = (list) => ({ rows: list, complete: true });

/** Judges events as the engine does, and hands each to a journal. */
export function recordingSession(dataDir, rules, { ids = [1], start = START, ...options } = {}) {
  const clock = fakeClock(start);
  const logger = { ...silentLogger, warn: vi.fn(), info: vi.fn() };
  const journal = openJournal({ dataDir, logger, clock, ...options });
  const states = new Map(ids.map((id) => [id, newAccountState({ id, now: start })]));
  const run = { rules, clock, logger, journal, violations: [], trades: [], at: start, unrecorded: false };

  run.send = (eventOf) => {
    run.at += 100;
    for (const [id, before] of states) {
      const event = { ...eventOf(id, before), at: run.at };
      const { state: after, events } = step(before, event, run.rules);
      states.set(id, after);
      run.violations.push(...events.filter((each) => each.type === 'rule.violated'));
      if (!run.unrecorded) journal.judged({ event, before, after, rules: run.rules });
    }
  };
  run.read = () =>
    run.send((_id, { revision }) => ({
      type: 'account.read',
      read: { at: run.at, revision },
      positions: rows([]),
      openOrders: rows([]),
      trades: rows(run.trades.toReversed().map((trade) => ({ ...trade }))),
    }));
  run.quote = (last) =>
    run.send(() => ({
      type: 'quote.updated',
      quote: { contractId: MNQ, last, bid: null, ask: null, at: run.at },
    }));
  run.fill = (size, profitAndLoss) => {
    const id = run.trades.length + 1;
    const side = profitAndLoss === null ? 'buy' : 'sell';
    const trade = {
      id,
      contractId: MNQ,
      orderId: id,
      side,
      size,
      price: 21_000,
      profitAndLoss,
      fees: 0,
      commissions: 0,
      voided: false,
      at: run.at,
    };
    run.trades.push({ ...trade, accountId: 1 });
    const held = { id: Math.ceil(id / 2), contractId: MNQ, averagePrice: 21_000, openedAt: start };
    run.send((accountId) => ({ type: 'trade.executed', trade: { ...trade, accountId } }));
    run.send((accountId) => ({
      type: 'position.updated',
      position: { ...held, accountId, size: side === 'buy' ? size : 0 },
    }));
  };
  /** Long 2 from 21000, down 25 points a quote, and out at -400. */
  run.slide = () => {
    run.fill(2, null);
    for (const price of [20_975, 20_950, 20_925, 20_900]) run.quote(price);
    run.fill(2, -400);
    run.read();
  };
  run.read();
  return run;
}
