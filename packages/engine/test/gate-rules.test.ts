import type { OrderRequest } from '@riskrail/core';
import {
  dailyRealizedLoss,
  orderLimits,
  riskAtStop,
  tradeManagement,
  trailingDrawdown,
} from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { MES, MNQ, startDesk } from './desk.js';

const buy: OrderRequest = { accountId: 101, contractId: MNQ, side: 'buy', type: 'market', size: 1 };
const stop: OrderRequest = { ...buy, side: 'sell', type: 'stop', stopPrice: 20_950 };
const free = { id: MNQ, name: 'MNQH7', tickSize: 0.25, tickValue: 0.5, price: 21_000, fee: 0, commission: 0 };
const simulator = { accounts: [{ id: 101, autoBrackets: true }], contracts: [free] };
const upTo200 = riskAtStop({ maxPerTrade: 200 });

const ruleOf = (result) => (result.isOk() ? null : result.error.rule);

async function deskAt21000(rules) {
  const desk = await startDesk({ rules, simulator });
  desk.venue.setPrice(MNQ, 21_000);
  return desk;
}

describe('risk_at_stop', () => {
  it('sizes an entry by its stop, and counts entries in flight and what is held', async () => {
    const { manager, settle } = await deskAt21000([upTo200]);
    expect(
      [200, 201].map((stopLossTicks) => ruleOf(manager.checkOrder({ ...buy, size: 2, stopLossTicks }))),
    ).toEqual([null, 'risk_at_stop']);
    expect(manager.maxSize({ ...buy, stopLossTicks: 100 })).toBe(4);
    const placing = manager.placeOrder({ ...buy, stopLossTicks: 200 });
    expect(manager.maxSize({ ...buy, stopLossTicks: 100 })).toBe(2);
    await placing;
    await settle();
    expect(manager.maxSize({ ...buy, stopLossTicks: 100 })).toBe(2);
  });

  it("judges an entry by trade_management's stop, and a resting one by its own bracket", async () => {
    const { manager, trader, venue, settle } = await deskAt21000([
      upTo200,
      tradeManagement({ autoStopLoss: { ticks: 50 } }),
    ]);
    expect(manager.maxSize(buy)).toBe(8);
    trader.place({ ...buy, type: 'limit', limitPrice: 20_000, stopLossTicks: -200 });
    await settle();
    const entry = { accountId: 101, orderId: venue.workingOrders(101)[0].id };
    expect(ruleOf(await manager.modifyOrder({ ...entry, size: 3 }))).toBe('risk_at_stop');
    expect(ruleOf(await manager.modifyOrder({ ...entry, size: 2 }))).toBeNull();
  });

  it('passes a new stop however far, and a tighter one, but none widened past the limit', async () => {
    const { manager, hold } = await deskAt21000([riskAtStop({ maxPerTrade: 200, requireStop: true })]);
    await hold(2);
    const { orderId } = (await manager.placeOrder({ ...stop, size: 2, stopPrice: 19_000 }))._unsafeUnwrap();
    const rules = [];
    for (const stopPrice of [20_000, 20_990, 20_950, 20_949.75])
      rules.push(ruleOf(await manager.modifyOrder({ accountId: 101, orderId, stopPrice })));
    expect(rules).toEqual([null, null, null, 'risk_at_stop']);
  });

  it.each([
    [dailyRealizedLoss({ limit: 500 })],
    [trailingDrawdown({ maxLoss: 700, buffer: 200, startingBalance: 50_000 })],
  ])('keeps all stops within the room that $name leaves', async (limit) => {
    const { manager, lose, settle } = await deskAt21000([limit, riskAtStop({ withinRoom: true })]);
    lose(400);
    await settle();
    expect([199, 200].map((stopLossTicks) => ruleOf(manager.checkOrder({ ...buy, stopLossTicks })))).toEqual([
      null,
      'risk_at_stop',
    ]);
    void manager.placeOrder({ ...buy, contractId: MES, stopLossTicks: 40 });
    expect(manager.maxSize({ ...buy, stopLossTicks: 20 })).toBe(4);
  });

  it.each([
    ['reduce_size', 2, 20_950],
    ['tighten_stop', 4, 20_975],
  ] as const)('%s leaves %i under a stop at %i', async (enforcement, size, stopPrice) => {
    const { trader, venue, hold, pass } = await deskAt21000([riskAtStop({ maxPerTrade: 200, enforcement })]);
    await hold(4);
    trader.place({ ...stop, size: 4 });
    await pass(6_500);
    expect([venue.positionSize(101, MNQ), venue.workingOrders(101)]).toMatchObject([
      size,
      [{ size, stopPrice }],
    ]);
  });

  it('is shown, with the room after it, while the rule is off', async () => {
    const { trader, hold, settle, account } = await deskAt21000([
      dailyRealizedLoss({ limit: 500, includeFees: false }),
    ]);
    expect(account()).toMatchObject({ riskAtStop: 0, roomAfterStops: 500 });
    await hold(2);
    trader.place(stop);
    await settle();
    expect(account()).toMatchObject({
      riskAtStop: null,
      roomAfterStops: null,
      positions: [{ riskAtStop: null }],
    });
    trader.place({ ...stop, stopPrice: 20_990 });
    await settle();
    expect(account()).toMatchObject({
      riskAtStop: 120,
      roomAfterStops: 380,
      positions: [{ riskAtStop: 120 }],
    });
  });
});

describe('order_limits', () => {
  it('bands a limit order round a price that it fetches once, and passes it when there is none', async () => {
    const {
      manager,
      venue,
      faults,
      simulator: gateway,
    } = await deskAt21000([orderLimits({ priceBandTicks: 40 })]);
    venue.print(MNQ, { price: 21_000, volume: 1 });
    const prices = [21_010.25, 21_010, 20_000];
    const placed = await Promise.all(
      prices.map((limitPrice) => manager.placeOrder({ ...buy, type: 'limit', limitPrice })),
    );
    expect([placed.map(ruleOf), gateway.requests('History/retrieveBars').length]).toEqual([
      ['order_limits', null, null],
      1,
    ]);
    const { orderId } = placed[2]._unsafeUnwrap();
    expect(ruleOf(await manager.modifyOrder({ accountId: 101, orderId, limitPrice: 210_000 }))).toBe(
      'order_limits',
    );
    faults.failNext('History/retrieveBars', { errorCode: 1 });
    expect(
      (await manager.placeOrder({ ...buy, contractId: MES, type: 'limit', limitPrice: 99_000 })).isOk(),
    ).toBe(true);
  });

  it('refuses a repeat and a flood of entries, and never an exit', async () => {
    const { manager, clock, settle } = await deskAt21000([
      orderLimits({ maxSize: 2, maxPerMinute: 2, duplicateWithin: '2s' }),
    ]);
    const twice = await Promise.all(['a', 'b'].map((tag) => manager.placeOrder({ ...buy, size: 2, tag })));
    expect(twice[1]._unsafeUnwrapErr().reason).toBe('The same order was sent less than 2s ago');
    expect(manager.maxSize(buy)).toBe(1);
    await clock.advance(2_000);
    expect(ruleOf(await manager.placeOrder({ ...buy, size: 2 }))).toBeNull();
    await settle();
    expect(manager.checkOrder(buy)._unsafeUnwrapErr().reason).toBe(
      'Would send 3 entries in a minute; the limit is 2',
    );
    expect(ruleOf(await manager.placeOrder({ ...buy, side: 'sell', size: 4 }))).toBeNull();
  });
});
