import type { OrderRequest } from '@riskrail/core';
import {
  dailyRealizedLoss,
  hedgeGuard,
  maxContracts,
  symbolBlocks,
  tradeFrequencyLimit,
} from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { ES, MES, MNQ, openDesk, startDesk, until } from './desk.js';

const buy: OrderRequest = { accountId: 101, contractId: MNQ, side: 'buy', type: 'market', size: 1 };
const sell: OrderRequest = { ...buy, side: 'sell' };
const limitOf3 = maxContracts({ limit: 3 });
const tenTimes = <Value>(make: () => Value) => Array.from({ length: 10 }, make);

describe('checkOrder', () => {
  it('counts positions and working entries, and not stops or targets', async () => {
    const { manager, trader, hold, settle } = await startDesk({ rules: [limitOf3] });
    await hold(1);
    trader.place({ ...sell, type: 'stop', stopPrice: 20_000 });
    trader.place({ ...sell, type: 'limit', limitPrice: 22_000 });
    trader.place({ ...buy, contractId: ES, type: 'limit', limitPrice: 5_000 });
    await settle();
    expect(manager.checkOrder(buy).isOk()).toBe(true);
    expect(manager.checkOrder({ ...buy, size: 2 })._unsafeUnwrapErr()).toMatchObject({
      code: 'rule_breach',
      rule: 'max_contracts',
      reason: expect.stringMatching(/4 contracts; the limit is 3/),
    });
    // Selling 2 leaves short 1, and the stop and the target then add to that.
    expect([1, 2].map((size) => manager.checkOrder({ ...sell, size }).isOk())).toEqual([true, false]);
  });

  it('refuses entries under a lock, in its symbol only, and passes every true exit', async () => {
    const { manager, hold } = await startDesk();
    await hold(2);
    manager.lock(101, { kind: 'cooldown', symbol: '/mnq', forMs: 60_000, reason: 'Tea' });
    expect(manager.checkOrder(buy)._unsafeUnwrapErr()).toMatchObject({
      code: 'locked',
      rule: 'manual',
      reason: 'Tea',
    });
    expect(manager.checkOrder({ ...buy, contractId: MES }).isOk()).toBe(true);
    expect(manager.checkOrder({ ...sell, size: 2 }).isOk()).toBe(true);
    expect(manager.checkOrder({ ...sell, size: 2, type: 'stop', stopPrice: 20_000 }).isOk()).toBe(true);
    expect(manager.checkOrder({ ...sell, size: 3 }).isOk()).toBe(false);
  });

  it('refuses entries while state is unknown, and still passes exits', async () => {
    const { manager, faults, hold, pass } = await openDesk();
    expect(manager.checkOrder(buy)._unsafeUnwrapErr().code).toBe('state_unknown');
    await manager.start();
    await hold(1);
    faults.networkDown();
    await pass(1_500);
    expect(manager.checkOrder(buy)._unsafeUnwrapErr().code).toBe('state_unknown');
    expect(manager.checkOrder(sell).isOk()).toBe(true);
  });

  it('asks the same rules: symbols and hedges, but not those that observe', async () => {
    const rules = [
      symbolBlocks({ blockedSymbols: ['es'] }),
      hedgeGuard(),
      maxContracts({ limit: 1, mode: 'observe' }),
    ];
    const { manager, hold } = await startDesk({
      rules,
      simulator: {
        accounts: [
          { id: 101, name: 'A' },
          { id: 102, name: 'B' },
        ],
      },
    });
    await hold(1, MNQ, 102);
    const ruleOf = (order: OrderRequest) =>
      manager.checkOrder(order).match(
        () => null,
        ({ rule }) => rule,
      );
    expect([{ ...buy, contractId: ES }, sell, { ...buy, size: 9 }].map(ruleOf)).toEqual([
      'symbol_blocks',
      'hedge_guard',
      null,
    ]);
  });

  it.each([
    [{ size: 0 }, 'invalid_order', /size/],
    [{ size: 1.5 }, 'invalid_order', /size/],
    [{ size: Number.NaN }, 'invalid_order', /size/],
    [{ side: 'long' }, 'invalid_order', /side.*buy.*sell/],
    [{ stopLosTicks: 8 }, 'invalid_order', /stopLosTicks/],
    [{ accountId: 7 }, 'unknown_account', /7 is not under guard/],
  ])('refuses %o', async (change, code, reason) => {
    const { manager } = await startDesk();
    expect(manager.checkOrder({ ...buy, ...change } as never)._unsafeUnwrapErr()).toMatchObject({
      code,
      reason: expect.stringMatching(reason),
    });
  });
});

