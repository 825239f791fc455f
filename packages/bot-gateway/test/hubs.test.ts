import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUY, eventually, guardedGateway, MES, MNQ, openSocket } from './guarded-gateway.js';

const FEEDS = ['SubscribeOrders', 'SubscribePositions', 'SubscribeTrades'];
const eventsIn = ({ messages }) =>
  messages.filter(({ type }) => type === 1).map(({ target, arguments: args }) => [target, args]);

describe('the user hub', () => {
  it("passes on the rows of a key's accounts unchanged, on no second socket, and no GatewayLogout", async () => {
    const { logIn, simulator, venue, trader, faults } = await guardedGateway();
    const socket = await (await logIn('scalper-key')).socket('user');
    await socket.invoke('subscribeaccounts');
    for (const method of FEEDS) {
      for (const accountId of ['101', 102, 103])
        expect(await socket.invoke(method, accountId)).toBeUndefined();
    }
    const sent = [];
    venue.onUserEvent(
      ({ accountId, target, arguments: args }) => accountId === 101 && sent.push([target, args]),
    );
    faults.sendLogout();
    for (const accountId of [103, 102, 101]) trader.buy(accountId, MNQ, 1);
    await eventually(() => expect(eventsIn(socket)).toEqual(JSON.parse(JSON.stringify(sent))));
    expect(new Set(sent.map(([target]) => target)).size).toBe(4);
    expect(simulator.connectionCount('user')).toBe(1);

    socket.messages.length = 0;
    await socket.invoke('UnsubscribeTrades', 101);
    const [mine, other] = [{ id: 101, extra: true }, { id: 102 }];
    faults.sendEvent('user', 'GatewayUserTrade', { accountId: 101 });
    for (const payload of [
      other,
      [mine, other],
      { action: 1, data: [other, mine] },
      [{ data: other }],
      mine,
    ]) {
      faults.sendEvent('user', 'GatewayUserAccount', payload);
    }
    await eventually(() =>
      expect(eventsIn(socket).map(([, [payload]]) => payload)).toEqual([
        [mine],
        { action: 1, data: [mine] },
        mine,
      ]),
    );
  });

  it('drops and refuses sockets while the real hub is down, and leaves those of the other hub', async () => {
    const { logIn, faults, urls } = await guardedGateway();
    const bot = await logIn();
    const [user, market] = [await bot.socket('user'), await bot.socket('market')];
    const restore = faults.refuseSockets('user');
    faults.dropSockets('user');
    await user.closed;
    expect(user.messages.filter(({ type }) => type === 7)).toEqual([]);
    await expect(bot.socket('user')).rejects.toThrow('503');
    expect(
      (await fetch(`${urls.userHubUrl}/negotiate?access_token=${bot.token}`, { method: 'POST' })).status,
    ).toBe(503);
    expect(await market.invoke('SubscribeContractTrades', MNQ)).toBeUndefined();
    restore();
    await eventually(() => bot.socket('user'));
  });

  it('refuses sockets when it is switched off, and without a token', async () => {
    const { logIn, urls } = await guardedGateway({ client: { userHubUrl: false } });
    const bot = await logIn();
    await expect(bot.socket('user')).rejects.toThrow('503');
    await expect(bot.socket('chart')).rejects.toThrow('404');
    await expect(openSocket(urls.marketHubUrl)).rejects.toThrow('401');
    await openSocket(urls.marketHubUrl, { headers: { authorization: `Bearer ${bot.token}` } });
  });
});

