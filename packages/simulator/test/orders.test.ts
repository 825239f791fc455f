import { describe, expect, test } from 'vitest';
import { HELD, MNQ, openVenue } from './open-venue.js';

const BUY = { ...HELD, type: 2, side: 0, size: 1 };

describe('resting orders', () => {
  test('a limit fills at its price, and a stop at the market after a gap', () => {
    const { venue, trader, rows } = openVenue();
    const limit = trader.buy(101, MNQ, 1, { type: 'limit', limitPrice: 20_990 });
    const stop = trader.sell(102, MNQ, 1, { type: 'stop', stopPrice: 20_985 });
    expect(trader.modify(limit.id, { limitPrice: 20_980 })).toBe(true);
    venue.setPrice(MNQ, 20_985.25);
    expect(venue.trades(101).concat(venue.trades(102))).toEqual([]);
    venue.setPrice(MNQ, 20_970);
    expect(venue.order(limit.id).filledPrice).toBe(20_980);
    expect(venue.order(stop.id).filledPrice).toBe(20_970);
    const limitRows = rows('Order').filter(({ data }) => data.id === limit.id);
    expect(limitRows.map(({ data }) => data.status)).toEqual([1, 1, 2]);
  });

  test('market orders cross the spread, and join orders rest on it', () => {
    const { venue, trader } = openVenue();
    venue.quote(MNQ, { bid: 21_000, ask: 21_000.5 });
    expect(trader.buy(101, MNQ, 1).filledPrice).toBe(21_000.5);
    expect(trader.sell(101, MNQ, 1).filledPrice).toBe(21_000);
    expect(trader.buy(101, MNQ, 1, { type: 'join_bid' })).toMatchObject({
      status: 'open',
      limitPrice: 21_000,
    });
    expect(trader.sell(101, MNQ, 1, { type: 'join_ask' })).toMatchObject({ limitPrice: 21_000.5 });
  });

  test('a trailing stop is written as a price, read as a distance, and never retreats', () => {
    const { venue } = openVenue();
    venue.call('Order/place', { ...BUY, type: 5, side: 1, trailPrice: 20_990 });
    venue.setPrice(MNQ, 21_020);
    venue.setPrice(MNQ, 21_015);
    expect(venue.call('Order/searchOpen', HELD).orders).toMatchObject([
      { trailPrice: 10, trailDistance: 40, stopPrice: 21_010 },
    ]);
    venue.setPrice(MNQ, 21_010);
    expect(venue.positionSize(101, MNQ)).toBe(-1);
  });

  test('a script can fill part of one, and let the rest expire', () => {
    const { venue, trader } = openVenue();
    const { id } = trader.buy(101, MNQ, 3, { type: 'limit', limitPrice: 20_990 });
    venue.fillOrder(id, 1);
    expect(() => venue.fillOrder(id, 3)).toThrow('2 left');
    expect(trader.modify(id, { size: 1 })).toBe(false);
    venue.expireOrder(id);
    const { order } = venue.call('Order/searchById', { accountId: 101, orderId: id });
    expect(order).toMatchObject({ status: 4, fillVolume: 1, filledPrice: 20_990 });
  });
});

describe('brackets', () => {
  const entry = {
    ...BUY,
    type: 1,
    limitPrice: 20_990,
    stopLossBracket: { ticks: -8, type: 4 },
    takeProfitBracket: { ticks: 16, type: 1 },
  };

  test('legs hide until the parent fills, and one cancels the other', () => {
    const { venue } = openVenue();
    const { orderId } = venue.call('Order/place', entry);
    expect(venue.call('Order/searchOpen', HELD).orders).toMatchObject([{ id: orderId }]);
    venue.setPrice(MNQ, 20_990);
    expect(venue.call('Order/searchOpen', HELD).orders).toMatchObject([
      { stopPrice: 20_988, parentOrderId: orderId },
      { limitPrice: 20_994, parentOrderId: orderId },
    ]);
    venue.setPrice(MNQ, 20_994);
    expect(venue.orders(101).map(({ status }) => status)).toEqual(['filled', 'cancelled', 'filled']);
  });

  test('legs go with an unfilled parent', () => {
    const { venue } = openVenue();
    const { orderId } = venue.call('Order/place', entry);
    expect(venue.workingOrders(101)).toHaveLength(3);
    venue.call('Order/cancel', { accountId: 101, orderId });
    expect(venue.workingOrders(101)).toEqual([]);
  });
});

