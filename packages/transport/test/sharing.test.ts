import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { MNQ, rig, until } from './rig.js';

test('a bot and the risk manager share one login and one socket per hub, and outlive each other', async () => {
  const { client, simulator, connect, eventsOf, clock } = await rig({}, { snapshots: false });
  const prices = [];
  const rows = [];
  client.market.onQuote(MNQ, ({ last }) => prices.push(last));
  client.user.onAccount(101, ({ type }) => rows.push(type));
  await until(() => client.market.status().state === 'up' && client.user.status().state === 'up');
  await connect();
  client.watchQuotes(MNQ)();
  const hold = simulator.faults.holdNextReply('Account/search');
  const reading = client.rest.accounts.list();
  await hold.reached;
  await client.disconnect();
  hold.release();
  expect((await reading).isOk()).toBe(true);

  simulator.venue.setPrice(MNQ, 21_001);
  simulator.trader.buy(101, MNQ, 1);
  await until(() => prices.includes(21_001) && rows.includes('position'));
  expect(eventsOf('position')).toEqual([]);
  expect([simulator.requests('Auth/loginKey').length, simulator.connectionCount()]).toEqual([1, 2]);

  await connect();
  client.watchQuotes(MNQ);
  await client.close();
  simulator.venue.setPrice(MNQ, 21_002);
  await until(() => eventsOf('quote').length === 1);
  expect(prices).not.toContain(21_002);
  await client.disconnect();
  await simulator.until(() => simulator.connectionCount() === 0);
  expect(clock.pending()).toBe(0);
});

test('listeners that throw, and a subscription that is refused, harm nobody else', async () => {
  const { client, simulator, events, states, eventsOf } = await rig({}, { snapshots: false });
  const fail = () => {
    throw new Error('broken');
  };
  const errors = [];
  const prices = [];
  client.market.onError((message) => errors.push(message));
  client.market.onQuote('CON.F.US.NONE.H27', () => {});
  client.market.onQuote(MNQ, fail);
  client.market.onQuote(MNQ, async () => fail());
  client.market.onQuote(MNQ, ({ last }) => prices.push(last));
  await client.connect((event) => events.push(event) && fail());
  client.watchQuotes(MNQ);
  await until(() => states('market').length > 0);
  simulator.venue.setPrice(MNQ, 21_001);
  simulator.venue.setPrice(MNQ, 21_002);
  await until(() => prices.length === 2);
  expect(eventsOf('quote')).toHaveLength(2);
  expect(states('market')).toEqual(['up']);
  expect(errors).toEqual([expect.stringContaining('CON.F.US.NONE.H27')]);
});

test('merges quotes, and throttles them for one listener while the risk manager sees every one', async () => {
  const { client, simulator, connect, eventsOf, clock } = await rig({}, { snapshots: false });
  await connect();
  client.watchQuotes(MNQ);
  const slow = [];
  client.market.onQuote(MNQ, (quote) => slow.push(quote), { intervalMs: 1_000 });
  await simulator.waitForSubscription('SubscribeContractQuotes', MNQ);
  for (const update of [{ last: 21_000 }, { bid: 20_999 }, { ask: 21_001 }])
    simulator.venue.quote(MNQ, update);
  await until(() => eventsOf('quote').length === 3);
  await clock.advance(5_000);
  expect(slow).toMatchObject([
    { last: 21_000, bid: null, ask: null },
    { last: 21_000, bid: 20_999, ask: 21_001 },
  ]);
  expect(client.market.quote(MNQ)).toBe(slow[1]);
});

test('refreshQuotes subscribes again', async () => {
  const { client, connect, eventsOf } = await rig();
  client.watchQuotes(MNQ);
  await connect();
  const snapshots = eventsOf('quote').length;
  client.refreshQuotes(MNQ);
  await until(() => eventsOf('quote').length > snapshots);
  expect(eventsOf('quote')).toHaveLength(2);
});

test('keeps equal prints apart, and keeps a book through changes, resets and a drop', async () => {
  const { client, simulator } = await rig();
  const prints = [];
  const depth = [];
  const books = [];
  const levels = (side) => side.map(({ price, volume }) => `${volume}@${price}`).join(' ');
  simulator.venue.setBook(MNQ, {
    bids: [
      [99, 2],
      [100, 1],
    ],
    asks: [
      [102, 4],
      [101, 3],
    ],
  });
  client.market.onPrint(MNQ, (print) => prints.push(print));
  client.market.onDepth(MNQ, (rows) => depth.push(rows));
  client.market.onBook(MNQ, ({ bids, asks }) => books.push(`${levels(bids)} | ${levels(asks)}`));
  await until(() => books.length === 1);
  const send = (...rows) => simulator.faults.sendEvent('market', 'GatewayDepth', MNQ, rows);
  simulator.venue.print(MNQ, { price: 101 }, { price: 101 });
  send({ type: 2, price: 100, volume: 0 }, null);
  send({ type: 5, price: 101, volume: 900 });
  send({ type: 4, price: 101, volume: 7 });
  send({ type: 6 }, { type: 1, price: 105, volume: 1 });
  await until(() => books.length === 4);
  simulator.faults.dropSockets('market');
  await until(() => books.length === 6);

  expect(prints).toMatchObject([{ price: 101, side: 'buy', volume: 1 }, { price: 101 }]);
  expect(depth[0][0]).toMatchObject({ type: 'reset', at: null });
  expect(books).toEqual([
    '1@100 2@99 | 3@101 4@102',
    '2@99 | 3@101 4@102',
    '7@101 2@99 | 4@102',
    ' | 1@105',
    ' | ',
    '1@100 2@99 | 3@101 4@102',
  ]);
});

