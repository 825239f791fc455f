import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { MNQ, rig, until } from './rig.js';

const USER_ONLY = { marketHubUrl: false } as const;

test('is up only once subscribed, and says so again when accounts are added', async () => {
  const { client, simulator } = await rig(USER_ONLY);
  const subscribedAtUp = [];
  await client.connect((event) => {
    if (event.type !== 'stream' || event.state !== 'up') return;
    subscribedAtUp.push([101, 102].filter((id) => simulator.isSubscribed('SubscribeTrades', id)));
  });
  client.watchAccounts([101]);
  await until(() => subscribedAtUp.length === 1);
  client.watchAccounts([102]);
  await until(() => subscribedAtUp.length === 2);
  expect(subscribedAtUp[0]).toEqual([101]);
  expect(subscribedAtUp[1]).toContain(102);
  await simulator.until(() => !simulator.isSubscribed('SubscribeTrades', 101));
});

test('is down while one of its own subscriptions is refused, and tries it again', async () => {
  const { client, simulator, connect, clock, states, reports, eventsOf } = await rig(USER_ONLY);
  await connect();
  client.watchAccounts([101, 103]);
  await until(() => states('user').at(-1) === 'down');
  expect(reports('user').at(-1).reason).toContain('SubscribeOrders(103)');
  simulator.venue.addAccount({ id: 103 });
  clock.jump(30_000);
  simulator.trader.buy(101, MNQ, 1);
  await until(() => eventsOf('trade').length === 1);
  await clock.advance(1_000);
  await until(() => states('user').at(-1) === 'up');
  expect(states('user')).toEqual(['up', 'down', 'up']);
});

test('reconnects at once, then from 2 s times 1.5 up to 60 s, for ever', async () => {
  const { simulator, connect, clock, reports, states } = await rig(USER_ONLY);
  await connect();
  const delays = [];
  const after = clock.after;
  clock.after = (delayMs, callback) => {
    delays.push(delayMs);
    return after(delayMs, callback);
  };
  const restore = simulator.faults.refuseSockets('user');
  simulator.faults.dropSockets('user');
  for (let failures = 1; failures <= 12; failures += 1) {
    await until(() => reports('user').at(-1).failures === failures);
    const fullMs = Math.min(2_000 * 1.5 ** (failures - 1), 60_000);
    const delayMs = delays.at(-1);
    expect(delayMs).toBeGreaterThanOrEqual(Math.floor(fullMs * 0.8));
    expect(delayMs).toBeLessThanOrEqual(Math.ceil(fullMs));
    if (failures === 12) restore();
    await clock.advance(delayMs);
  }
  await until(() => states('user').at(-1) === 'up');
  expect(reports('user').at(-2).reason).toContain('HTTP 503');
  expect(reports('user').at(-1).failures).toBe(0);
  expect(simulator.isSubscribed('SubscribePositions', 101)).toBe(true);
});

test('sockets that keep dying young are not reopened in a tight loop', async () => {
  const { client, simulator, connect, clock, states } = await rig(USER_ONLY);
  await connect();
  for (const reportCount of [3, 5, 7, 8]) {
    simulator.faults.dropSockets('user');
    await until(() => states('user').length === reportCount);
  }
  await simulator.until(() => simulator.connectionCount() === 0);
  await client.rest.ping();
  expect(states('user').at(-1)).toBe('down');
  await clock.advance(2_000);
  await until(() => states('user').at(-1) === 'up');
});

test('a hub that never answers does not fail connect, and its attempt has a deadline', async () => {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {}).resume()));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const { port } = server.address() as { port: number };
  const { client, clock, events, reports } = await rig({
    ...USER_ONLY,
    userHubUrl: `http://127.0.0.1:${port}`,
  });
  expect((await client.connect((event) => events.push(event))).isOk()).toBe(true);
  await until(() => sockets.length === 1);
  await clock.advance(15_000);
  expect(reports('user')).toMatchObject([{ state: 'down', failures: 1 }]);
  await until(() => sockets[0].destroyed);
});

