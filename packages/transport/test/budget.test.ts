import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { MNQ, rig, until } from './rig.js';

const NO_HUBS = { userHubUrl: false, marketHubUrl: false } as const;
const SMALL = { ...NO_HUBS, requestsPerMinute: 20 } as const;

async function successes(count, call) {
  const results = await Promise.all(Array.from({ length: count }, call));
  for (const result of results) {
    if (result.isErr()) expect(result.error).toMatchObject({ code: 'rate_limited', retrySafe: true });
  }
  return results.filter((result) => result.isOk()).length;
}

test('normal calls leave 40%, verifying leaves 20%, and exits spend the rest without a 429', async () => {
  const { client, simulator, clock } = await rig(NO_HUBS);
  expect(await successes(300, () => client.accounts('normal'))).toBe(119);
  expect(client.budget()).toEqual({ limit: 200, windowMs: 60_000, remaining: 80, remainingForReads: 0 });
  expect(await successes(60, () => client.accounts('verify'))).toBe(40);
  await Promise.all(Array.from({ length: 40 }, () => client.closePosition(101, MNQ)));
  expect(simulator.requests(({ status }) => status === 200)).toHaveLength(200);

  await client.closePosition(101, MNQ);
  expect(simulator.requests().at(-1).status).toBe(429);
  await clock.advance(61_000);
  expect(client.budget()).toMatchObject({ remaining: 200, remainingForReads: 120 });
});

test('a bot gets neither the reserve nor all of the reads', async () => {
  const { client, connect } = await rig(SMALL);
  await connect();
  const order = { accountId: 101, contractId: MNQ, side: 'buy', type: 'market', size: 1 } as const;
  expect(await successes(20, () => client.rest.orders.place(order))).toBe(8);
  expect(await successes(20, () => client.accounts('normal'))).toBe(3);
  expect((await client.placeOrder({ ...order, side: 'sell' }, 'exit')).isOk()).toBe(true);
});

const ENTRY = { accountId: 101, contractId: MNQ, side: 'buy', type: 'market', size: 1 } as const;

test("a bot's exits have a share that its entries cannot spend, and leave enforcement the rest", async () => {
  const { client, simulator, connect } = await rig(NO_HUBS);
  await connect();
  const exits = [
    () => client.rest.positions.reduce(101, MNQ, 1),
    () => client.closePosition(101, MNQ, 1, 'bot'),
    () => client.placeOrder({ ...ENTRY, side: 'sell' }, 'exit', 'bot'),
  ];
  expect(await successes(100, () => client.placeOrder(ENTRY, 'normal', 'bot'))).toBe(80);
  expect(await successes(5, () => client.rest.orders.place(ENTRY))).toBe(0);
  expect(await successes(50, () => client.accounts('normal'))).toBe(39);
  expect(await successes(60, (_, index) => exits[index % 3]())).toBe(20);
  expect((await client.rest.orders.cancel(101, 1))._unsafeUnwrapErr().code).toBe('rate_limited');
  expect(await successes(60, () => client.closePosition(101, MNQ, 1))).toBe(60);
  expect(simulator.requests(({ status }) => status === 429)).toEqual([]);
});

test.each([
  ['its share', 0, 60],
  ["the login's budget", 69, 30],
])("a bot's reads leave the last of %s to its orders", async (_, polls, reads) => {
  const { client, connect } = await rig(NO_HUBS);
  await connect();
  await successes(polls, () => client.accounts('normal'));
  expect(await successes(100, () => client.positions(101, 'normal', 'bot'))).toBe(reads);
  expect(await successes(100, () => client.placeOrder(ENTRY, 'normal', 'bot'))).toBe(20);
});

test("a bot's exit takes neither the last fifth, nor the slot that a refused close is waiting for", async () => {
  const { client, simulator, connect, clock } = await rig(NO_HUBS);
  await connect();
  const botCloses = async () => (await client.rest.positions.close(101, MNQ))._unsafeUnwrapErr().code;
  simulator.faults.failNext('Position/closeContract', { status: 429, retryAfterSeconds: 2 });
  await client.closePosition(101, MNQ);
  expect(await botCloses()).toBe('rate_limited');
  await clock.advance(2_000);
  expect(await botCloses()).toBe('no_position');
  await successes(200, () => client.accounts('verify'));
  expect(await botCloses()).toBe('rate_limited');
});

