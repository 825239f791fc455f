import { once } from 'node:events';
import { HttpTransportType, HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import type { WireRecord } from '../src/index.js';
import { MNQ } from './open-venue.js';
import { startGateway } from './start-gateway.js';

async function connect(url: string, token: string, skipNegotiation = true) {
  const hub = new HubConnectionBuilder()
    .withUrl(`${url}?access_token=${token}`, { skipNegotiation, transport: HttpTransportType.WebSockets })
    .configureLogging(LogLevel.None)
    .build();
  const closed = new Promise((resolve) => hub.onclose(resolve));
  await hub.start();
  onTestFinished(() => hub.stop());
  const collect = (target: string) => {
    const calls: WireRecord[][] = [];
    hub.on(target, (...args) => void calls.push(args));
    return calls;
  };
  // A socket keeps its order, so the answer to any invocation comes after every event sent before it.
  const drain = () => hub.invoke('Drain').catch(() => {});
  return { hub, closed, collect, drain };
}

async function connectRaw(url: string, token: string) {
  const socket = new WebSocket(`${url}?access_token=${token}`);
  await once(socket, 'open');
  socket.send('{"protocol":"json","version":1}\u001e');
  await once(socket, 'message');
  const nextText = async () => String((await once(socket, 'message'))[0]);
  return { socket, nextText };
}

test('the user hub sends what was subscribed to, and nothing else', async () => {
  const { userHubUrl, token, trader, waitForSubscription, isSubscribed } = await startGateway();
  const { hub, collect, drain } = await connect(userHubUrl, token);
  const [positions, orders] = [collect('GatewayUserPosition'), collect('GatewayUserOrder')];
  await Promise.all([waitForSubscription('SubscribePositions', 101), hub.invoke('SubscribePositions', 101)]);
  trader.buy(101, MNQ, 2);
  trader.buy(102, MNQ, 1);
  await hub.invoke('UnsubscribePositions', 101);
  trader.buy(101, MNQ, 1);
  await drain();
  expect(positions).toMatchObject([[{ action: 1, data: { accountId: 101, size: 2 } }]]);
  expect(orders).toEqual([]);
  expect(isSubscribed('SubscribePositions', 101)).toBe(false);
  await expect(hub.invoke('SubscribeOrders', 999)).rejects.toThrow('no such account');
});

test('a negotiating client gets a snapshot, then every quote of a burst in order', async () => {
  const { marketHubUrl, token, burst } = await startGateway();
  const { hub, collect, drain } = await connect(marketHubUrl, token, false);
  const quotes = collect('GatewayQuote');
  await hub.invoke('SubscribeContractQuotes', MNQ);
  const prices = Array.from({ length: 50_000 }, (_, index) => 20_000 + (index % 997));
  await burst(MNQ, prices);
  await drain();
  expect(quotes.map(([, quote]) => quote?.lastPrice).join()).toBe([21_000, ...prices].join());
});

test.each([
  ['pascal', { BestBid: 21_001 }, { Price: 21_001, Volume: 3, Type: 1 }],
  ['camel', { bestBid: 21_001 }, { price: 21_001, volume: 3, type: 1 }],
] as const)('the chart hub serves the front month in %s case', async (chartCase, quote, print) => {
  const { chartHubUrl, token, venue } = await startGateway({ chartCase });
  const { hub, collect, drain } = await connect(chartHubUrl, token);
  const [quotes, prints] = [collect('RealTimeSymbolQuote'), collect('RealTimeTradeLogWithSpeed')];
  await hub.invoke('SubscribeQuotesForSymbolWithSpeed', 'F.US.MNQ', 0);
  await hub.invoke('SubscribeTradeLogWithSpeed', 'F.US.MNQ', 0);
  venue.quote(MNQ, { bid: 21_001 });
  venue.setPrice('CON.F.US.MNQ.M27', 21_200);
  venue.print(MNQ, { price: 21_001, volume: 3, side: 'sell' });
  await drain();
  expect(quotes).toEqual([[{ symbol: 'F.US.MNQ', ...quote }]]);
  expect(prints).toMatchObject([['F.US.MNQ', [print]]]);
});

test('a second connection evicts the first two seconds later', async () => {
  const { userHubUrl, marketHubUrl, token, clock, connectionCount } = await startGateway();
  const first = await connect(userHubUrl, token);
  const logouts = first.collect('GatewayLogout');
  await connect(marketHubUrl, token);
  await connect(userHubUrl, token);
  clock.advance(1999);
  expect(connectionCount()).toBe(3);
  clock.advance(1);
  await first.closed;
  expect(logouts).toHaveLength(1);
  expect([connectionCount('user'), connectionCount('market')]).toEqual([1, 1]);
});

test('a second connection, or a login, can bring the notice alone', async () => {
  const { userHubUrl, token, credentials, clock, call } = await startGateway({
    closeEvicted: false,
    onLogin: 'notice',
  });
  const first = await connect(userHubUrl, token);
  const logouts = first.collect('GatewayLogout');
  await connect(userHubUrl, token);
  clock.advance(2000);
  await call('Auth/loginKey', credentials);
  await first.hub.invoke('SubscribeAccounts');
  expect(logouts).toHaveLength(2);
});

test('sockets need a token, can be refused, and lose their subscriptions when dropped', async () => {
  const { userHubUrl, token, faults, isSubscribed } = await startGateway();
  await expect(connectRaw(userHubUrl, 'wrong')).rejects.toThrow('401');
  const restore = faults.refuseSockets('user');
  await expect(connectRaw(userHubUrl, token)).rejects.toThrow('503');
  restore();
  const { hub, closed } = await connect(userHubUrl, token);
  await hub.invoke('SubscribeAccounts');
  expect(isSubscribed('SubscribeAccounts')).toBe(true);
  faults.dropSockets('user');
  expect(isSubscribed('SubscribeAccounts')).toBe(false);
  expect(await closed).toBeInstanceOf(Error);
});

test.each([
  [true, '{"type":6}\u001e'],
  [false, 'marker'],
])('a silenced socket with pings: %s next hears %j', async (pings, expected) => {
  const { userHubUrl, token, faults, clock, trader, waitForSubscription } = await startGateway();
  const { socket, nextText } = await connectRaw(userHubUrl, token);
  socket.send('{"type":1,"target":"SubscribeTrades",');
  socket.send('"arguments":[101]}\u001e');
  await waitForSubscription('SubscribeTrades', 101);
  const restore = faults.silenceSockets('user', { pings });
  trader.buy(101, MNQ, 1);
  clock.advance(15_000);
  restore();
  faults.sendRaw('user', 'marker');
  expect(await nextText()).toBe(expected);
});

test('user events can be dropped, repeated, held and made up', async () => {
  const { userHubUrl, token, faults, trader } = await startGateway();
  const { hub, collect, drain } = await connect(userHubUrl, token);
  const positions = collect('GatewayUserPosition');
  await hub.invoke('SubscribePositions', 101);
  const buyOne = () => trader.buy(101, MNQ, 1);

  faults.dropUserEvents();
  buyOne();
  faults.clear();
  const stopRepeating = faults.repeatUserEvents();
  buyOne();
  stopRepeating();
  const held = faults.holdUserEvents(({ target }) => target === 'GatewayUserPosition');
  buyOne();
  buyOne();
  faults.sendEvent('user', 'GatewayUserPosition', { data: { size: 99 } });
  held.events.reverse();
  held.release();
  await drain();
  expect(positions).toMatchObject([2, 2, 99, 4, 3].map((size) => [{ data: { size } }]));
});

test.each([
  ['is not JSON', ['nonsense\u001e']],
  ['is too large', ['x'.repeat(33_000)]],
  ['never ends', ['x'.repeat(20_000), 'x'.repeat(20_000)]],
])('a message that %s closes its own socket only', async (_, frames) => {
  const { userHubUrl, marketHubUrl, token, until, connectionCount } = await startGateway();
  await connectRaw(marketHubUrl, token);
  const { socket } = await connectRaw(userHubUrl, token);
  for (const frame of frames) socket.send(frame);
  await until(() => connectionCount('user') === 0);
  expect(connectionCount('market')).toBe(1);
});