describe('placeOrder', () => {
  it.each([1, 2, 3])(
    'sends exactly three of ten racing entries under a limit of 3 (seed %i)',
    async (seed) => {
      const { manager, simulator, venue, settle, closes } = await startDesk({
        rules: [limitOf3],
        simulator: { seed },
      });
      const passedMeanwhile: boolean[] = [];
      manager.on('*', () => passedMeanwhile.push(manager.checkOrder(buy).isOk()));
      const results = await Promise.all(tenTimes(() => manager.placeOrder(buy)));
      await settle();
      expect(results.filter((result) => result.isOk())).toHaveLength(3);
      expect([venue.positionSize(101, MNQ), closes().length, passedMeanwhile.includes(true)]).toEqual([
        3,
        0,
        false,
      ]);
      expect(new Set(simulator.requests('Order/place').map(({ body }) => body.customTag)).size).toBe(3);

      await manager.placeOrder(sell);
      await settle();
      expect([1, 2].map((size) => manager.checkOrder({ ...buy, size }).isOk())).toEqual([true, false]);
    },
  );

  it('counts racing entries toward the trade limit', async () => {
    const { manager } = await startDesk({ rules: [tradeFrequencyLimit({ limits: { perMinute: 2 } })] });
    const results = await Promise.all(tenTimes(() => manager.placeOrder(buy)));
    expect(results.filter((result) => result.isOk())).toHaveLength(2);
  });

  it('passes one of ten racing sells as the exit of one long', async () => {
    const { manager, venue, hold } = await startDesk();
    await hold(1);
    manager.lock(101, { kind: 'cooldown' });
    const results = await Promise.all(tenTimes(() => manager.placeOrder(sell)));
    expect([results.filter((result) => result.isOk()).length, venue.positionSize(101, MNQ)]).toEqual([1, 0]);
  });

  it('finds an order by its tag after an unclear reply, and does not resend it', async () => {
    const { manager, simulator, venue, faults } = await startDesk();
    faults.dropUserEvents();
    faults.loseNextReply('Order/place');
    const placed = (await manager.placeOrder(buy))._unsafeUnwrap();
    expect(venue.order(placed.orderId)).toMatchObject({ status: 'filled' });
    expect(simulator.requests('Order/place')).toHaveLength(1);
  });

  it('holds the room of an order that may be live, until reads have had time to show it', async () => {
    const { manager, simulator, faults, pass } = await startDesk({ rules: [maxContracts({ limit: 1 })] });
    faults.failNext('Order/place', { status: 502 });
    const placing = manager.placeOrder({ ...buy, tag: 'mine' });
    await pass(3_000);
    expect((await placing)._unsafeUnwrapErr()).toMatchObject({ retrySafe: false, tag: 'mine' });
    expect([manager.checkOrder(buy).isOk(), simulator.requests('Order/place').length]).toEqual([false, 1]);
    await pass(15_000);
    expect(manager.checkOrder(buy).isOk()).toBe(true);
  });

  it('frees the room of an order that is refused or cancelled', async () => {
    const { manager, trader, faults } = await startDesk({ rules: [maxContracts({ limit: 1 })] });
    faults.failNext('Order/place', { errorCode: 3 });
    expect((await manager.placeOrder(buy))._unsafeUnwrapErr().retrySafe).toBe(true);
    const { orderId } = (
      await manager.placeOrder({ ...buy, type: 'limit', limitPrice: 20_000 })
    )._unsafeUnwrap();
    expect(manager.checkOrder(buy).isOk()).toBe(false);
    trader.cancel(orderId);
    await until(() => manager.checkOrder(buy).isOk());
  });

  it('sends nothing under a daily lock', async () => {
    const { manager, simulator, lose, account } = await startDesk({
      rules: [dailyRealizedLoss({ limit: 500 })],
    });
    lose(600);
    await until(() => account().locks.length === 1 && account().positions.length === 0);
    expect((await manager.placeOrder(buy))._unsafeUnwrapErr()).toMatchObject({
      code: 'locked',
      rule: 'daily_realized_loss',
    });
    expect(simulator.requests('Order/place')).toEqual([]);
  });
});