test('brackets get their signs, and a trailing stop its price, from plain distances', async () => {
  const { client, simulator } = await rig();
  const { orders } = client.rest;
  simulator.venue.setPrice(MNQ, 21_000);
  const base = { accountId: 101, contractId: MNQ, size: 1 };
  await orders.place({ ...base, side: 'buy', type: 'market', stopLossTicks: 8, takeProfitTicks: 16 });
  await orders.place({
    ...base,
    accountId: 102,
    side: 'sell',
    type: 'market',
    stopLossTicks: 8,
    takeProfitTicks: 16,
  });
  const exits = async (accountId) =>
    (await orders.open(accountId))._unsafeUnwrap().rows.map((order) => order.stopPrice ?? order.limitPrice);
  expect([await exits(101), await exits(102)]).toEqual([
    [20_998, 21_004],
    [21_002, 20_996],
  ]);

  const id = (
    await orders.place({ ...base, side: 'sell', type: 'trailing_stop', trailTicks: 20 })
  )._unsafeUnwrap();
  expect((await orders.get(101, id))._unsafeUnwrap()).toMatchObject({ stopPrice: 20_995, trailTicks: 20 });
  await orders.modify(101, id, { trailTicks: 40 });
  expect((await orders.get(101, id))._unsafeUnwrap()).toMatchObject({ stopPrice: 20_990, trailTicks: 40 });
  await orders.cancel(101, id);
  expect((await orders.query(101, { statuses: ['cancelled'] }))._unsafeUnwrap().rows).toMatchObject([{ id }]);
});

test('the remaining REST calls work against the simulator', async () => {
  const { client, simulator, gatewayClock, clock } = await rig();
  const { auth, contracts, history, positions, trades, orders } = client.rest;
  for (const price of [21_000, 21_005]) {
    simulator.venue.setPrice(MNQ, price);
    for (const each of [clock, gatewayClock]) each.jump(60_000);
  }
  simulator.trader.buy(101, MNQ, 3);
  const since = new Date(clock.now() - 3_600_000);

  expect((await contracts.front('/nq'))._unsafeUnwrap()).toMatchObject({
    symbol: 'NQ',
    symbolId: 'F.US.ENQ',
    active: true,
  });
  expect((await contracts.front('XYZ'))._unsafeUnwrapErr().code).toBe('contract_not_found');
  expect((await contracts.search('MNQ'))._unsafeUnwrap().rows).toContainEqual(
    (await contracts.get(MNQ))._unsafeUnwrap(),
  );
  const bars = await history.bars({ contractId: MNQ, unit: 'minute', since });
  expect(bars._unsafeUnwrap().rows).toHaveLength(60);
  expect(
    bars
      ._unsafeUnwrap()
      .rows.slice(-2)
      .map(({ close }) => close),
  ).toEqual([21_000, 21_005]);
  await positions.reduce(101, MNQ, 1);
  expect((await positions.open(101))._unsafeUnwrap().rows).toMatchObject([{ size: 2 }]);
  await positions.close(101, MNQ);
  expect((await trades.search(101, { since }))._unsafeUnwrap().rows).toHaveLength(3);
  expect((await orders.search(101, { since }))._unsafeUnwrap().rows).toHaveLength(3);

  simulator.clearRequests();
  for (const step of [auth.renew, auth.logout, auth.login, client.rest.ping])
    expect((await step()).isOk()).toBe(true);
  expect(simulator.requests().map(({ call }) => call)).toEqual([
    'Auth/validate',
    'Auth/logout',
    'Auth/loginKey',
  ]);
});

test('a close is on the wire before the bot or the traffic hook hears the quote that caused it', async () => {
  const steps = [];
  const onTraffic = ({ name }) => name === 'GatewayQuote' && steps.push('traffic');
  const { client, simulator } = await rig({ onTraffic, traceMarketData: true }, { snapshots: false });
  await client.connect((event) => event.type === 'quote' && client.closePosition(101, MNQ));
  client.watchQuotes(MNQ);
  client.market.onQuote(MNQ, () => steps.push('bot'));
  await until(() => client.market.status().state === 'up');
  const onSent = () => steps.push('close');
  subscribe('undici:request:bodySent', onSent);
  onTestFinished(() => void unsubscribe('undici:request:bodySent', onSent));

  simulator.venue.setPrice(MNQ, 21_000);
  await until(() => steps.length === 3);
  expect(steps).toEqual(['close', 'bot', 'traffic']);
});