test('a call waits for a slot that is near, behind any verification, and may be aborted meanwhile', async () => {
  const { client, simulator, clock } = await rig(SMALL);
  await client.accounts('normal');
  await clock.advance(30_000);
  await successes(14, () => client.accounts('verify'));
  await clock.advance(30_000);
  simulator.clearRequests();
  const waiting = [client.openOrders(101, 'normal'), client.positions(101, 'verify')];
  await clock.advance(1_000);
  expect((await Promise.all(waiting)).map((result) => result.isOk())).toEqual([false, true]);

  await clock.advance(25_000);
  const abort = new AbortController();
  const aborted = client.rest.positions.open(101, { signal: abort.signal });
  await until(() => clock.pending() > 0);
  abort.abort();
  expect((await aborted)._unsafeUnwrapErr()).toMatchObject({ code: 'aborted', retrySafe: true });
  expect(simulator.requests()).toHaveLength(1);
  expect(clock.pending()).toBe(0);
});

test.each([
  [20, 20_000],
  [undefined, 5_000],
  [86_400, 120_000],
])(
  'after a 429 with Retry-After %s, reads wait %i ms while exits go out',
  async (retryAfterSeconds, waitMs) => {
    const { client, simulator, clock } = await rig(NO_HUBS);
    simulator.faults.failNext('Account/search', { status: 429, retryAfterSeconds });
    await client.accounts('normal');
    expect(await successes(3, () => client.positions(101, 'verify'))).toBe(0);
    expect((await client.closePosition(101, MNQ))._unsafeUnwrapErr().code).toBe('no_position');
    await clock.advance(waitMs - 1);
    expect(client.budget().remainingForReads).toBe(0);
    const waiting = client.positions(101, 'normal');
    await clock.advance(1);
    expect((await waiting).isOk()).toBe(true);
    expect(simulator.requests('Position/searchOpen')).toHaveLength(1);
  },
);

test('a clock that is set back holds reads up for one window at most', async () => {
  const { client, clock } = await rig(SMALL);
  await successes(20, () => client.accounts('normal'));
  clock.jump(-3_600_000);
  expect(client.budget().remainingForReads).toBe(0);
  await clock.advance(61_000);
  expect(client.budget().remainingForReads).toBe(12);
});

async function warmRig(options = {}) {
  const counts = { sockets: 0, pings: 0 };
  const countSocket = () => {
    counts.sockets += 1;
  };
  subscribe('undici:client:connected', countSocket);
  onTestFinished(() => void unsubscribe('undici:client:connected', countSocket));
  const onTraffic = ({ name }) => {
    if (name === 'Status/ping') counts.pings += 1;
  };
  const parts = await rig({ ...NO_HUBS, onTraffic, ...options });
  await parts.connect();
  return { ...parts, counts };
}

test('a parallel flatten opens no socket, even after a long idle', async () => {
  const { client, clock, counts } = await warmRig();
  client.keepWarm(10);
  await until(() => counts.pings === 11);
  for (let round = 1; round <= 5; round += 1) {
    await clock.advance(50_000);
    await until(() => counts.pings === 11 + round * 12);
  }
  await Promise.all(Array.from({ length: 10 }, () => client.closePosition(101, MNQ)));
  expect(counts.sockets).toBe(12);
});

test('polls keep the sockets warm with no further ping', async () => {
  const { client, clock, counts } = await warmRig();
  client.keepWarm(4);
  await until(() => counts.pings === 5);
  for (let poll = 0; poll < 30; poll += 1) {
    await clock.advance(5_000);
    await client.accounts('normal');
  }
  expect(counts).toEqual({ sockets: 6, pings: 5 });
});

test('once a reply is late, closes leave on new sockets that were opened for them', async () => {
  const { client, simulator, clock, counts } = await warmRig();
  client.keepWarm(4);
  await until(() => counts.pings === 5);
  simulator.faults.silenceConnections();
  const late = client.accounts('normal');
  await new Promise(setImmediate);
  await clock.advance(1_000);
  await until(() => counts.pings === 11);
  const closes = await Promise.all(Array.from({ length: 4 }, () => client.closePosition(101, MNQ)));
  expect(closes.map((close) => close._unsafeUnwrapErr().code)).toEqual(Array(4).fill('no_position'));
  expect(counts.sockets).toBe(12);
  await clock.advance(4_000);
  expect((await late)._unsafeUnwrapErr().code).toBe('timeout');
});

test('warming is capped, and gives way to reads', async () => {
  const { client, clock, counts } = await warmRig();
  client.keepWarm(500);
  expect(client.budget().remainingForReads).toBe(100);
  await until(() => counts.pings === 19);
  await clock.advance(1_000);
  for (let read = 0; read < 60; read += 1) await client.accounts('normal');
  await clock.advance(55_000);
  expect(client.budget().remainingForReads).toBe(40);
});
