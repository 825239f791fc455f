import { describe, expect, it } from 'vitest';
import { BUY, eventually, guardedGateway, MNQ } from './guarded-gateway.js';

const POSITION = { accountId: 101, contractId: MNQ };
const RESTING = { ...BUY, type: 1, limitPrice: 20_000 };
const STOP = { ...BUY, side: 1, type: 4, stopPrice: 20_900 };

describe('orders', () => {
  it("sends an order on with its tag and brackets, and refuses an oversized one in the gateway's envelope", async () => {
    const { logIn, simulator, venue, events, gateway } = await guardedGateway();
    venue.updateAccount(101, { autoBrackets: true });
    const bot = await logIn('scalper-key');
    const brackets = { stopLossBracket: { ticks: -40, type: 5 }, takeProfitBracket: { ticks: 80, type: 1 } };
    const order = { ...RESTING, customTag: 'mine', ...brackets };
    const placed = await bot.call('Order/place', order);
    expect(placed).toEqual({
      orderId: venue.orders(101)[0].id,
      success: true,
      errorCode: 0,
      errorMessage: null,
    });

    const response = await bot.post('Order/place', { ...BUY, size: 50 });
    const refusal = await response.json();
    const changed = await bot.call('Order/modify', { accountId: 101, orderId: placed.orderId, size: 50 });
    await eventually(() => expect(events.filter(({ type }) => type === 'order.refused')).toHaveLength(2));
    const [first, second] = events.filter(({ type }) => type === 'order.refused');
    expect([first.by, first.rule, response.status]).toEqual(['scalper', 'max_contracts', 200]);
    expect(refusal).toEqual({
      orderId: null,
      success: false,
      errorCode: 4,
      errorMessage: `Riskrail: ${first.reason}`,
    });
    expect(changed).toEqual({ success: false, errorCode: 3, errorMessage: `Riskrail: ${second.reason}` });
    expect(simulator.requests(({ call }) => /place|modify/.test(call)).map(({ body }) => body)).toEqual([
      order,
    ]);
    expect(events.find(({ type }) => type === 'order.sent')).toMatchObject({
      by: 'scalper',
      outcome: 'accepted',
    });
    expect(gateway.bots()).toMatchObject([
      {
        name: 'scalper',
        connected: true,
        orders: 1,
        refusals: 2,
        lastRefusal: second.reason,
        budget: { used: 1 },
      },
      { name: 'swing', connected: false, orders: 0, lastSeenAt: null },
    ]);
  });

  it('lets through no more than the limit of orders that come at once from two keys', async () => {
    const { logIn, venue } = await guardedGateway();
    const bots = [await logIn('scalper-key'), await logIn()];
    const replies = await Promise.all(
      [...bots, ...bots, ...bots, ...bots].map((bot) => bot.call('Order/place', BUY)),
    );
    expect(replies.filter(({ success }) => success)).toHaveLength(3);
    expect(venue.positionSize(101, MNQ)).toBe(3);
  });

  it('rejects what the gateway would reject, and mends nothing', async () => {
    const { logIn, simulator } = await guardedGateway();
    const bot = await logIn();
    for (const change of [
      { side: 2 },
      { type: 3 },
      { type: 1 },
      { stopLossBracket: { ticks: 40, type: 4 } },
      { stopLossBracket: { ticks: -40, type: 1 } },
      { side: 1, takeProfitBracket: { ticks: 40, type: 1 } },
    ]) {
      expect(await bot.call('Order/place', { ...BUY, ...change }), JSON.stringify(change)).toMatchObject({
        errorCode: 2,
        errorMessage: expect.stringMatching(/^Riskrail: /),
      });
    }
    expect(simulator.requests('Order/place')).toEqual([]);
  });

  it("hands back the gateway's own answer, and leaves an unclear outcome unclear", async () => {
    const { logIn, simulator, faults } = await guardedGateway({ rules: [] });
    const bot = await logIn();
    faults.failNext('Order/place', { errorCode: 3, errorMessage: `No funds for ${simulator.apiKey}` });
    expect(await bot.call('Order/place', BUY)).toMatchObject({
      errorCode: 3,
      errorMessage: 'No funds for [hidden]',
    });
    faults.failNext('Order/place', { errorCode: 6 });
    expect(await bot.call('Order/place', BUY)).toMatchObject({ success: false, errorCode: 6 });
    faults.failNext('Order/place', { status: 504 });
    expect((await bot.post('Order/place', BUY)).status).toBe(504);
    faults.loseNextReply('Order/place');
    expect(await bot.call('Order/place', BUY)).toMatchObject({
      errorCode: 7,
      errorMessage: expect.stringContaining('may have'),
    });
    expect(simulator.requests('Order/place')).toHaveLength(4);

    faults.failNext('Order/place', { status: 401, times: 2 });
    expect(await bot.call('Order/place', BUY)).toMatchObject({ errorCode: 2 });
  });

  it('changes, cancels and closes, and leaves no stop too large', async () => {
    const { logIn, venue, simulator } = await guardedGateway();
    const bot = await logIn();
    await bot.call('Order/place', { ...BUY, size: 3 });
    const { orderId } = await bot.call('Order/place', { ...STOP, size: 3 });
    const stop = { accountId: 101, orderId };
    expect(await bot.call('Order/modify', { ...stop, size: null, stopPrice: '20950.25' })).toMatchObject({
      success: true,
    });
    expect(await bot.call('Position/partialCloseContract', { ...POSITION, size: 2 })).toMatchObject({
      success: true,
    });
    await simulator.until(() => venue.order(orderId).size === 1);
    expect(venue.order(orderId).stopPrice).toBe(20_950.25);

    expect(await bot.call('Position/closeContract', POSITION)).toMatchObject({ success: true });
    await simulator.until(() => venue.isFlat(101) && venue.workingOrders(101).length === 0);
    expect(await bot.call('Position/closeContract', POSITION)).toMatchObject({
      success: false,
      errorCode: 2,
    });
    expect(await bot.call('Position/partialCloseContract', { ...POSITION, size: 0 })).toMatchObject({
      errorCode: 5,
    });
    expect(await bot.call('Order/cancel', { ...stop, orderId: 5 })).toMatchObject({
      success: false,
      errorCode: 2,
    });
    const resting = await bot.call('Order/place', RESTING);
    expect(await bot.call('Order/cancel', { ...stop, orderId: resting.orderId })).toMatchObject({
      success: true,
    });
    expect(venue.workingOrders(101)).toEqual([]);
  });

  it('reaches only the accounts that are guarded and that its key names, as they come and go', async () => {
    const { logIn, simulator, manager } = await guardedGateway();
    const [scalper, swing] = [await logIn('scalper-key'), await logIn()];
    const listed = async (bot) => (await bot.call('Account/search')).accounts.map(({ id }) => id);
    expect([await listed(scalper), await listed(swing)]).toEqual([[101], [101, 102]]);
    const writes = [
      'Order/place',
      'Order/modify',
      'Order/cancel',
      'Position/closeContract',
      'Position/partialCloseContract',
    ];
    const reads = [
      'Order/search',
      'Order/searchOpen',
      'Order/searchById',
      'Position/searchOpen',
      'Trade/search',
    ];
    for (const name of [...writes, ...reads]) {
      expect(await scalper.call(name, { ...BUY, orderId: 1, accountId: 102 }), name).toMatchObject({
        errorCode: 1,
      });
      expect(await swing.call(name, { ...BUY, orderId: 1, accountId: 103 }), name).toMatchObject({
        errorCode: 1,
      });
    }
    expect(
      await scalper.call('Order/v2/query', { accountId: 101, Filter: { AccountId: 102 } }),
    ).toMatchObject({ errorCode: 1 });
    expect(simulator.requests(({ call, body }) => writes.includes(call) || body.accountId === 103)).toEqual(
      [],
    );

    manager.updateRules({ accounts: [101, 103] });
    expect(await listed(swing)).toEqual([101, 103]);
  });

  it('answers a runaway loop with 429 once its share is spent, and still lets it out', async () => {
    const { logIn, simulator, venue } = await guardedGateway({
      rules: [],
      client: { requestsPerMinute: 60 },
    });
    const bot = await logIn();
    let response = await bot.post('Order/place', BUY);
    while (response.status === 200) response = await bot.post('Order/place', BUY);
    expect(response.status).toBe(429);
    expect(Number(response.headers.get('retry-after'))).toSatisfy(
      (seconds) => Number.isInteger(seconds) && seconds > 1 && seconds <= 61,
    );

    expect(await bot.call('Order/place', STOP)).toMatchObject({ success: true });
    expect(await bot.call('Position/closeContract', POSITION)).toMatchObject({ success: true });
    expect(venue.positionSize(101, MNQ)).toBe(0);
    expect(simulator.requests(({ status }) => status === 429)).toEqual([]);
  });
});
