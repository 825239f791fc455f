import fc from 'fast-check';
import { ok } from 'neverthrow';
import { expect, test } from 'vitest';
import { Diagnostics } from '../src/api/diagnostics.js';
import { defaultHubUrl } from '../src/api/options.js';
import { readReply } from '../src/rest/replies.js';
import { calls } from '../src/wire/calls.js';
import { listOf, parseRows, parseTime } from '../src/wire/fields.js';
import {
  depthRow,
  parseChartPrints,
  parseChartQuotes,
  parseUserEvents,
  printRow,
  quotePrices,
  USER_EVENTS,
} from '../src/wire/hub-events.js';
import { barRow, contractRow } from '../src/wire/rows.js';
import { MNQ, rig, until } from './rig.js';

const SEEDED = { seed: 5, numRuns: 300 };
const stamp = '2027-01-12T15:00:00.1234567+00:00';
const owned = { id: 4_000_000_001, accountId: 7, contractId: MNQ, creationTimestamp: stamp };
const position = { ...owned, type: 2, size: 3, averagePrice: 21_000.25 };
const userRows = (name) => (payload) => parseUserEvents(USER_EVENTS[name], payload);
const rowsOf = (schema) => (payload) => parseRows(schema, listOf(payload));

const PARSERS = [
  ['accounts', userRows('GatewayUserAccount'), { id: 7, name: 'A', balance: 1, canTrade: true }],
  ['positions', userRows('GatewayUserPosition'), position],
  ['orders', userRows('GatewayUserOrder'), { ...owned, status: 1, type: 4, side: 1, size: 1, stopPrice: 5 }],
  [
    'trades',
    userRows('GatewayUserTrade'),
    { ...owned, price: 5, profitAndLoss: -2, fees: 1, side: 0, size: 1, orderId: 2 },
  ],
  ['quotes', rowsOf(quotePrices.omit({ timestamp: true })), { lastPrice: 5, bestBid: 4 }],
  ['prints', rowsOf(printRow), { price: 5, volume: 1, type: 0, timestamp: stamp }],
  ['depth', rowsOf(depthRow), { price: 5, volume: 1, type: 2, timestamp: stamp }],
  ['bars', rowsOf(barRow), { t: stamp, o: 1, h: 1, l: 1, c: 1, v: 1 }],
  ['contracts', rowsOf(contractRow), { id: MNQ, name: 'MNQH7', tickSize: 0.25, tickValue: 0.5 }],
  ['chart quotes', parseChartQuotes, { symbol: 'F.US.MNQ', BestBid: 4 }],
  ['chart prints', parseChartPrints, { Price: 5, Volume: 1, Type: 0, Timestamp: stamp }],
] as const;

/** Any JSON, or a good row with one field spoilt: pure noise alone would never get past the first check. */
function noise(good) {
  const spoilt = fc
    .tuple(fc.constantFrom(...Object.keys(good)), fc.jsonValue({ maxDepth: 1 }))
    .map(([field, value]) => ({ ...good, [field]: value }));
  return fc.oneof(fc.jsonValue({ maxDepth: 3 }), spoilt, fc.array(spoilt, { maxLength: 3 }));
}

test.each(PARSERS)('%s: any JSON gives rows of finite values, or a problem', (_name, parse, good) => {
  expect(parse(good)).toMatchObject({ rows: [{}], problem: null });
  const property = fc.property(noise(good), (payload) => {
    const { rows, problem } = parse(payload);
    JSON.stringify(rows, (_field, value) => {
      expect(value).not.toBeUndefined();
      if (typeof value === 'number') expect(Number.isFinite(value)).toBe(true);
      return value;
    });
    if (!Array.isArray(payload)) expect(rows.length > 0 || problem !== null).toBe(true);
  });
  fc.assert(property, SEEDED);
});

test('no reply to a write counts as done, or as safe to repeat, unless it says so', () => {
  const writes = Object.values(calls).filter(({ write }) => write);
  const reply = noise({ success: true, errorCode: 0, errorMessage: null, orderId: 1 });
  const property = fc.property(fc.constantFrom(...writes), reply, (call, json) => {
    const result = readReply(
      call as never,
      ok({ status: 200, date: null, retryAfter: null, json }),
      new Diagnostics({}),
    );
    if (result.isOk()) expect(json).toMatchObject({ success: true });
    else if (result.error.retrySafe) expect(call.errors).toHaveProperty(String(json.errorCode));
  });
  fc.assert(property, SEEDED);
});

test('arbitrary arguments to every hub event leave the sockets up', async () => {
  const errors = [];
  const ignore = () => {};
  const logger = { debug: ignore, info: ignore, warn: ignore, error: (fields) => errors.push(fields) };
  const { client, simulator, connect, states, eventsOf } = await rig({ logger }, { snapshots: false });
  client.watchQuotes(MNQ);
  for (const follow of [client.market.onQuote, client.market.onPrint, client.market.onBook])
    follow(MNQ, ignore);
  await connect();
  for (const payload of fc.sample(
    noise({ price: 1, volume: 1, type: 3, lastPrice: 1, timestamp: stamp }),
    SEEDED,
  )) {
    for (const name of Object.keys(USER_EVENTS)) simulator.faults.sendEvent('user', name, payload);
    for (const name of ['GatewayQuote', 'GatewayTrade', 'GatewayDepth'])
      simulator.faults.sendEvent('market', name, MNQ, payload);
  }
  simulator.venue.setPrice(MNQ, 21_234);
  simulator.trader.buy(101, MNQ, 1);
  await until(() => eventsOf('quote').at(-1)?.quote.last === 21_234 && eventsOf('trade').length === 1);
  expect([states('user'), states('market'), errors]).toEqual([['up'], ['up'], []]);
  expect(eventsOf('quote').every(({ quote }) => Number.isFinite(quote.at))).toBe(true);
});

test.each([
  ['wrapped', { action: 1, data: position }, [-3]],
  ['bare', position, [-3]],
  [
    'a list of both',
    [
      { action: 1, data: position },
      { ...position, type: 1 },
    ],
    [-3, 3],
  ],
  ['a wrapped list', { action: 1, data: [position] }, [-3]],
  ['flat', { action: 2, data: { ...position, type: 0, size: 0 } }, [0]],
  ['flat, and still marked short', { ...position, size: 0 }, [0]],
  ['open with no side', { ...position, type: 0 }, []],
  ['open with no price', { ...position, averagePrice: null }, []],
])('a position that is %s', (_name, payload, sizes) => {
  expect(userRows('GatewayUserPosition')(payload).rows.map((event) => event.position.size)).toEqual(sizes);
});

test.each([
  [stamp, '2027-01-12T15:00:00.123Z'],
  ['2027-01-12T15:00:00.7+00:00', '2027-01-12T15:00:00.700Z'],
  ['2027-01-12T09:00:00-06:00', '2027-01-12T15:00:00.000Z'],
  ['2027-01-12T15:00:00', '2027-01-12T15:00:00.000Z'],
  ['0001-01-01T00:00:00+00:00', null],
  ['12', null],
])('the time %s is %s', (written, expected) => {
  expect(parseTime(written)).toBe(expected && Date.parse(expected));
});

test.each([
  ['https://api.topstepx.com', 'https://rtc.topstepx.com/hubs/user'],
  ['http://127.0.0.1:7000/api', 'http://127.0.0.1:7000/hubs/user'],
])('a token from %s goes to %s by default', (apiUrl, hubUrl) => {
  expect(defaultHubUrl(apiUrl, 'user')).toBe(hubUrl);
});
