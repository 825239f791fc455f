import fc from 'fast-check';
import { expect, test } from 'vitest';
import { START } from './manual-clock.js';
import { HELD, MNQ, openVenue } from './open-venue.js';

test('lots close first in, first out, and their opening trades are sent again', () => {
  const { venue, trader, rows, userEvents } = openVenue();
  trader.buy(101, MNQ, 1);
  venue.setPrice(MNQ, 21_010);
  trader.buy(101, MNQ, 2);
  venue.setPrice(MNQ, 21_005);
  const [first, second] = venue.trades(101);
  userEvents.length = 0;
  trader.sell(101, MNQ, 2);

  expect(rows('Trade')).toMatchObject([
    { action: 0, data: { size: 1, profitAndLoss: 10, fees: 0.36, commissions: 0.25 } },
    { action: 0, data: { size: 1, profitAndLoss: -10 } },
    { action: 1, data: { id: first?.id } },
    { action: 1, data: { id: second?.id, size: 2 } },
  ]);
  expect(venue.positions(101)).toMatchObject([{ size: 1, averagePrice: 21_010 }]);
  expect(venue.balance(101)).toBe(49_996.95);
  expect(venue.balance(102)).toBe(50_000);
});

test('a reversal is one row with the same id, and flat is a removal with a stale price', () => {
  const { venue, trader, rows } = openVenue();
  trader.buy(101, MNQ, 1);
  trader.sell(101, MNQ, 3);
  venue.setPrice(MNQ, 20_990);
  trader.close(101, MNQ);
  const id = rows('Position')[0]?.data.id;
  expect(rows('Position')).toMatchObject([
    { action: 1, data: { id, type: 1, size: 1, contractDisplayName: 'MNQH27' } },
    { action: 1, data: { id, type: 2, size: 2 } },
    { action: 2, data: { id, type: 0, size: 0, averagePrice: 21_000 } },
  ]);
  expect(venue.trades(101).map((trade) => trade.profitAndLoss)).toEqual([null, 0, null, 40]);
});

test('the hub omits nulls and has finer times than REST', () => {
  const { venue, trader, rows, clock } = openVenue();
  clock.advance(250);
  trader.buy(101, MNQ, 1);
  const hubRow = rows('Trade')[0]?.data;
  expect(hubRow).not.toHaveProperty('profitAndLoss');
  expect(hubRow?.creationTimestamp).toMatch(/^2027-01-12T15:00:00\.250\d{4}\+00:00$/);
  expect(hubRow?.id).toBeGreaterThan(2 ** 31);
  expect(venue.call('Trade/search', { accountId: 101 }).trades).toMatchObject([
    { profitAndLoss: null, creationTimestamp: expect.stringMatching(/\.250\d{3}\+00:00$/) },
  ]);
});

test('a fractional tick value stays exact', () => {
  const { venue, trader } = openVenue();
  const note = 'CON.F.US.TYA.H27';
  trader.sell(101, note, 3);
  venue.setPrice(note, 110.015625);
  trader.close(101, note);
  expect(venue.realizedPnl(101)).toBe(-58.275);
});

test('seeded trades are silent, and a void undoes one', () => {
  const { venue, userEvents, rows } = openVenue();
  venue.seedTrade({ ...HELD, profitAndLoss: -300, at: START - 86_400_000 });
  const [today] = venue.seedTrade({ ...HELD, profitAndLoss: -100 });
  venue.seedTrade({ ...HELD, side: 'sell', size: 2, price: 21_050, at: START - 1000 });
  expect(userEvents).toEqual([]);
  expect(venue.positionSize(101, MNQ)).toBe(-2);
  expect(venue.realizedPnl(101, START - 1000)).toBe(-101.83);
  const { trades } = venue.call('Trade/search', { accountId: 101, startTimestamp: '2027-01-12T00:00:00Z' });
  expect(trades).toMatchObject([{ profitAndLoss: -100 }, { price: 21_050 }]);

  venue.voidTrade(today?.id ?? 0);
  expect(rows('Trade')).toMatchObject([{ action: 1, data: { voided: true } }]);
  expect(venue.realizedPnl(101, START - 1000)).toBe(-1.22);
  expect(venue.balance(101)).toBe(49_698.17);
});

test('the seed alone decides the order of rows, and the last balance is the true one', () => {
  const run = (seed: number) => {
    const { trader, userEvents, rows } = openVenue({ seed });
    trader.buy(101, MNQ, 1);
    expect(rows('Account').at(-1)?.data.balance).toBe(49_999.39);
    return userEvents;
  };
  expect(run(7)).toEqual(run(7));
  const firstRows = Array.from({ length: 40 }, (_, seed) => run(seed)[1]?.target);
  expect(new Set(firstRows).size).toBe(4);
});

test('once flat, the result equals the cash that changed hands', () => {
  const fill = fc.record({
    ticks: fc.integer({ min: -200, max: 200 }),
    size: fc.integer({ min: -5, max: 5 }),
  });
  const property = fc.property(fc.array(fill), (fills) => {
    const { venue, trader } = openVenue();
    const rty = 'CON.F.US.RTY.H27';
    const net = fills.reduce((sum, { size }) => sum + size, 0);
    let cents = 0;
    for (const { ticks, size } of [...fills, { ticks: 0, size: -net }]) {
      if (size === 0) continue;
      venue.setPrice(rty, 2300 + ticks * 0.1);
      trader.place({
        accountId: 101,
        contractId: rty,
        side: size > 0 ? 'buy' : 'sell',
        size: Math.abs(size),
      });
      cents -= size * ticks * 500 + Math.abs(size) * 190;
    }
    expect(venue.isFlat(101)).toBe(true);
    expect(venue.realizedPnl(101)).toBe(cents / 100);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a listener may trade, and later listeners still hear events in order', async () => {
  const { venue, trader } = openVenue();
  const sizes: unknown[] = [];
  venue.onUserEvent(() => trader.close(101, MNQ));
  venue.onUserEvent(({ target, arguments: [row] }) => {
    if (target === 'GatewayUserPosition') sizes.push(row.data.size);
  });
  const closed = venue.until(() => venue.trades(101).length === 2);
  trader.buy(101, MNQ, 2);
  await closed;
  expect(sizes).toEqual([2, 0]);
});

test('scripting mistakes name their cause and change nothing', () => {
  const { venue, trader } = openVenue();
  expect(() => trader.buy(999, MNQ, 1)).toThrow('no account 999');
  expect(() => venue.setPrice('MNQ', 1)).toThrow('no contract MNQ');
  expect(() => venue.quote(MNQ, { bid: 20_000, ask: 20_000.1 })).toThrow('tick is 0.25');
  expect(() => venue.setFills({ maxSize: 0 })).toThrow('maxSize');
  expect(() => venue.call('Order/cancel', { accountId: '101' })).toThrow(/accountId.*orderId/);
  expect(venue.prices(MNQ).bid).toBe(21_000);
});
