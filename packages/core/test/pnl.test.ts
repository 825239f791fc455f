import { describe, expect, it } from 'vitest';
import { entryCount, reduce, type Trade } from '../src/index.js';
import { Account, HOUR, loaded, MINUTE, SECOND, START } from './account.js';
import { ES, MNQ } from './book.js';

const DAY_START = Date.parse('2026-11-01T17:00-06:00');
const DAY_END = Date.parse('2026-11-02T17:00-06:00');

function fill(id: number, fields: Partial<Trade> = {}) {
  const ids = { id, accountId: 101, contractId: MNQ, orderId: id };
  const money = { price: 21000, profitAndLoss: null, fees: 0, commissions: 0 };
  const trade: Trade = { ...ids, ...money, side: 'sell', size: 1, voided: false, at: START, ...fields };
  return { type: 'trade.executed' as const, trade };
}

describe('realized P&L', () => {
  const costs = { fees: 0.36, commissions: 0.25 };
  const loss = { profitAndLoss: -100, ...costs };

  it.each([
    ['an opening fill costs its fees and commissions', [fill(1, costs)], -0.61, 0],
    ['a round trip pays both sides', [fill(1, costs), fill(2, loss)], -101.22, -100],
    ['a repeated trade counts once', [fill(1, loss), fill(1, loss)], -100.61, -100],
    ['also behind a later one', [fill(1, loss), fill(2, loss), fill(1, loss)], -201.22, -200],
    ['a late trade counts', [fill(2, loss), fill(1, loss)], -201.22, -200],
    ['a voided trade counts as nothing', [fill(1, { ...loss, voided: true })], 0, 0],
    ['also when the void comes later', [fill(1, loss), fill(1, { ...loss, voided: true })], 0, 0],
    ['or first', [fill(1, { ...loss, voided: true }), fill(1, loss)], 0, 0],
    ['a bare copy erases nothing', [fill(1, loss), fill(1, { commissions: null })], -100.61, -100],
    ['a fuller copy adds what was missing', [fill(1, { commissions: null }), fill(1, loss)], -100.61, -100],
    ["the day's first millisecond is in it", [fill(1, { ...loss, at: DAY_START })], -100.61, -100],
    ['the one before is not', [fill(1, { ...loss, at: DAY_START - 1 })], 0, 0],
    ['nor is the first of the next day', [fill(1, { ...loss, at: DAY_END })], 0, 0],
    ['nor a day-old opening trade that is sent again', [fill(1, { ...costs, at: START - 24 * HOUR })], 0, 0],
    [
      'fractions of a cent are kept',
      [fill(1, { profitAndLoss: 7.8125 }), fill(2, { profitAndLoss: 15.625 })],
      23.4375,
      23.4375,
    ],
  ])('%s', (_, rows, realizedPnl, grossPnl) => {
    expect(loaded().send(...rows).state).toMatchObject({ realizedPnl, grossPnl });

    const fromRead = new Account();
    fromRead.book.trades.push(...rows.map((row) => row.trade).reverse());
    expect(fromRead.read().state).toMatchObject({ realizedPnl, grossPnl });
  });

  it('returns the very same state for a trade that says nothing new', () => {
    const { state } = loaded().send(fill(5, loss));
    for (const row of [
      fill(5, loss),
      fill(4, { at: START - 24 * HOUR }),
      fill(6, { at: START - 24 * HOUR }),
    ]) {
      expect(reduce(state, { ...row, at: START })).toBe(state);
    }
  });

  it('announces a trade once, and its void once', () => {
    const voided = fill(1, { voided: true });
    const account = loaded().send(fill(1), fill(1, costs), voided, voided, fill(1, { fees: 1 }));
    expect(account.events).toMatchObject([
      {
        type: 'trade.executed',
        severity: 'info',
        source: 'gateway',
        accountId: 101,
        at: START,
        trade: { id: 1 },
      },
      { type: 'trade.voided', severity: 'warning', trade: { id: 1 } },
    ]);
  });

  it("keeps today's trades oldest first, and announces only the one that came late", () => {
    const account = loaded().send(fill(1, { at: START - 5 }), fill(4), fill(3), fill(5, { at: START - 2 }));
    expect(account.state.trades.map((trade) => trade.id)).toEqual([1, 5, 3, 4]);
    expect(account.told('trade.executed').map((event) => event.trade.id)).toEqual([1, 4, 3, 5]);
  });

  it("sums an order's fills, whatever their order, and leaves out the voided", () => {
    const rows = [
      fill(1, { orderId: 9, profitAndLoss: -60, at: START - 2 }),
      fill(2, { orderId: 9, profitAndLoss: -60.1, at: START - 1 }),
      fill(3, { orderId: 9, size: 2 }),
      fill(4, { orderId: 9, profitAndLoss: -999, voided: true }),
    ];
    const first = { at: START - 2, tradeId: 1 };
    const sum = { orderId: 9, first, lastAt: START, size: 4, opened: 2, profitAndLoss: -120.1, ours: false };
    expect(loaded().send(...rows).state.executions).toMatchObject([sum]);
    expect(loaded().send(...rows.reverse()).state.executions).toMatchObject([sum]);
  });

  it("counts today's entries by order, and no exits", () => {
    const account = loaded().send(
      fill(1, { at: DAY_START - 1 }),
      fill(2, { at: DAY_START }),
      fill(3, { orderId: 9 }),
      fill(4, { orderId: 9 }),
      fill(5, { profitAndLoss: 0 }),
      fill(6, { at: DAY_END }),
    );
    expect(entryCount(account.state)).toBe(2);
  });
});