describe('the market hub', () => {
  it('first gives a late subscriber the whole quote, and a reset with the book', async () => {
    const { logIn, simulator, venue, trader, manager } = await guardedGateway();
    trader.buy(101, MNQ, 1);
    await simulator.waitForSubscription('SubscribeContractQuotes', MNQ);
    venue.setPrice(MNQ, 21_010);
    venue.quote(MNQ, { bid: 21_009 });
    await eventually(() => expect(manager.status().accounts[0].positions[0].mark).toBeGreaterThan(21_000));
    const bot = await logIn();
    const [early, late] = [await bot.socket('market'), await bot.socket('market')];
    await early.invoke('SubscribeContractMarketDepth', MNQ);
    venue.setBook(MNQ, {
      bids: [
        [21_009, 4],
        [21_008, 9],
      ],
      asks: [[21_011, 2]],
    });
    venue.setBook(MNQ, { bids: [[21_009, 5]], asks: [[21_011, 2]] });
    await early.invoke('SubscribeContractTrades', MNQ);

    await late.invoke('SubscribeContractQuotes', MNQ);
    await late.invoke('SubscribeContractMarketDepth', MNQ);
    expect(late.heard('GatewayQuote')).toMatchObject([
      { symbolName: '/MNQ', open: 21_000, lastPrice: 21_010, bestBid: 21_009 },
    ]);
    expect(late.heard('GatewayDepth')).toMatchObject([
      [{ type: 6 }, { type: 2, price: 21_009, volume: 5 }, { type: 1, price: 21_011, volume: 2 }],
    ]);

    const sent = [];
    venue.onMarketEvent(
      ({ target, arguments: args }) => target === 'GatewayQuote' && sent.push([target, args]),
    );
    late.messages.length = 0;
    venue.quote(MNQ, { ask: 21_012 });
    await eventually(() =>
      expect(eventsIn(late).filter(([target]) => target === 'GatewayQuote')).toEqual(sent),
    );
    expect(early.heard('GatewayQuote')).toEqual([]);
  });

  it("lets go of what no bot follows, but not of the manager's quotes, and hands out nothing from before a gap", async () => {
    const { logIn, simulator, venue, trader } = await guardedGateway({ simulator: { snapshots: false } });
    trader.buy(101, MNQ, 1);
    await simulator.waitForSubscription('SubscribeContractQuotes', MNQ);
    const bot = await logIn();
    const first = await bot.socket('market');
    for (const contractId of [MNQ, MES]) await first.invoke('SubscribeContractQuotes', contractId);
    venue.setPrice(MES, 6_001);
    await eventually(() => expect(first.heard('GatewayQuote').at(-1)?.lastPrice).toBe(6_001));
    first.webSocket.terminate();
    await simulator.until(() => !simulator.isSubscribed('SubscribeContractQuotes', MES));
    expect(simulator.isSubscribed('SubscribeContractQuotes', MNQ)).toBe(true);

    const second = await bot.socket('market');
    await second.invoke('SubscribeContractQuotes', MES);
    expect(second.heard('GatewayQuote')).toEqual([]);
  });

  it('leaves no new position waiting for a price because a bot follows its contract', async () => {
    const { logIn, simulator, trader, manager } = await guardedGateway();
    const socket = await (await logIn()).socket('market');
    await socket.invoke('SubscribeContractQuotes', MNQ);
    const troubles = new Set();
    trader.buy(101, MNQ, 1);
    await eventually(() => {
      const [{ positions, protectionReasons }] = manager.status().accounts;
      for (const reason of protectionReasons) troubles.add(reason);
      expect(positions[0].mark).toBe(21_000);
    });
    expect([[...troubles], simulator.requests('History/retrieveBars')]).toEqual([[], []]);
  });

  it("hands on the gateway's refusal, which costs no protection", async () => {
    const { logIn, manager } = await guardedGateway();
    const socket = await (await logIn()).socket('market');
    expect(await socket.invoke('SubscribeContractQuotes', 'CON.F.US.NONE.H27')).toMatch(
      /no such account, contract/,
    );
    expect(await socket.invoke('SubscribeContractQuotes', 7)).toMatch(/takes a contract id/);
    expect(manager.status().protection).toBe('full');
  });
});

