import { expect, test } from 'vitest';
import { MNQ, openVenue } from './open-venue.js';

const STOP = { type: 'stop', stopPrice: 20_900 } as const;
const SINCE = { startTimestamp: '2020-01-01T00:00:00Z' };

test('a new order and a new trade are listed late, though the hub has told of them', () => {
  const { clock, venue, trader, rows } = openVenue();
  venue.setListLag({ newOrdersMs: 250, tradesMs: 500 });
  trader.buy(101, MNQ, 1);
  const { id } = trader.sell(101, MNQ, 1, STOP);
  expect(rows('Order').at(-1)?.data).toMatchObject({ id, status: 1 });
  clock.advance(249);
  expect(venue.call('Order/searchOpen', { accountId: 101 }).orders).toEqual([]);
  clock.advance(1);
  expect(venue.call('Order/searchOpen', { accountId: 101 }).orders).toMatchObject([{ id }]);
  expect(venue.call('Trade/search', { accountId: 101, ...SINCE }).trades).toEqual([]);
  clock.advance(250);
  expect(venue.call('Trade/search', { accountId: 101, ...SINCE }).trades).toHaveLength(1);
});

test('a closed position and an ended order stay listed as they last were', () => {
  const { clock, venue, trader } = openVenue();
  venue.setListLag({ closedPositionsMs: 1_000, endedOrdersMs: 1_000 });
  trader.buy(101, MNQ, 2);
  const { id } = trader.sell(101, MNQ, 2, STOP);
  venue.setPrice(MNQ, 20_900);
  clock.advance(999);
  expect(venue.isFlat(101)).toBe(true);
  expect(venue.call('Position/searchOpen', { accountId: 101 }).positions).toMatchObject([
    { size: 2, type: 1 },
  ]);
  expect(venue.lists(101).openOrders).toMatchObject([{ id, status: 'open', filledSize: 0 }]);
  clock.advance(1);
  expect(venue.lists(101)).toMatchObject({ positions: [], openOrders: [] });
});

test("the contract's next position takes the place of the closed one", () => {
  const { venue, trader } = openVenue();
  venue.setListLag({ closedPositionsMs: 1_000 });
  trader.buy(101, MNQ, 2);
  trader.close(101, MNQ);
  trader.sell(101, MNQ, 1);
  expect(venue.lists(101).positions).toMatchObject([{ size: -1 }]);
});

test('a negative lag is refused by name', () => {
  expect(() => openVenue().venue.setListLag({ tradesMs: -1 })).toThrow(
    'tradesMs must be zero or more, not -1.',
  );
});
