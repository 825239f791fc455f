import { fakeClock } from '@riskrail/core';
import { projectX } from '@riskrail/transport';
import { HttpResponse, http } from 'msw';
import { setupServer } from 'msw/node';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { MNQ, START, until } from './rig.js';

const API_URL = 'http://127.0.0.1:45999';
const ORDER = { accountId: 1, contractId: MNQ, side: 'buy', type: 'market', size: 1 } as const;
const server = setupServer();
beforeAll(() => server.listen({ onUnhandledRequest: 'error' }));
afterEach(() => server.resetHandlers());
afterAll(() => server.close());

const accepted = (payload) => HttpResponse.text(JSON.stringify({ success: true, errorCode: 0, ...payload }));
const refused = (errorCode) => HttpResponse.json({ success: false, errorCode, errorMessage: null });
const status = (code, headers = {}) => new HttpResponse(null, { status: code, headers });
const wireOrder = (id) => ({
  id,
  accountId: 1,
  contractId: MNQ,
  creationTimestamp: START,
  status: 1,
  type: 1,
  side: 0,
  size: 1,
});

/** Answers a call, and returns the requests that it gets. */
function answer(name, reply) {
  const requests = [];
  server.use(
    http.post(`${API_URL}/api/${name}`, async ({ request }) => {
      const body = await request.json();
      requests.push({ body, authorization: request.headers.get('authorization') });
      return reply(requests.length, body);
    }),
  );
  return requests;
}

function setUp(options = {}) {
  const clock = fakeClock(START);
  const logins = answer('Auth/loginKey', (count) => accepted({ token: `token-${count}` }));
  const hubs = { userHubUrl: false, marketHubUrl: false } as const;
  const client = projectX({
    userName: 'ann',
    apiKey: 'the-api-key',
    apiUrl: API_URL,
    clock,
    ...hubs,
    ...options,
  });
  onTestFinished(() => client.disconnect());
  return { client, rest: client.rest, clock, logins };
}

test.each([
  [3, 'wrong_credentials'],
  [7, 'agreements_not_signed'],
  [9, 'no_subscription'],
  [10, 'key_login_disabled'],
])('login error %i is %s, and is not repeated for the next call', async (number, code) => {
  const { rest } = setUp();
  const logins = answer('Auth/loginKey', () => refused(number));
  expect((await rest.accounts.list())._unsafeUnwrapErr().code).toBe(code);
  expect((await rest.orders.place(ORDER))._unsafeUnwrapErr()).toMatchObject({ code, retrySafe: true });
  expect(logins).toHaveLength(1);
});

test.each([
  ['validates', true, true, 'Bearer renewed'],
  ['logs in when that fails', false, true, 'Bearer again'],
  ['keeps the old token when both fail', false, false, 'Bearer token-1'],
])('at 20 h it %s', async (_name, validates, logsIn, authorization) => {
  const { rest, clock } = setUp();
  const reads = answer('Account/search', () => accepted({ accounts: [] }));
  await rest.auth.login();
  answer('Auth/validate', () => (validates ? accepted({ newToken: 'renewed' }) : refused(3)));
  answer('Auth/loginKey', () => (logsIn ? accepted({ token: 'again' }) : status(503)));
  clock.jump(20 * 3_600_000 - 1);
  await rest.accounts.list();
  clock.jump(1);
  await rest.accounts.list();
  expect(reads.map((read) => read.authorization)).toEqual(['Bearer token-1', authorization]);
});

test('a write is sent once more after a 401, and no more', async () => {
  const { rest, logins } = setUp();
  const writes = answer('Order/place', () => status(401));
  expect((await rest.orders.place(ORDER))._unsafeUnwrapErr()).toMatchObject({
    code: 'unauthorized',
    retrySafe: true,
  });
  expect([writes.length, logins.length]).toEqual([2, 2]);
});

test.each([
  ['a 502', () => status(502), 'server_error', false],
  ['a dropped connection', () => HttpResponse.error(), 'network', false],
  ['a page of HTML', () => HttpResponse.html('<html>'), 'unreadable_reply', false],
  ['success without an id', () => accepted({}), 'unreadable_reply', false],
  ['a redirect', () => status(307, { location: `${API_URL}/api/Order/place` }), 'http_error', false],
  ['a 400', () => status(400), 'http_error', true],
  ['error 2', () => refused(2), 'rejected', true],
  ['error 5', () => refused(5), 'market_closed', true],
  ['error 6', () => refused(6), 'pending', false],
  ['error 10', () => refused(10), 'account_rejected', true],
])('an order answered with %s is not sent again', async (_name, reply, code, retrySafe) => {
  const { rest } = setUp();
  const writes = answer('Order/place', reply);
  expect((await rest.orders.place(ORDER))._unsafeUnwrapErr()).toMatchObject({ code, retrySafe });
  expect(writes).toHaveLength(1);
});

test.each([
  [{ size: 0 }, 'size'],
  [{ size: 1.5 }, 'size'],
  [{ side: 'long' }, 'side'],
  [{ type: 'limit' }, 'limitPrice'],
  [{ limitPrice: 100 }, 'only a limit order'],
  [{ stopLossTicks: -8 }, 'plain distance'],
  [{ stopLoss: 8 }, 'stopLoss'],
])('an order with %j is refused before anything is sent', async (change, cause) => {
  const { rest, logins } = setUp();
  const error = (await rest.orders.place({ ...ORDER, ...change } as never))._unsafeUnwrapErr();
  expect(error).toMatchObject({ code: 'invalid_request', message: expect.stringContaining(cause) });
  expect(logins).toEqual([]);
});

