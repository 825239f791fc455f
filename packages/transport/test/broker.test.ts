import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { MES, MNQ, rig, START, until } from './rig.js';

const NO_HUBS = { userHubUrl: false, marketHubUrl: false } as const;

test('streams a fill as plain records, closes it, and reads the same back', async () => {
  const { client, simulator, connect, eventsOf } = await rig();
  await connect();
  simulator.venue.setPrice(MNQ, 21_000);
  simulator.trader.sell(101, MNQ, 3);
  await until(
    () => eventsOf('trade').length && eventsOf('position').length && eventsOf('order').length === 2,
  );

  const { position } = eventsOf('position')[0];
  expect(position).toMatchObject({ accountId: 101, contractId: MNQ, size: -3, openedAt: Date.parse(START) });
  expect(eventsOf('trade')[0].trade).toMatchObject({ side: 'sell', size: 3, profitAndLoss: null });
  expect((await client.positions(101, 'normal'))._unsafeUnwrap()).toEqual({
    rows: [position],
    complete: true,
  });
  expect((await client.trades(101, 0, 'normal'))._unsafeUnwrap().rows).toEqual([eventsOf('trade')[0].trade]);
  expect((await client.recentOrders(101, 0, 'normal'))._unsafeUnwrap().rows).toEqual([
    eventsOf('order')[1].order,
  ]);
  expect((await client.instrument(MNQ))._unsafeUnwrap()).toEqual({
    contractId: MNQ,
    symbol: 'MNQ',
    tickSize: 0.25,
    tickValue: 0.5,
  });

  await client.closePosition(101, MNQ, 1);
  expect(simulator.venue.positionSize(101, MNQ)).toBe(-2);
  await client.closePosition(101, MNQ);
  await until(() => eventsOf('position').at(-1).position.size === 0);
  expect((await client.closePosition(101, MNQ))._unsafeUnwrapErr()).toMatchObject({
    code: 'no_position',
    retrySafe: true,
  });
});

test('passes quotes on unmerged, and stamps those without a time with the time of the gateway', async () => {
  const { client, simulator, connect, eventsOf, clock } = await rig({}, { snapshots: false });
  simulator.faults.skewDate(30_000);
  await connect();
  client.watchQuotes(MNQ);
  await simulator.waitForSubscription('SubscribeContractQuotes', MNQ);
  simulator.venue.quote(MNQ, { last: 21_000, at: clock.now() - 5 });
  simulator.faults.sendEvent('market', 'GatewayQuote', MES, { lastPrice: 6_000 });
  simulator.faults.sendEvent('market', 'GatewayQuote', MNQ, {
    lastPrice: 0,
    bestBid: 20_999,
    timestamp: '0001-01-01T00:00:00+00:00',
  });
  await until(() => eventsOf('quote').length === 2);

  expect(eventsOf('quote').map(({ quote }) => quote)).toEqual([
    { contractId: MNQ, last: 21_000, bid: null, ask: null, at: clock.now() - 5 },
    { contractId: MNQ, last: null, bid: 20_999, ask: null, at: clock.now() + 30_000 },
  ]);
  await client.accounts('normal');
  expect(eventsOf('clock')).toEqual([{ type: 'clock', offsetMs: 30_000 }]);
  simulator.faults.skewDate(0);
  await client.accounts('normal');
  expect(eventsOf('clock').at(-1).offsetMs).toBe(0);
});

test('prices from bars, with a stamp that is never in the future', async () => {
  const { client, simulator, clock, gatewayClock } = await rig();
  simulator.venue.setPrice(MNQ, 21_010);
  const start = clock.now();
  expect((await client.lastPrice(MNQ))._unsafeUnwrap()).toEqual({
    contractId: MNQ,
    last: 21_010,
    bid: null,
    ask: null,
    at: start,
  });
  clock.jump(9_000);
  gatewayClock.jump(9_000);
  expect((await client.lastPrice(MNQ))._unsafeUnwrap().at).toBe(start + 1_000);
  expect(client.budget().remaining).toBe(199);
});

test.each([
  ['reset', 'network', false],
  [{ status: 503 }, 'server_error', false],
  [{ errorCode: 6 }, 'pending', false],
  [{ errorCode: 7 }, 'unknown_error', false],
  [{ errorCode: 99 }, 'unknown_error', false],
  [{ errorCode: 8 }, 'account_rejected', true],
  [{ status: 429 }, 'rate_limited', true],
])('a close answered with %j fails as %s and is sent once', async (instead, code, retrySafe) => {
  const { client, simulator } = await rig();
  simulator.faults.loseNextReply('Position/closeContract', { instead });
  expect((await client.closePosition(101, MNQ))._unsafeUnwrapErr()).toMatchObject({ code, retrySafe });
  expect(simulator.requests('Position/closeContract')).toHaveLength(1);
});