describe('closes', () => {
  test('a stop outlives the close and opens a new position', () => {
    const { venue, trader } = openVenue();
    trader.buy(101, MNQ, 2, { stopLossTicks: -40 });
    expect(venue.call('Position/closeContract', HELD)).toEqual({
      success: true,
      errorCode: 0,
      errorMessage: null,
    });
    venue.setPrice(MNQ, 20_990);
    expect(venue.positionSize(101, MNQ)).toBe(-2);
    expect(venue.trades(101).map(({ origin }) => origin)).toEqual(['trader', 'api_close', 'trader']);
  });

  test('a second close, sent before the first fills, sells twice', () => {
    const { venue, trader, clock } = openVenue();
    venue.setFills({ delayMs: 500, origin: 'api_close' });
    trader.buy(101, MNQ, 2);
    venue.call('Position/closeContract', HELD);
    venue.call('Position/closeContract', HELD);
    venue.setPrice(MNQ, 20_999);
    clock.advance(499);
    expect(venue.positionSize(101, MNQ)).toBe(2);
    clock.advance(1);
    expect(venue.positionSize(101, MNQ)).toBe(-2);
  });

  test.each([
    ['fill', 0],
    ['cancel', 3],
  ] as const)('partial fills with remainder "%s" leave %i', (remainder, left) => {
    const { venue, trader, clock } = openVenue();
    trader.buy(101, MNQ, 5);
    venue.setFills({ delayMs: 100, maxSize: 2, remainder });
    venue.call('Position/closeContract', HELD);
    clock.advance(100);
    expect(venue.positionSize(101, MNQ)).toBe(3);
    clock.advance(1000);
    expect(venue.positionSize(101, MNQ)).toBe(left);
    expect(venue.workingOrders(101)).toEqual([]);
  });

  test('held fills wait for their release, and then for the market to open', () => {
    const { venue, trader } = openVenue();
    venue.setFills({ delayMs: Number.POSITIVE_INFINITY, accountId: 101 });
    expect(trader.buy(102, MNQ, 1).status).toBe('filled');
    const { id } = trader.buy(101, MNQ, 1);
    venue.setMarketOpen(MNQ, false);
    venue.releaseFills();
    expect(venue.order(id).status).toBe('pending');
    venue.setMarketOpen(MNQ, true);
    expect(venue.order(id).status).toBe('filled');
  });
});

describe('refusals', () => {
  const SHUT = 'CON.F.US.MES.H27';
  const EXPIRED = 'CON.F.US.MNQ.Z26';
  const bracket = (ticks: number) => ({ ...BUY, stopLossBracket: { ticks, type: 4 } });
  const FILLED_ORDER = 3_000_000_001;

  test.each([
    ['Order/place', 1, { ...BUY, accountId: 9 }],
    ['Order/place', 2, { ...BUY, customTag: 'used' }],
    ['Order/place', 2, { ...BUY, size: 0 }],
    ['Order/place', 2, { ...BUY, type: 3 }],
    ['Order/place', 2, { ...BUY, type: 1 }],
    ['Order/place', 2, { ...BUY, type: 1, limitPrice: 20_000.1 }],
    ['Order/place', 2, { ...BUY, type: 4, stopPrice: 20_990 }],
    ['Order/place', 2, bracket(8)],
    ['Order/place', 2, bracket(-3)],
    ['Order/place', 2, { ...bracket(-8), accountId: 102 }],
    ['Order/place', 4, { ...BUY, accountId: 103 }],
    ['Order/place', 5, { ...BUY, contractId: SHUT }],
    ['Order/place', 8, { ...BUY, contractId: 'none' }],
    ['Order/place', 9, { ...BUY, contractId: EXPIRED }],
    ['Order/cancel', 2, { accountId: 101, orderId: 1 }],
    ['Order/cancel', 5, { accountId: 101, orderId: FILLED_ORDER }],
    ['Order/cancel', 6, { accountId: 102, orderId: 1 }],
    ['Order/modify', 3, { accountId: 101, orderId: FILLED_ORDER, size: 5 }],
    ['Position/closeContract', 2, { ...HELD, accountId: 103 }],
    ['Position/closeContract', 3, { ...HELD, contractId: 'none' }],
    ['Position/closeContract', 4, { ...HELD, contractId: EXPIRED }],
    ['Position/closeContract', 5, { ...HELD, contractId: SHUT }],
    ['Position/closeContract', 8, { ...HELD, accountId: 102 }],
    ['Position/partialCloseContract', 5, { ...HELD, size: 3 }],
    ['Position/partialCloseContract', 6, { ...HELD, contractId: SHUT, size: 1 }],
    ['Position/partialCloseContract', 9, { ...HELD, accountId: 102, size: 1 }],
  ] as const)('%s answers %i to %j', (call, errorCode, body) => {
    const { venue, trader } = openVenue({
      accounts: [101, { id: 102, follower: true, autoBrackets: false }, { id: 103, canTrade: false }],
      contracts: [{ id: EXPIRED, name: 'MNQZ6', tickSize: 0.25, tickValue: 0.5, price: 1, expired: true }],
    });
    trader.buy(101, MNQ, 2, { customTag: 'used' });
    trader.buy(102, MNQ, 2);
    trader.buy(101, SHUT, 2);
    venue.setMarketOpen(SHUT, false);
    expect(venue.call(call, body)).toMatchObject({ success: false, errorCode });
    expect(venue.trades(101)).toHaveLength(2);
  });

  test('a rejected order gets an id, goes pending then rejected, and uses its tag up', () => {
    const { venue, rows } = openVenue();
    const { orderId } = venue.call('Order/place', { ...BUY, type: 4, stopPrice: 1, customTag: 'once' });
    expect(rows('Order').map(({ data }) => [data.id, data.status])).toEqual([
      [orderId, 6],
      [orderId, 5],
    ]);
    expect(venue.call('Order/place', { ...BUY, customTag: 'once' }).success).toBe(false);
  });
});
