import { describeEvent, type OrderRequest } from '@riskrail/core';
import { defineRule, maxContracts, tradeFrequencyLimit } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { CLOSE, ES, MNQ, PARTIAL_CLOSE, startDesk, until } from './desk.js';

const NQ = 'CON.F.US.ENQ.H27';
const buy: OrderRequest = { accountId: 101, contractId: MNQ, side: 'buy', type: 'market', size: 1 };
const sell: OrderRequest = { ...buy, side: 'sell' };
const stop: OrderRequest = { ...sell, type: 'stop', stopPrice: 20_000 };
const bid: OrderRequest = { ...buy, type: 'limit', limitPrice: 20_000 };
const position = { accountId: 101, contractId: MNQ };
const limitOf3 = maxContracts({ limit: 3 });

const codeOf = (result) => (result.isOk() ? 'ok' : result.error.code);
const idOf = async (placing) => (await placing)._unsafeUnwrap().orderId;
const working = (venue) => venue.workingOrders(101).map(({ type, size }) => `${type} ${size}`);

async function inTurn(times: number, send: () => Promise<unknown>) {
  const codes = [];
  for (let count = 0; count < times; count++) codes.push(codeOf(await send()));
  return codes;
}

describe('exits', () => {
  it('passes a stop, its spare, and as many more as the limit could hold as entries', async () => {
    const { manager, hold } = await startDesk({ rules: [limitOf3] });
    await hold(1);
    expect(await inTurn(5, () => manager.placeOrder(stop))).toEqual(['ok', 'ok', 'ok', 'ok', 'rule_breach']);
  });

  it('passes a stop and a target with one spare each in a cooldown, and no reversal', async () => {
    const { manager, hold } = await startDesk({ rules: [limitOf3] });
    await hold(1);
    manager.lock(101, { kind: 'cooldown' });
    expect(codeOf(manager.checkOrder({ ...stop, size: 2 }))).toBe('locked');
    for (const exit of [stop, { ...sell, type: 'limit', limitPrice: 22_000 } as const])
      expect(await inTurn(3, () => manager.placeOrder(exit))).toEqual(['ok', 'ok', 'locked']);
  });

  it('lets a bot replace its stop again and again in a cooldown, with no row arriving', async () => {
    const { manager, venue, faults, hold, pass } = await startDesk();
    await hold(1);
    manager.lock(101, { kind: 'cooldown' });
    faults.dropUserEvents();
    let orderId = await idOf(manager.placeOrder(stop));
    for (const stopPrice of [20_001, 20_002, 20_003]) {
      const next = await idOf(manager.placeOrder({ ...stop, stopPrice }));
      await Promise.all([manager.cancelOrder({ accountId: 101, orderId }), pass(500)]);
      orderId = next;
    }
    expect(working(venue)).toEqual(['stop 1']);
  });

  it('passes a stop right behind its market entry, before any row has arrived', async () => {
    const { manager, venue, faults } = await startDesk({
      rules: [limitOf3, tradeFrequencyLimit({ limits: { perMinute: 1 } })],
    });
    faults.dropUserEvents();
    const placed = await Promise.all([buy, stop].map((order) => manager.placeOrder({ ...order, size: 3 })));
    expect([placed.map(codeOf), working(venue)]).toEqual([['ok', 'ok'], ['stop 3']]);
  });

  it.each([
    [0, 2, []],
    [1, 3, ['stop 1']],
  ])('withdraws the exit of a rejected entry (holding %i, with a stop of %i)', async (held, size, left) => {
    const { manager, venue, hold, simulator, settle } = await startDesk({
      simulator: { accounts: [{ id: 101, autoBrackets: false }] },
    });
    if (held > 0) await hold(held);
    const placed = await Promise.all([
      manager.placeOrder({ ...buy, size: 2, stopLossTicks: 40 }),
      manager.placeOrder({ ...stop, size }),
    ]);
    await until(() => simulator.requests(held > 0 ? 'Order/modify' : 'Order/cancel').length > 0);
    await settle();
    expect([placed.map(codeOf), working(venue)]).toEqual([['rejected', 'ok'], left]);
  });

  it('does not send a market exit once the entry that it followed is rejected', async () => {
    const { manager, venue, faults } = await startDesk();
    faults.failNext('Order/place', { errorCode: 2 });
    const placing = [manager.placeOrder(buy), manager.placeOrder(sell)];
    expect((await Promise.all(placing)).map(codeOf)).toEqual(['rejected', 'no_position']);
    expect(venue.positionSize(101, MNQ)).toBe(0);
  });

  it('counts the stop of a position that an order reverses, until it is cancelled', async () => {
    const { manager, hold } = await startDesk({ rules: [limitOf3] });
    await hold(3);
    const orderId = await idOf(manager.placeOrder({ ...stop, size: 3 }));
    expect(manager.checkOrder({ ...sell, size: 6 })._unsafeUnwrapErr().reason).toContain(
      `Would hold 6 contracts; the limit is 3. That counts the sell stop of 3 at 20000 (order ${orderId})`,
    );
    expect(manager.maxSize(sell)).toBe(3);
    await manager.cancelOrder({ accountId: 101, orderId });
    expect([manager.maxSize(sell), manager.maxSize(buy)]).toEqual([6, 0]);
  });

  it('can still cancel and close after entries have spent their share, and leaves the reserve', async () => {
    const { manager, venue, hold } = await startDesk();
    await hold(1);
    const orderId = await idOf(manager.placeOrder(bid));
    while ((await manager.placeOrder(bid)).isOk());
    expect(codeOf(await manager.cancelOrder({ accountId: 101, orderId }))).toBe('ok');
    expect(codeOf(await manager.closePosition(position))).toBe('ok');
    expect(await inTurn(60, () => manager.cancelOrder({ accountId: 101, orderId }))).toContain(
      'rate_limited',
    );
    expect(manager.status().budget?.remaining).toBeGreaterThanOrEqual(40);
    expect(venue.positionSize(101, MNQ)).toBe(0);
  });
});