describe('realized plus open P&L', () => {
  it.each([
    ['trade', ['trade.executed', 'position.updated']],
    ['position', ['position.updated', 'trade.executed']],
  ])("keeps the last agreed total while a close's %s row is ahead", (_, order) => {
    const account = loaded().trade(MNQ, 2, 21000).quote(MNQ, 20900);
    const rows = account.book.trade(MNQ, -2, 20890);
    const [first, second] = order.map((type) => rows.find((row) => row.type === type));

    account.send(first).quote(MNQ, 20880);
    expect(account.state).toMatchObject({ matched: false, totalPnl: -400 });
    account.send(second);
    expect(account.state).toMatchObject({ matched: true, totalPnl: -440, unrealizedPnl: 0 });
  });

  it('adds every position, and is unknown while one has no mark', () => {
    const account = loaded().roundTrip(-50).trade(MNQ, 2, 21000).trade(ES, -1, 5800).quote(MNQ, 20912.5);
    expect(account.state).toMatchObject({ unrealizedPnl: null, totalPnl: null });
    expect(account.quote(ES, 5798).state).toMatchObject({ unrealizedPnl: -250, totalPnl: -300 });
  });

  it('is unknown before the first read', () => {
    const account = new Account().trade(MNQ, 1).quote(MNQ, 21010);
    expect(account.state).toMatchObject({ loaded: false, unrealizedPnl: null, totalPnl: null });
  });

  it('writes off a difference that reads still show after two seconds', () => {
    const account = loaded().send(fill(1, { profitAndLoss: -70 }));
    expect(account.wait(2 * SECOND - 1).read().state).toMatchObject({ matched: false, totalPnl: 0 });
    expect(account.wait(1).read().state).toMatchObject({ matched: true, totalPnl: -70 });
    expect(account.trade(MNQ, 1).state.matched).toBe(true);
  });

  it('writes nothing off on a read that could not list every position', () => {
    const account = loaded().send(fill(1)).wait(MINUTE);
    account.send({ ...account.beginRead(), positions: { rows: [], complete: false } });
    expect(account.state.matched).toBe(false);
  });
});

describe('a new trading day', () => {
  const nearReset = () => loaded([], DAY_END - 10 * SECOND);

  it('starts from nothing at 17:00, and says what the old one made', () => {
    const account = nearReset()
      .roundTrip(-300)
      .wait(10 * SECOND - 3);
    expect(account.state.realizedPnl).toBe(-300);
    expect(account.wait(1).state).toMatchObject({ realizedPnl: 0, totalPnl: 0, trades: [] });
    expect(account.told('day.reset')).toMatchObject([
      { date: '2026-11-03', previousDate: '2026-11-02', realizedPnl: -300, source: 'engine' },
    ]);
  });

  it('begins on a quote as well as on a tick', () => {
    const account = nearReset().roundTrip(-300);
    account.clock.jump(MINUTE);
    expect(account.quote(MNQ, 21000).state.realizedPnl).toBe(0);
    expect(account.told('day.reset')).toHaveLength(1);
  });

  it('takes each fill into the day of its own stamp, whenever it arrives', () => {
    const account = nearReset()
      .send(fill(2, { profitAndLoss: -20, at: DAY_END }))
      .wait(MINUTE);
    expect(account.send(fill(1, { profitAndLoss: -300, at: DAY_END - 1 })).state.realizedPnl).toBe(-20);
  });

  it('remembers the last hour of fills, for rolling windows', () => {
    const account = nearReset().send(fill(1, { at: DAY_END - HOUR - 1 }), fill(2, { at: DAY_END - HOUR }));
    expect(account.wait(MINUTE).state.executions).toMatchObject([{ orderId: 2 }]);
  });

  it('goes back to the old day, losses and all, when the clock is put back', () => {
    const account = nearReset().roundTrip(-300).wait(MINUTE).wait(-MINUTE);
    expect(account.state).toMatchObject({ realizedPnl: -300, day: { date: '2026-11-02' } });
    expect(account.told('day.reset')).toHaveLength(1);
  });

  it('follows a changed schedule without calling it a reset', () => {
    const account = loaded()
      .roundTrip(-300)
      .wait(2 * HOUR);
    account.send({ type: 'schedule.changed', schedule: { reset: '10:00', timezone: 'America/Chicago' } });
    expect(account.state).toMatchObject({ realizedPnl: 0, day: { start: START + HOUR } });
    expect(account.told('day.reset')).toEqual([]);
  });

  it('forgets the past days, which are now one short', () => {
    const days = [{ date: '2026-10-30', realizedPnl: 500 }];
    const account = nearReset().send({ type: 'history.read', days });
    expect(account.state.pastDays).toEqual(days);
    expect(account.wait(MINUTE).state.pastDays).toBeNull();
  });
});