describe('a socket', () => {
  it("is cut when it floods, and its key's exits still pass", async () => {
    const { logIn, logged, gateway } = await guardedGateway();
    const bot = await logIn();
    await bot.call('Order/place', BUY);
    const [calm, flooding] = [await bot.socket('user'), await bot.socket('user')];
    flooding.webSocket.send('{"type":6}\u001e'.repeat(1_001));
    await flooding.closed;
    expect(logged).toEqual([
      { bot: 'swing', hub: '/hubs/user', message: expect.stringContaining('more than 1000 messages') },
    ]);
    expect(await calm.invoke('SubscribeAccounts')).toBeUndefined();
    expect(gateway.bots()[1].sockets).toBe(1);
    expect(await bot.call('Position/closeContract', BUY)).toMatchObject({ success: true });
  });

  it('is cut when it stops reading', async () => {
    const { logIn, faults, logged } = await guardedGateway();
    const bot = await logIn();
    const [stalled, reading] = [await bot.socket('market'), await bot.socket('market')];
    for (const socket of [stalled, reading]) await socket.invoke('SubscribeContractTrades', MNQ);
    stalled.webSocket.pause();
    const prints = [{ price: 21_000, volume: 1, padding: 'x'.repeat(2 ** 21) }];
    for (let count = 1; logged.length === 0; count++) {
      faults.sendEvent('market', 'GatewayTrade', MNQ, prints);
      await eventually(() => expect(reading.heard('GatewayTrade')).toHaveLength(count));
    }
    expect(logged).toMatchObject([{ message: expect.stringContaining('not reading') }]);
    stalled.webSocket.resume();
    await stalled.closed;
  });

  it('is pinged, and held to the limits on sockets and subscriptions', async () => {
    const { logIn, clock } = await guardedGateway();
    const bot = await logIn();
    const [user, market] = [await bot.socket('user'), await bot.socket('market')];
    for (let accountId = 1; accountId <= 500; accountId++)
      user.send({ type: 1, target: 'SubscribeOrders', arguments: [accountId] });
    expect(await user.invoke('SubscribeAccounts')).toMatch(/500 subscriptions/);
    const made = Array.from({ length: 301 }, (_, index) => `NONE.${index}`);
    const records = made.map(
      (id) =>
        `${JSON.stringify({ type: 1, invocationId: id, target: 'SubscribeContractTrades', arguments: [id] })}\u001e`,
    );
    market.webSocket.send(records.join(''));
    await eventually(() =>
      expect(market.messages.find(({ invocationId }) => invocationId === 'NONE.300')?.error).toMatch(
        /300 market/,
      ),
    );
    clock.advance(10_000);
    await eventually(() => expect(user.messages.at(-1)).toEqual({ type: 6 }));

    await Promise.all(Array.from({ length: 62 }, () => bot.socket('user')));
    await expect(bot.socket('user')).rejects.toThrow('429');
    await (await logIn('scalper-key')).socket('user');
  });

  it('answers any invocation, and stays open', async () => {
    const { logIn, logged, manager } = await guardedGateway();
    const bot = await logIn();
    const sockets = { user: await bot.socket('user'), market: await bot.socket('market') };
    const methods = [
      ...FEEDS,
      'SubscribeAccounts',
      'SubscribeContractQuotes',
      'SubscribeContractMarketDepth',
    ];
    const target = fc.oneof(fc.constantFrom(...methods, ...methods.map((name) => `un${name}`)), fc.string());
    const argument = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom(101, '101', MNQ, { toString: 1 }),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom('user', 'market'),
        target,
        fc.array(argument, { maxLength: 2 }),
        async (hub, name, args) => {
          expect(await sockets[hub].invoke(name, ...args)).toSatisfy(
            (error) => error === undefined || error.length < 400,
          );
        },
      ),
      { seed: 18, numRuns: 400 },
    );
    expect([logged, manager.status().protection]).toEqual([[], 'full']);
  });
});