describe('entries', () => {
  it('shows rules each order at its own price, weighted, with the P&L unchanged', async () => {
    const seen = [];
    const spy = defineRule({
      name: 'spy',
      evaluate(event, state) {
        if (event.type === 'order.proposed') seen.push(state);
        return null;
      },
    });
    const { manager, trader, venue, hold, settle, account } = await startDesk({ rules: [spy()] });
    venue.setPrice(MNQ, 21_000);
    await hold(1);
    venue.setPrice(MNQ, 21_040);
    trader.place({ ...bid, contractId: NQ, limitPrice: 19_000 });
    trader.place({ ...bid, contractId: ES, limitPrice: 5_000 });
    trader.place({ ...bid, limitPrice: 20_000 });
    await settle();
    manager.checkOrder({ ...buy, size: 2 });
    expect(seen[0].positions.map(({ symbol, size, averagePrice }) => [symbol, size, averagePrice])).toEqual([
      ['NQ', 1, 19_000],
      ['ES', 1, 5_000],
      ['MNQ', 4, (21_000 + 20_000 + 2 * 21_040) / 4],
    ]);
    expect([seen[0].totalPnl, seen[0].unrealizedPnl, seen[0].orders]).toEqual([account().totalPnl, 80, []]);
  });

  it('takes no offset under a net limit from an order that may never fill', async () => {
    const { manager } = await startDesk({ rules: [maxContracts({ limit: 3, countType: 'net' })] });
    await manager.placeOrder({ ...sell, contractId: ES, type: 'limit', limitPrice: 9_000, size: 3 });
    expect(manager.maxSize(buy)).toBe(3);
  });

  it('refuses an entry when an enforcing rule throws, and still passes exits', async () => {
    const broken = defineRule({
      name: 'broken',
      evaluate() {
        throw new Error('oops');
      },
    });
    const { manager, hold } = await startDesk({ rules: [broken()] });
    await hold(1);
    expect((await manager.placeOrder(buy))._unsafeUnwrapErr()).toMatchObject({
      code: 'rule_failed',
      rule: 'broken',
    });
    expect([codeOf(manager.checkOrder(stop)), manager.maxSize(buy), manager.maxSize(sell)]).toEqual([
      'ok',
      0,
      1,
    ]);
    manager.updateRules([broken({ mode: 'observe' })]);
    expect(manager.maxSize(buy)).toBe(100_000);
  });

  it("sends what was judged, with the bot's tag and brackets, and returns the gateway's answer", async () => {
    const { manager, simulator, faults } = await startDesk({
      simulator: { accounts: [{ id: 101, autoBrackets: true }] },
    });
    const order = {
      ...buy,
      tag: 'mine',
      stopLossTicks: 40,
      stopLossType: 'trailing_stop',
      takeProfitTicks: 80,
    } as const;
    await manager.placeOrder(order);
    expect(simulator.requests('Order/place')[0]?.body).toMatchObject({
      customTag: 'mine',
      stopLossBracket: { ticks: -40, type: 5 },
      takeProfitBracket: { ticks: 80, type: 1 },
    });
    faults.failNext('Order/place', { errorCode: 6, errorMessage: 'Busy' });
    expect((await manager.placeOrder(buy, { lookUp: false }))._unsafeUnwrapErr()).toMatchObject({
      retrySafe: false,
      answer: { httpStatus: 200, errorCode: 6, errorMessage: 'Busy' },
    });
  });
});