test('a read is retried, after a pause', async () => {
  const { rest, clock } = setUp();
  const reads = answer('Account/search', (count) =>
    count < 3 ? status(503) : accepted({ accounts: [{ id: 1 }] }),
  );
  let result = null;
  void rest.accounts.list().then((settled) => {
    result = settled;
  });
  await until(async () => {
    await clock.advance(1);
    if (reads.length > 0 && reads.length < 3) await clock.advance(49);
    return result;
  });
  expect(result._unsafeUnwrap().rows).toMatchObject([{ id: 1 }]);
  expect(clock.now() - Date.parse(START)).toBeGreaterThanOrEqual(1_250);
  expect(reads.map(({ body }) => body)).toEqual(Array(3).fill({ onlyActiveAccounts: false }));
});

test('aborting a write that has left is unclear, and aborting first sends nothing', async () => {
  const { rest } = setUp();
  const writes = answer('Order/place', () => new Promise(() => {}));
  const abort = new AbortController();
  const placing = rest.orders.place(ORDER, { signal: abort.signal });
  await until(() => writes.length === 1);
  abort.abort();
  expect((await placing)._unsafeUnwrapErr()).toMatchObject({ code: 'aborted', retrySafe: false });
  expect((await rest.orders.place(ORDER, { signal: abort.signal }))._unsafeUnwrapErr().retrySafe).toBe(true);
  expect(writes).toHaveLength(1);
});

test('a read with a bad row is incomplete, and one with no list is an error, never "flat"', async () => {
  const { client } = setUp();
  const events = [];
  await client.connect((event) => events.push(event));
  answer('Order/searchOpen', () => accepted({ orders: [wireOrder(1), { id: 2 }] }));
  answer('Position/searchOpen', () => accepted({ positions: null }));
  expect((await client.openOrders(1, 'normal'))._unsafeUnwrap()).toMatchObject({
    rows: [{ id: 1 }],
    complete: false,
  });
  expect(events.at(-1)).toMatchObject({ type: 'unreadable', source: 'rest' });
  expect((await client.positions(1, 'normal'))._unsafeUnwrapErr().code).toBe('unreadable_reply');
});

test('a reply over 16 MB is refused', async () => {
  const { rest } = setUp();
  answer('Account/search', () => accepted({ accounts: [], padding: 'x'.repeat(16 * 1024 * 1024) }));
  expect((await rest.accounts.list())._unsafeUnwrapErr().message).toContain('16 MB');
});

test.each([
  ['with a total', 70, 70, { length: 70, complete: true, pages: 3 }],
  ['without a total', 70, null, { length: 70, complete: true, pages: 4 }],
  ['up to a limit', 2_000, 2_000, { length: 1_500, complete: false, pages: 50 }],
])('pages are followed %s', async (_name, count, totalCount, expected) => {
  const { rest } = setUp();
  const all = Array.from({ length: count }, (_, id) => wireOrder(id));
  const pages = answer('Order/v2/query', (_count, { pageOffset }) =>
    accepted({ orders: all.slice(pageOffset, pageOffset + 30), totalCount }),
  );
  const { rows, complete } = (await rest.orders.query(1))._unsafeUnwrap();
  expect({ length: rows.length, complete, pages: pages.length }).toEqual(expected);
});

test.each(['/', '/api', '/api/'])('the API URL may end in %s', async (ending) => {
  expect((await setUp({ apiUrl: API_URL + ending }).rest.auth.login()).isOk()).toBe(true);
});

test.each([
  [{ apiKey: undefined }, 'apiKey: is missing'],
  [{ userName: ' ' }, 'userName: is empty'],
  [{ apiUrl: 'api.example' }, 'apiUrl: must be a URL'],
  [{ userHubUrl: true }, 'userHubUrl: must be false, or a URL'],
  [{ requestsPerMinute: 500 }, 'requestsPerMinute'],
  [{ apiURL: API_URL }, 'apiURL'],
])('the options %j throw', (options, message) => {
  expect(() => setUp(options)).toThrow(message);
});

test('a hub that is off, or a time that is not one, is named as the cause', async () => {
  const { client, rest } = setUp();
  expect(() => client.market.onQuote(MNQ, () => {})).toThrow('marketHubUrl is false');
  expect((await rest.trades.search(1, { since: Number.NaN }))._unsafeUnwrapErr().message).toContain(
    'is not a time',
  );
});

test.each([
  [
    { title: 'Invalid', errors: { size: ['Too large.'], '$.side': ['No such side.'] } },
    'size: Too large.; $.side: No such side.',
  ],
  [{ size: ['Too large.'] }, 'size: Too large.'],
  [{ title: 'Bad\u001b[0m the-api-key' }, 'Bad [0m [hidden]'],
])('an HTTP 400 gives its reasons: %j', async (body, reasons) => {
  const { rest } = setUp();
  answer('Position/searchOpen', () => HttpResponse.json(body, { status: 400 }));
  expect((await rest.positions.open(1))._unsafeUnwrapErr().message).toContain(`HTTP 400: ${reasons})`);
});

test.each([
  [64, false],
  [65, true],
])('a tag of %i characters is blamed for an HTTP 500: %s', async (length, isBlamed) => {
  const { rest } = setUp();
  answer('Order/place', () => status(500));
  const order = {
    accountId: 1,
    contractId: MNQ,
    side: 'buy',
    type: 'market',
    size: 1,
    tag: 'x'.repeat(length),
  };
  const { message, retrySafe } = (await rest.orders.place(order))._unsafeUnwrapErr();
  expect([message.includes('likely cause is its tag'), retrySafe]).toEqual([isBlamed, false]);
});
