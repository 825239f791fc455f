import { products } from '@riskrail/core';
import { projectX } from '@riskrail/transport';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { startSimulator } from '../src/index.js';
import { HELD, MNQ, openVenue } from './open-venue.js';

async function openSimulator() {
  const simulator = await startSimulator();
  onTestFinished(() => simulator.stop());
  return simulator;
}

test('an order row leaves out the four newer fields when they have no value', () => {
  const { venue, trader } = openVenue();
  trader.buy(101, MNQ, 1, { type: 'limit', limitPrice: 20_000 });
  const [order] = venue.call('Order/searchOpen', HELD).orders as object[];
  expect(order).toMatchObject({ stopPrice: null, customTag: null });
  expect(Object.keys(order ?? {}).join()).not.toMatch(/trail|parentOrderId|linkedOrderId/);
});

test('paths, fields and hub methods may be in any case, and numbers may be strings', async () => {
  const simulator = await openSimulator();
  const { apiUrl, userName, apiKey, venue } = simulator;
  const post = (path: string, body: object, token = '') =>
    fetch(apiUrl + path, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { authorization: `Bearer ${token}` },
    });
  const login = await post('/API/auth/LOGINKEY/', { username: userName, APIKEY: apiKey });
  const { token } = (await login.json()) as { token: string };
  expect(JSON.stringify(simulator.requests())).not.toContain(apiKey);

  const order = {
    AccountID: '101',
    contractid: MNQ,
    Type: '1',
    side: '0',
    SIZE: '2',
    limitPrice: '20000.25',
  };
  await post('/api/order/place', { ...order, customTag: '007' }, token);
  expect(venue.orders(101)[0]).toMatchObject({ size: 2, limitPrice: 20_000.25, customTag: '007' });
  expect(simulator.requests().at(-1)).toMatchObject({ call: 'Order/place', body: { accountId: 101 } });
  for (const size of ['', 'two', '0x2', '2.5'])
    expect((await post('/api/order/place', { ...order, SIZE: size }, token)).status).toBe(400);
  const query = { Filter: { accountid: '101', Statuses: ['1'] } };
  expect(await (await post('/api/order/V2/query', query, token)).json()).toMatchObject({
    orders: [{ size: 2 }],
  });

  expect((await post('/Hubs/User/Negotiate', {})).status).toBe(200);
  const socket = new WebSocket(`${apiUrl.replace('http', 'ws')}/Hubs/USER?access_token=${token}`);
  await new Promise((resolve) => socket.once('open', resolve));
  socket.send(
    '{"protocol":"json","version":1}\u001e{"type":1,"target":"subscribeorders","arguments":["101"]}\u001e',
  );
  await simulator.waitForSubscription('SubscribeOrders', 101);
});

test("every product is listed with the gateway's ticks, and is found by its ticker", async () => {
  const { apiUrl, userName, apiKey, venue } = await openSimulator();
  const client = projectX({ apiUrl, userName, apiKey });
  onTestFinished(() => client.close());
  expect(venue.call('Contract/available').contracts).toHaveLength(51);
  for (const { symbol, root, tickSize, tickValue } of products) {
    const contract = { contractId: `CON.F.US.${root}.H27`, symbol, tickSize, tickValue };
    expect((await client.rest.contracts.front(symbol))._unsafeUnwrap()).toMatchObject(contract);
    expect(venue.call('Contract/search', { searchText: symbol }).contracts).toContainEqual(
      expect.objectContaining({ id: contract.contractId }),
    );
  }
});

function barsOf(venue, changes: object) {
  const range = { startTime: '2020-01-01T00:00:00Z', endTime: '2027-01-13T00:00:00Z' };
  const query = { contractId: MNQ, ...range, unit: 2, unitNumber: 1, limit: 500, includePartialBar: true };
  return venue.call('History/retrieveBars', { ...query, ...changes }).bars;
}

test('past bars are seeded, lie on ticks, and join up with each other and with the live price', () => {
  const { venue } = openVenue();
  const bars = barsOf(venue, {});
  expect(bars).toHaveLength(500);
  expect(bars[0]).toMatchObject({ t: '2027-01-12T14:59:00+00:00', c: venue.prices(MNQ).last });
  for (const [index, { o, h, l, c }] of bars.entries()) {
    expect(l <= Math.min(o, c) && h >= Math.max(o, c) && [o, h, l].every((price) => price % 0.25 === 0)).toBe(
      true,
    );
    expect(bars[index - 1]?.o ?? c).toBe(c);
  }
  expect(barsOf(openVenue().venue, {})).toEqual(bars);
  expect(barsOf(openVenue({ seed: 2 }).venue, {})).not.toEqual(bars);
  expect(barsOf(venue, { endTime: bars[7].t, limit: 2 })).toEqual(bars.slice(7, 9));
});

test('bars of every length tell the same past, and today is part past and part live', () => {
  const { venue } = openVenue();
  expect(barsOf(venue, { unit: 1, unitNumber: 60, limit: 20 })).toEqual(barsOf(venue, { limit: 20 }));
  expect(barsOf(venue, { unit: 3, unitNumber: 24, limit: 9 })).toEqual(barsOf(venue, { unit: 4, limit: 9 }));
  const [today, yesterday] = barsOf(venue, { unit: 4, limit: 2 });
  venue.setPrice(MNQ, 30_000);
  expect(barsOf(venue, { unit: 4, limit: 2 })).toEqual([{ ...today, h: 30_000, c: 30_000 }, yesterday]);
  expect(barsOf(venue, { unit: 4, limit: 1, includePartialBar: false })).toEqual([yesterday]);
});

test('a product that is first used hours after the start has bars up to that moment', () => {
  const { venue, clock } = openVenue();
  const gold = 'CON.F.US.GCE.H27';
  clock.advance(2 * 3_600_000);
  const bars = barsOf(venue, { contractId: gold, startTime: '2027-01-12T16:00:00Z' });
  expect(bars).toHaveLength(60);
  expect(bars[0]).toMatchObject({ t: '2027-01-12T16:59:00+00:00', c: venue.prices(gold).last });
});

test('the random market takes in a product once it is used', () => {
  const { venue, clock, marketEvents } = openVenue();
  const gold = 'CON.F.US.GCE.H27';
  const moved = () => new Set(marketEvents.map((event) => event.arguments[0]));
  venue.startRandomMarket();
  clock.advance(1_000);
  expect(moved().size).toBe(9);
  venue.snapshot(gold);
  clock.advance(1_000);
  expect(moved()).toContain(gold);
});
