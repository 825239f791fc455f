import { expect, test } from 'vitest';
import { HELD, MNQ, openVenue } from './open-venue.js';

const BARS = {
  contractId: MNQ,
  startTime: '2027-01-12T15:00:00Z',
  endTime: '2027-01-13T00:00:00Z',
  unit: 2,
  unitNumber: 1,
  limit: 10,
  includePartialBar: true,
};

test('a restricted account is missing from the active ones', () => {
  const { venue, rows } = openVenue();
  venue.updateAccount(102, { canTrade: false });
  expect(rows('Account')).toMatchObject([{ data: { id: 102, canTrade: false } }]);
  expect(venue.call('Account/search', { onlyActiveAccounts: true }).accounts).toMatchObject([{ id: 101 }]);
  expect(venue.call('Account/search', { onlyActiveAccounts: false }).accounts).toHaveLength(2);
});

test("contracts are found by ticker, and one venue's own do not reach another", () => {
  const gold = { id: 'CON.F.US.GCE.J27', name: 'GCJ7', tickSize: 0.1, tickValue: 10, price: 2700 };
  const { venue } = openVenue({ contracts: [gold] });
  expect(venue.call('Contract/search', { searchText: 'mcl' }).contracts).toMatchObject([
    { name: 'MCLH7', symbolId: 'F.US.MCLE', activeContract: true },
    { name: 'MCLM7', activeContract: false },
  ]);
  expect(venue.call('Contract/searchById', { contractId: gold.id }).contract).toMatchObject({
    tickValue: 10,
  });
  expect(openVenue().venue.call('Contract/searchById', { contractId: gold.id }).errorCode).toBe(1);
});

test('order queries filter and page', () => {
  const { venue, trader } = openVenue();
  trader.buy(101, MNQ, 1);
  const ids = Array.from(
    { length: 105 },
    () => trader.buy(101, MNQ, 1, { type: 'limit', limitPrice: 100 }).id,
  );
  const query = { filter: { accountId: 101, statuses: [1] }, pageSize: 1000, includeTotalCount: true };
  expect(venue.call('Order/v2/query', query).orders).toHaveLength(100);
  expect(venue.call('Order/v2/query', { ...query, pageOffset: 100 })).toMatchObject({
    orders: ids.slice(100).map((id) => ({ id })),
    totalCount: 105,
  });
  expect(venue.call('Order/search', { ...HELD, startTimestamp: BARS.startTime }).orders).toHaveLength(106);
  expect(venue.call('Order/search', { ...HELD, startTimestamp: BARS.endTime }).orders).toEqual([]);
});

test('bars are built from prices, newest first', () => {
  const { venue, clock } = openVenue();
  for (const price of [21_000, 21_010, 20_990, 21_005, 21_020]) {
    venue.print(MNQ, { price, volume: 2 });
    clock.advance(15_000);
  }
  const bars = (changes: object) => venue.call('History/retrieveBars', { ...BARS, ...changes });
  const finished = { t: '2027-01-12T15:00:00+00:00', o: 21_000, h: 21_010, l: 20_990, c: 21_005, v: 8 };
  expect(bars({}).bars).toEqual([expect.objectContaining({ c: 21_020 }), finished]);
  expect(bars({ includePartialBar: false }).bars).toEqual([finished]);
  expect(bars({ limit: 1 }).bars).toMatchObject([{ c: 21_020 }]);
  expect(bars({ unit: 7, unitNumber: 4, includePartialBar: false }).bars).toEqual([finished]);
  expect(bars({ unit: 5 }).bars).toMatchObject([{ t: '2027-01-10T00:00:00+00:00', v: 10 }]);
  expect(bars({ unit: 6 }).bars).toMatchObject([{ t: '2027-01-01T00:00:00+00:00', v: 10 }]);
  const faults = [{ contractId: 'none' }, { unit: 8 }, { unitNumber: 0 }, { limit: 20_001 }];
  expect(faults.map((fault) => bars(fault).errorCode)).toEqual([1, 2, 3, 4]);
});

test('quotes are partial, and depth sends only the levels that changed', () => {
  const { venue, marketEvents } = openVenue();
  venue.quote(MNQ, { bid: 20_999 });
  expect(marketEvents[0]?.arguments[1]).toEqual({
    symbol: 'F.US.MNQ',
    contract: MNQ,
    bestBid: 20_999,
    timestamp: '2027-01-12T15:00:00+00:00',
    lastUpdated: '2027-01-12T15:00:00+00:00',
  });
  venue.setBook(MNQ, { bids: [[20_999, 5]], asks: [[21_000, 7]] });
  venue.setBook(MNQ, { bids: [], asks: [[21_000, 7]] });
  expect(marketEvents[2]?.arguments[1]).toMatchObject([{ type: 2, price: 20_999, volume: 0 }]);
  expect(venue.snapshot(MNQ).depth.arguments[1]).toMatchObject([{ type: 6 }, null, { type: 1, volume: 7 }]);
});

test('the random market repeats for a seed, and stops when told', () => {
  const run = (seed: number) => {
    const { venue, clock, marketEvents } = openVenue({ seed });
    const stop = venue.startRandomMarket({ contractIds: [MNQ, 'CON.F.US.MCLE.H27'] });
    clock.advance(5000);
    stop();
    expect(clock.timerCount()).toBe(0);
    return marketEvents;
  };
  expect(run(3)).toEqual(run(3));
  expect(run(3)).not.toEqual(run(4));
  expect(new Set(run(3).map(({ target }) => target)).size).toBe(3);
});

test('a token lasts 24 hours, and outlives a renewal', () => {
  const { venue, clock } = openVenue();
  const token = String(venue.call('Auth/loginKey', { userName: venue.userName, apiKey: venue.apiKey }).token);
  clock.advance(20 * 3_600_000);
  const renewed = String(venue.call('Auth/validate', {}, token).newToken);
  expect(venue.acceptsToken(token)).toBe(true);
  clock.advance(4 * 3_600_000);
  expect(venue.call('Auth/validate', {}, token).errorCode).toBe(3);
  expect(venue.acceptsToken(renewed)).toBe(true);
  venue.call('Auth/logout', {}, renewed);
  expect(venue.acceptsToken(renewed)).toBe(false);
});