describe('modifyOrder', () => {
  it('judges a change as the order that it results in, racing changes included', async () => {
    const { manager, venue } = await startDesk({ rules: [limitOf3] });
    const [first, second] = [await idOf(manager.placeOrder(bid)), await idOf(manager.placeOrder(bid))];
    const resize = (orderId, size) => manager.modifyOrder({ accountId: 101, orderId, size });
    expect((await resize(first, 50))._unsafeUnwrapErr()).toMatchObject({
      code: 'rule_breach',
      rule: 'max_contracts',
    });
    expect((await Promise.all([resize(first, 2), resize(second, 2)])).map(codeOf)).toEqual([
      'ok',
      'rule_breach',
    ]);
    expect([codeOf(await resize(first, 1)), codeOf(await resize(second, 2))]).toEqual(['ok', 'ok']);
    expect(working(venue)).toEqual(['limit 1', 'limit 2']);
  });

  it('passes a smaller entry and a tighter stop whatever the rules say', async () => {
    const { manager, hold } = await startDesk();
    await hold(1);
    const entry = { accountId: 101, orderId: await idOf(manager.placeOrder({ ...bid, size: 9 })) };
    const reversal = { accountId: 101, orderId: await idOf(manager.placeOrder({ ...stop, size: 9 })) };
    manager.updateRules([limitOf3]);
    const changes = [
      { ...entry, size: 8 },
      { ...entry, limitPrice: 20_001 },
      { ...reversal, stopPrice: 20_001 },
      { ...reversal, stopPrice: 19_999 },
      { ...reversal, stopPrice: 20_002, size: 10 },
    ];
    const codes = await inTurn(changes.length, () => manager.modifyOrder(changes.shift()));
    expect(codes).toEqual(['ok', 'rule_breach', 'ok', 'rule_breach', 'rule_breach']);
  });

  it('reads an order that the stream missed, and names one that is not there', async () => {
    const { manager, trader, faults, venue } = await startDesk({ rules: [limitOf3] });
    faults.dropUserEvents();
    trader.place(bid);
    const orderId = venue.workingOrders(101)[0].id;
    const changes = [{ orderId, size: 4 }, { orderId: 7, size: 1 }, { orderId }, { orderId, sise: 1 }];
    const codes = await inTurn(changes.length, () =>
      manager.modifyOrder({ accountId: 101, ...changes.shift() }),
    );
    expect(codes).toEqual(['rule_breach', 'order_not_found', 'invalid_order', 'invalid_order']);
  });
});