test('pings the hub every 15 s, though all that it hears are events', async () => {
  const hub = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => hub.close());
  await once(hub, 'listening');
  const pings = [];
  hub.on('connection', (socket) =>
    socket.on('message', (data) => {
      for (const record of data.toString().split('\u001e').slice(0, -1)) {
        const { protocol, invocationId, type } = JSON.parse(record);
        if (protocol) socket.send('{}\u001e');
        if (invocationId) socket.send(`${JSON.stringify({ type: 3, invocationId })}\u001e`);
        if (type === 6) pings.push(socket);
      }
    }),
  );
  const userHubUrl = `http://127.0.0.1:${hub.address().port}/hubs/user`;
  const { connect, clock, eventsOf, states } = await rig({ ...USER_ONLY, userHubUrl });
  await connect();
  pings.length = 0;
  const row = { type: 1, target: 'GatewayUserAccount', arguments: [{ id: 101, canTrade: true }] };
  for (let round = 1; round <= 3; round++) {
    for (const socket of hub.clients) socket.send(`${JSON.stringify(row)}\u001e`);
    await until(() => eventsOf('account').length === round);
    await clock.advance(15_000);
    await until(() => pings.length === round);
  }
  expect(states('user')).toEqual(['up']);
});

test('pings keep a quiet socket alive, and 20 s of silence ends it', async () => {
  const { simulator, connect, clock, states, eventsOf } = await rig(USER_ONLY);
  await connect();
  await clock.advance(19_000);
  let timeWasRead = false;
  const now = clock.now;
  clock.now = () => {
    timeWasRead = true;
    return now();
  };
  simulator.faults.sendRaw('user', { type: 6 });
  await until(() => timeWasRead);
  await clock.advance(19_000);
  expect(states('user')).toEqual(['up']);
  await clock.advance(1_000);
  await until(() => states('user').length === 3);
  expect(eventsOf('stream').find(({ state }) => state === 'down').reason).toContain('silent');
});

test('after an eviction it waits 60 s, then longer, while REST goes on', async () => {
  const { client, simulator, connect, clock, states, reports } = await rig(USER_ONLY);
  await connect();
  for (const waitMs of [60_000, 120_000]) {
    simulator.faults.evictSockets('user');
    await until(() => states('user').at(-1) === 'evicted');
    expect(reports('user').at(-1).reason).toContain('another program');
    await clock.advance(waitMs - 1);
    expect((await client.accounts('normal')).isOk()).toBe(true);
    expect(simulator.connectionCount()).toBe(0);
    await clock.advance(1);
    await until(() => states('user').at(-1) === 'up');
  }
  expect(states('user')).toEqual(['up', 'evicted', 'up', 'evicted', 'up']);
});

test('an open socket renews the token at 20 h and moves to the new one', async () => {
  const { simulator, connect, clock, gatewayClock, states, reports, eventsOf } = await rig(USER_ONLY);
  await connect();
  for (const each of [clock, gatewayClock]) each.jump(20 * 3_600_000);
  simulator.trader.buy(101, MNQ, 1);
  await until(() => eventsOf('trade').length === 1);
  await clock.advance(1_000);
  await until(() => states('user').length === 3);
  expect(reports('user')[1].reason).toContain('renewed token');
  expect(simulator.requests().map(({ call }) => call)).toEqual(['Auth/loginKey', 'Auth/validate']);
});

test('an unreadable row is reported and skipped, and its neighbours arrive', async () => {
  const { simulator, connect, eventsOf } = await rig(USER_ONLY);
  await connect();
  simulator.faults.sendEvent('user', 'GatewayUserAccount', [
    { id: 'x' },
    { action: 1, data: { id: 101, canTrade: false } },
  ]);
  await until(() => eventsOf('unreadable').length === 1);
  expect(eventsOf('unreadable')[0]).toMatchObject({
    source: 'user',
    message: expect.stringContaining('id:'),
  });
  expect(eventsOf('account').map(({ account }) => account)).toEqual([
    { id: 101, name: null, balance: null, canTrade: false, isVisible: null },
  ]);
});

test.each([
  ['is not JSON', '{oops\u001e'],
  ['is over 8 MB', `${JSON.stringify({ type: 6, padding: 'x'.repeat(8 * 1024 * 1024) })}\u001e`],
])('a message that %s costs one reconnect', async (_name, message) => {
  const { simulator, connect, states } = await rig(USER_ONLY);
  await connect();
  simulator.faults.sendRaw('user', message);
  await until(() => states('user').length === 3);
  expect(states('user')).toEqual(['up', 'down', 'up']);
});