test('a close with no reply is unclear after 4 s, and one that could not connect is safe to repeat', async () => {
  const { client, simulator, clock } = await rig();
  const hold = simulator.faults.holdNextReply('Position/closeContract');
  const closing = client.closePosition(101, MNQ);
  await hold.reached;
  await clock.advance(4_000);
  expect((await closing)._unsafeUnwrapErr()).toMatchObject({ code: 'timeout', retrySafe: false });

  await simulator.stop();
  const { remaining } = client.budget();
  expect((await client.closePosition(101, MNQ))._unsafeUnwrapErr()).toMatchObject({
    code: 'network',
    retrySafe: true,
  });
  expect(client.budget().remaining).toBe(remaining);
});

test('reads, writes and hubs share one login after the token expires', async () => {
  const { client, simulator, connect, states } = await rig();
  await connect();
  simulator.trader.buy(101, MNQ, 1);
  simulator.faults.expireTokens();
  simulator.faults.dropSockets();
  const results = await Promise.all([
    client.closePosition(101, MNQ),
    client.accounts('normal'),
    client.rest.orders.open(101),
  ]);
  await until(() => states('user').length === 3 && states('market').length === 3);

  expect(results.map((result) => result.isOk())).toEqual([true, true, true]);
  expect(states('user')).toEqual(['up', 'down', 'up']);
  expect(simulator.requests('Auth/loginKey')).toHaveLength(2);
});

test('connect may be called again after an error, but serves one listener', async () => {
  const { client, simulator, connect, states } = await rig(NO_HUBS);
  const restore = simulator.faults.refuseLogins(9);
  expect((await client.connect(() => {}))._unsafeUnwrapErr().code).toBe('no_subscription');
  restore();
  await connect();
  expect([states('user'), states('market')]).toEqual([['off'], ['off']]);
  expect((await client.connect(() => {}))._unsafeUnwrapErr().code).toBe('already_connected');
});

test('disconnect settles calls in flight, leaves nothing running, and allows a new start', async () => {
  const { client, simulator, connect, clock, states } = await rig();
  await connect();
  client.keepWarm(2);
  const holds = [
    simulator.faults.holdNextReply('Order/cancel'),
    simulator.faults.holdNextReply('Account/search'),
  ];
  const inFlight = Promise.all([client.cancelOrder(101, 1), client.accounts('normal')]);
  await Promise.all(holds.map(({ reached }) => reached));
  await client.disconnect();

  expect((await inFlight).map((result) => result._unsafeUnwrapErr())).toMatchObject([
    { code: 'aborted', retrySafe: false },
    { code: 'aborted', retrySafe: true },
  ]);
  expect((await client.closePosition(101, MNQ))._unsafeUnwrapErr()).toMatchObject({
    code: 'aborted',
    retrySafe: true,
  });
  expect(clock.pending()).toBe(0);
  await simulator.until(() => simulator.connectionCount() === 0);

  await connect();
  await until(() => states('user').length === 2);
  expect(simulator.isSubscribed('SubscribeTrades', 101)).toBe(true);
});

test('no key or token shows in traffic, logs, errors or the client itself', async () => {
  const seen = [];
  const record = (...values) => seen.push(values);
  const logger = { debug: record, info: record, warn: record, error: record };
  const { client, simulator, connect, eventsOf } = await rig({ logger, onTraffic: record });
  const tokens = new Set<string>();
  const accepts = simulator.venue.acceptsToken.bind(simulator.venue);
  simulator.venue.acceptsToken = (token) => tokens.add(token) && accepts(token);
  await connect();
  const secrets = [simulator.apiKey, ...tokens];
  simulator.faults.failNext('Order/cancel', { errorCode: 3, errorMessage: `No: ${secrets.join(' ')}` });
  record(await client.cancelOrder(101, 1));
  simulator.faults.sendEvent('user', 'GatewayLogout', secrets.join(' '));
  await until(() => eventsOf('session').length === 1);

  const everything = JSON.stringify([seen, client]) + inspect(client, { depth: null, showHidden: true });
  expect(secrets).toHaveLength(2);
  for (const secret of secrets) expect(everything).not.toContain(secret);
  for (const expected of ['Auth/loginKey', 'SubscribeTrades', 'GatewayLogout', 'No: [hidden] [hidden]']) {
    expect(everything).toContain(expected);
  }
});