describe('closePosition', () => {
  it("sends one of several whole closes, Riskrail's own included", async () => {
    const { manager, venue, hold, closes, settle } = await startDesk();
    await hold(2);
    venue.setFills({ delayMs: Number.POSITIVE_INFINITY });
    const closing = [manager.closePosition(position), manager.closePosition(position)];
    manager.flatten(101);
    expect((await Promise.all(closing)).map(codeOf)).toEqual(['ok', 'ok']);
    venue.releaseFills();
    await settle();
    expect([closes().length, venue.positionSize(101, MNQ)]).toEqual([1, 0]);
    expect((await manager.closePosition(position))._unsafeUnwrap()).toEqual({ size: 0 });
  });

  it('has each partial close take from what the one before has left', async () => {
    const { manager, venue, hold, closes, settle } = await startDesk();
    await hold(3);
    const closed = await Promise.all([2, 2, 2].map((size) => manager.closePosition({ ...position, size })));
    await settle();
    expect(closed.map((result) => result._unsafeUnwrap().size)).toEqual([2, 1, null]);
    expect([closes().map(({ call }) => call), venue.positionSize(101, MNQ)]).toEqual([
      [PARTIAL_CLOSE, CLOSE],
      0,
    ]);
  });

  it("holds a rule's close back while one that was sent unseen may still fill", async () => {
    const { manager, venue, trader, faults, closes, pass } = await startDesk({ rules: [limitOf3] });
    const rows = faults.holdUserEvents();
    const restoreReads = faults.failNext('Position/searchOpen', { status: 503, times: 100 });
    trader.buy(101, MNQ, 5);
    const held = faults.holdNextRequest(CLOSE);
    const closing = manager.closePosition(position);
    await pass(750);
    restoreReads();
    rows.release();
    await pass(250);
    expect(venue.positionSize(101, MNQ)).toBe(5);
    held.release();
    await closing;
    await pass(3_000);
    expect([closes().map(({ call }) => call), venue.positionSize(101, MNQ)]).toEqual([[CLOSE], 0]);
  });

  it('closes a position whose entry is still on its way', async () => {
    const { manager, venue } = await startDesk();
    await Promise.all([manager.placeOrder(buy), manager.closePosition(position)]);
    expect([venue.trades(101).length, venue.positionSize(101, MNQ)]).toEqual([2, 0]);
  });

  it.each([
    [2, ['stop 1', 'limit 1']],
    [undefined, []],
  ])('leaves no exit too large after closing %s', async (size, left) => {
    const { manager, venue, hold, pass } = await startDesk();
    await hold(3);
    await manager.placeOrder({ ...stop, size: 3 });
    await manager.placeOrder({ ...sell, size: 3, type: 'limit', limitPrice: 22_000 });
    await manager.closePosition({ ...position, size });
    await pass(500);
    expect(working(venue)).toEqual(left);
  });

  it('does not repeat a close that the gateway refused, and leaves the stop', async () => {
    const { manager, venue, faults, hold, pass, closes } = await startDesk();
    await hold(1);
    await manager.placeOrder(stop);
    faults.failNext(CLOSE, { errorCode: 5 });
    expect((await manager.closePosition(position))._unsafeUnwrapErr().answer?.errorCode).toBe(5);
    await pass(3_000);
    expect([closes().length, working(venue)]).toEqual([1, ['stop 1']]);
  });
});

describe('order.refused', () => {
  it('is told for each refusal and no mere question, and is stored with repeats folded', async () => {
    const { manager, storage, eventsOf, settle, pass } = await startDesk({ rules: [limitOf3] });
    manager.checkOrder({ ...buy, size: 9 });
    manager.maxSize(buy);
    await inTurn(50, () => manager.placeOrder({ ...buy, size: 9 }, { by: 'scalper' }));
    await manager.placeOrder({ ...buy, size: 1n, tag: 'x'.repeat(1_000) } as never);
    const orderId = await idOf(manager.placeOrder(bid, { by: 'scalper' }));
    await settle();
    expect(eventsOf('order.refused')).toHaveLength(51);
    expect(eventsOf('order.refused')[0]).toMatchObject({
      order: { ...buy, size: 9 },
      code: 'rule_breach',
      rule: 'max_contracts',
    });
    await Promise.all([manager.stop(), pass(250)]);
    await storage.open();
    expect((await storage.readAudit({})).map(({ event }) => describeEvent(event)).sort()).toEqual([
      'Refused buy 9 MNQ market from scalper (Contract limit): Would hold 9 contracts; the limit is 3.',
      'Refused buy 9 MNQ market from scalper, 50 times (Contract limit): Would hold 9 contracts; the limit is 3.',
      expect.stringMatching(/^Refused buy MNQ market: It is not a valid order: size/),
      `scalper asked to place order ${orderId} buy 1 MNQ limit at 20000: accepted.`,
    ]);
  });
});
