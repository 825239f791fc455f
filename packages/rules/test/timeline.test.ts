import { breach, defineRule, goal, symbolBlocks } from '@riskrail/rules';
import { runFixture, timeline } from '@riskrail/rules/testing';
import { expect, it } from 'vitest';

it('splits a fill through flat into a close and an opening, and charges its fees once', () => {
  const { state } = timeline([]).buy('ES', 1, { price: 5_800 }).sell('ES', 3, { price: 5_801, fees: 4 });
  expect(state.trades).toMatchObject([
    { size: 1 },
    { size: 1, profitAndLoss: 50 },
    { size: 2, profitAndLoss: null },
  ]);
  expect(state).toMatchObject({ realizedPnl: 46, positions: [{ size: -2, averagePrice: 5_801 }] });
});

it('carries the balance into the next day, less fees', () => {
  const account = timeline([]).buy('ES', 1, { fees: 2 }).sell('ES', 1, { pnl: 100, fees: 3 });
  expect(account.state.trades).toHaveLength(2);
  expect(account.skipTo('2026-11-03T09:00-06:00').state).toMatchObject({
    startBalance: 50_095,
    pastDays: [{ date: '2026-11-02', realizedPnl: 95 }],
  });
});

it.each([0, 1.5])('refuses a fill of %d', (size) => {
  expect(() => timeline([]).buy('ES', size)).toThrow(`a whole number above 0, not ${size}`);
});

it('refuses to go back in time', () => {
  expect(() => timeline([]).skipTo('2026-11-01T09:00Z')).toThrow("in the timeline's past");
});

it('ticks each second while it waits', () => {
  const seen = [];
  const watcher = defineRule({ name: 'watcher', evaluate: (event) => void seen.push(event.at) });
  const account = timeline(watcher(), { start: 0 });
  seen.length = 0;
  account.wait('2500ms');
  expect(seen).toEqual([1_000, 2_000, 2_500]);
});

it('cancels only the orders that the rules want gone', () => {
  const account = timeline(symbolBlocks({ blockedSymbols: ['CL'] }))
    .buy('CL')
    .place('CL')
    .place('ES')
    .enforce();
  expect(account.state).toMatchObject({
    positions: [],
    orders: [{ contractId: 'CON.F.US.EP.H27', side: 'buy' }],
  });
});

it('keeps each peer until that one is set again', () => {
  const { peers } = timeline([]).setPeer('A', 'ES', 1).setPeer('B', 'NQ', -1).setPeer('A', 'ES', 0).state;
  expect(peers).toMatchObject([
    { id: 103, positions: [{ symbol: 'NQ' }] },
    { id: 102, positions: [] },
  ]);
});

it('locks out one symbol when a goal names it', () => {
  const rule = defineRule({
    name: 'no_oil',
    evaluate: () => breach('Oil', goal.lockout(null, { symbol: 'cl' })),
  });
  expect(timeline(rule()).state.locks).toMatchObject([{ symbol: 'CL' }]);
});

it("hands a rule every field of a fixture's checked order", () => {
  const seen: unknown[] = [];
  const spy = defineRule({
    name: 'limit_orders_only',
    evaluate(event) {
      if (event.type !== 'order.proposed') return null;
      seen.push(event.order);
      return event.order.type === 'limit' ? null : breach('Not a limit order');
    },
  });
  const terms = { type: 'limit', limitPrice: 5_800, stopPrice: 1, trailTicks: 2, trailPrice: 3, tag: 'a' };
  const bracket = { stopLossTicks: 8, stopLossType: 'trailing_stop', takeProfitTicks: 16 };
  const check = { do: 'check', side: 'buy', symbol: 'ES' };
  const steps = [
    { ...check, ...terms, ...bracket, refused: false },
    { ...check, refused: true },
  ];
  runFixture(spy, { name: 'by type', steps });
  expect(seen).toMatchObject([{ ...terms, ...bracket }, { type: 'market' }]);
});
