import { expect, test } from 'vitest';
import { startSimulator } from '../src/index.js';
import { START } from './manual-clock.js';
import { HELD, MNQ } from './open-venue.js';
import { startGateway } from './start-gateway.js';

const CLOSE = 'Position/closeContract';

test('logins are refused inside HTTP 200, and the log keeps no key', async () => {
  const { call, credentials, faults, requests } = await startGateway();
  expect(await call('Auth/loginKey', { ...credentials, apiKey: 'wrong' })).toMatchObject({ errorCode: 3 });
  const restore = faults.refuseLogins(9);
  expect(await call('Auth/loginKey', credentials)).toMatchObject({ success: false, errorCode: 9 });
  restore();
  expect((await call('Auth/loginKey', credentials)).token).toEqual(expect.any(String));
  expect(requests().map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(JSON.stringify(requests())).not.toContain(credentials.apiKey);
});

test('an expired token gets 401, and nothing is carried out', async () => {
  const { post, faults, trader, venue } = await startGateway();
  trader.buy(101, MNQ, 1);
  faults.expireTokens();
  expect((await post(CLOSE, HELD)).status).toBe(401);
  expect(venue.positionSize(101, MNQ)).toBe(1);
});

test('bad requests get a status and a reason', async () => {
  const { post, apiUrl } = await startGateway();
  expect((await post('constructor')).status).toBe(404);
  expect((await fetch(`${apiUrl}/api/Account/search`)).status).toBe(405);
  for (const body of ['{', 'null', '[]']) expect((await post('Account/search', body)).status).toBe(400);
  expect(await (await post(CLOSE, { accountId: 101 })).text()).toContain('contractId');
  expect((await post('Account/search', ' '.repeat(65_537))).status).toBe(413);
  expect(await (await fetch(`${apiUrl}/api/Status/ping`)).text()).toBe('pong');
});

test('the 201st request in a minute gets 429, while bars have a budget of their own', async () => {
  const { post, call, clock, requests } = await startGateway();
  for (let sent = 0; sent < 200; sent += 1) await call('Account/search');
  expect(requests(({ status }) => status === 200)).toHaveLength(200);
  clock.advance(45_000);
  const refused = await post(CLOSE, HELD);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '15']);
  expect((await post('History/retrieveBars')).status).toBe(400);
  clock.advance(15_000);
  expect((await post(CLOSE, HELD)).status).toBe(200);
});

test('limits can be changed, and Retry-After left out', async () => {
  const { post } = await startGateway({ barsRateLimit: { requests: 0, windowMs: 1000 }, retryAfter: false });
  const refused = await post('History/retrieveBars');
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, null]);
});

test('failures strike only their own call and account, as often as asked', async () => {
  const { post, call, faults, trader, venue, waitForRequest } = await startGateway();
  trader.buy(101, MNQ, 1);
  faults.failNext(CLOSE, { status: 503, times: 2, accountId: 101 });
  faults.failNext(CLOSE, { errorCode: 7, accountId: 101 });
  const fourth = waitForRequest(({ body }) => body.accountId === 101, 4);
  expect((await call(CLOSE, { ...HELD, accountId: 102 })).errorCode).toBe(2);
  expect([(await post(CLOSE, HELD)).status, (await post(CLOSE, HELD)).status]).toEqual([503, 503]);
  expect((await call(CLOSE, HELD)).errorCode).toBe(7);
  expect(venue.positionSize(101, MNQ)).toBe(1);
  await call(CLOSE, HELD);
  expect(await fourth).toMatchObject({ status: 200, errorCode: 0 });
  expect(await waitForRequest(CLOSE)).toMatchObject({ errorCode: 2 });
});

test('a call whose reply is lost has still happened', async () => {
  const { post, faults, trader, venue } = await startGateway();
  trader.buy(101, MNQ, 3);
  const partial = 'Position/partialCloseContract';
  faults.loseNextReply(partial);
  faults.loseNextReply(partial, { instead: { status: 502 } });
  await expect(post(partial, { ...HELD, size: 1 })).rejects.toThrow();
  expect((await post(partial, { ...HELD, size: 1 })).status).toBe(502);
  expect(venue.positionSize(101, MNQ)).toBe(1);
});

test('a held reply is stale, and a held request is late', async () => {
  const { call, faults, trader } = await startGateway();
  const holds = [
    faults.holdNextReply('*', { accountId: 101 }),
    faults.holdNextRequest('*', { accountId: 102 }),
  ];
  const replies = [101, 102].map((accountId) => call('Position/searchOpen', { accountId }));
  await Promise.all(holds.map((hold) => hold.reached));
  trader.buy(101, MNQ, 1);
  trader.buy(102, MNQ, 1);
  for (const hold of holds) hold.release();
  expect(await Promise.all(replies)).toMatchObject([{ positions: [] }, { positions: [{ size: 1 }] }]);
});

test('latency waits on the clock', async () => {
  const delays: number[] = [];
  const after = (delayMs: number, callback: () => void) => {
    delays.push(delayMs);
    queueMicrotask(callback);
    return () => {};
  };
  const { call, faults } = await startGateway({ clock: { now: () => START, after } });
  faults.setLatency(30);
  faults.setLatency(500, CLOSE);
  await call('Account/search');
  await call(CLOSE, HELD);
  expect(delays).toEqual([30, 500]);
});

test('the network goes down and comes back, and the date can be wrong', async () => {
  const { post, faults } = await startGateway();
  await post('Account/search');
  faults.networkDown();
  await expect(post('Account/search')).rejects.toThrow();
  faults.networkUp();
  faults.skewDate(-90_000);
  expect(Date.parse((await post('Account/search')).headers.get('date') ?? '')).toBe(START - 90_000);
});

test('a port in use is named, and stop leaves no timer or request behind', async () => {
  const { apiUrl, post, faults, venue, clock, stop, nextRequest } = await startGateway();
  const port = Number(new URL(apiUrl).port);
  await expect(startSimulator({ port })).rejects.toThrow(`port ${port}`);
  venue.startRandomMarket();
  faults.loseNextReply('*', { instead: 'hang' });
  const served = nextRequest();
  const hanging = expect(post('Account/search')).rejects.toThrow();
  await served;
  await stop();
  await hanging;
  expect(clock.timerCount()).toBe(0);
});

test('a tag past maxTagLength gets an empty 500', async () => {
  const { post } = await startGateway({ maxTagLength: 64 });
  const place = (length) =>
    post('Order/place', { ...HELD, type: 2, side: 0, size: 1, customTag: 'x'.repeat(length) });
  const refused = await place(65);
  expect([(await place(64)).status, refused.status, await refused.text()]).toEqual([200, 500, '']);
});
