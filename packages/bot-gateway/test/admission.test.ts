import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUY, guardedGateway, KEYS, MNQ, openSocket } from './guarded-gateway.js';

const DAY_MS = 24 * 3_600_000;

/** `fetch` will not set Host or Upgrade. */
async function rawPost(url, headers, ...chunks) {
  const sending = request(url, { method: 'POST', headers, agent: false }).on('error', () => {});
  for (const chunk of chunks) sending.write(chunk);
  const [response] = await once(sending.end(), 'response');
  return { status: response.statusCode, text: await text(response) };
}

describe('logging in', () => {
  it("takes only the keys, under any user name, and never troubles the gateway's session", async () => {
    const { simulator, post, logIn, urls } = await guardedGateway();
    const logins = simulator.requests((each) => each.call.startsWith('Auth/'));
    const attempt = async (userName, apiKey) => (await post('Auth/loginKey', { userName, apiKey })).json();
    expect(await attempt('anyone', 'swing-key')).toMatchObject({ success: true, errorCode: 0 });
    expect(await attempt(simulator.userName, simulator.apiKey)).toMatchObject({
      success: false,
      errorCode: 3,
      token: null,
    });
    expect(await (await post('Auth/loginApp')).json()).toMatchObject({ success: false, errorCode: 3 });
    expect(await (await fetch(`${urls.apiUrl}/api/Status/ping`)).text()).toBe('pong');

    const [leaving, staying] = [await logIn(), await logIn()];
    const { newToken } = await leaving.call('Auth/validate', '');
    expect(await leaving.call('Auth/logout')).toMatchObject({ success: true });
    expect((await leaving.post('Account/search')).status).toBe(401);
    expect((await staying.post('Account/search')).status).toBe(200);
    expect((await post('Account/search', {}, newToken)).status).toBe(200);
    expect(simulator.requests((each) => each.call.startsWith('Auth/'))).toEqual(logins);
  });

  it("takes the login's own name and key when there are no keys", async () => {
    const { simulator, post, gateway, logIn } = await guardedGateway({ keys: undefined });
    const { userName, apiKey } = simulator;
    const works = async (login) => (await (await post('Auth/loginKey', login)).json()).success;
    expect(await works({ userName, apiKey })).toBe(true);
    expect(await works({ userName: 'other', apiKey })).toBe(false);
    expect(await works({ userName, apiKey: `${apiKey}x` })).toBe(false);

    const bot = await logIn(apiKey);
    gateway.replaceLoginKey('new-key');
    expect([await works({ userName, apiKey }), await works({ userName, apiKey: 'new-key' })]).toEqual([
      false,
      true,
    ]);
    expect((await bot.post('Auth/validate')).status).toBe(401);
  });

  it('gives JWTs that last a day, outlive a restart and die with their key', async () => {
    const { logIn, post, clock, gateway, create, urls } = await guardedGateway();
    const [scalper, swing] = [await logIn('scalper-key'), await logIn()];
    const [header, claims, signature] = scalper.token.split('.');
    const { exp } = JSON.parse(Buffer.from(claims, 'base64url').toString());
    expect(exp * 1_000).toBe(clock.now() + DAY_MS);
    const altered = [header, swing.token.split('.')[1], signature].join('.');
    const hmac = (secret, signed) => createHmac('sha256', secret).update(signed).digest();
    const unreadable = `a.b.${hmac(hmac('swing-key', 'riskrail bot gateway tokens'), 'a.b').toString('base64url')}`;
    for (const token of ['', altered, unreadable, `${header}.${claims}.`])
      expect((await post('Auth/validate', {}, token)).status).toBe(401);

    await gateway.close();
    await expect(fetch(urls.apiUrl)).rejects.toThrow();
    const { apiUrl } = (
      await create({ keys: [{ ...KEYS[0], key: 'new-key' }, KEYS[1]] }).listen(0)
    )._unsafeUnwrap();
    const statusOf = async ({ token }) =>
      (await rawPost(`${apiUrl}/api/Auth/validate`, { authorization: `Bearer ${token}` })).status;
    expect([await statusOf(scalper), await statusOf(swing)]).toEqual([401, 200]);

    clock.advance(DAY_MS - 1);
    const socket = await openSocket(`${apiUrl}/hubs/user?access_token=${swing.token}`);
    await socket.invoke('SubscribeAccounts');
    clock.advance(10_000);
    expect(await statusOf(swing)).toBe(401);
    await socket.closed;
  });
});

describe('what comes in', () => {
  it("refuses any host but loopback's and any origin but its own, for calls and sockets", async () => {
    const { logIn, urls } = await guardedGateway();
    const { token } = await logIn();
    const { port } = new URL(urls.apiUrl);
    for (const [headers, isAdmitted] of [
      [{ host: '127.0.0.1', origin: urls.apiUrl }, true],
      [{ host: `LOCALHOST:${port}`, origin: `http://localhost:${port}` }, true],
      [{ host: `page.example:${port}` }, false],
      [{ host: '127.0.0.1.example' }, false],
      [{ origin: 'http://127.0.0.1:1' }, false],
      [{ origin: 'null' }, false],
    ]) {
      const { status } = await rawPost(`${urls.apiUrl}/api/Auth/validate`, {
        ...headers,
        authorization: `Bearer ${token}`,
      });
      const opened = await openSocket(`${urls.userHubUrl}?access_token=${token}`, { headers }).catch(
        ({ message }) => message,
      );
      expect([status, opened], JSON.stringify(headers)).toEqual(
        isAdmitted ? [200, expect.any(Object)] : [403, expect.stringContaining('403')],
      );
    }
  });

  it('accepts what ASP.NET accepts, and sends on only what it has judged', async () => {
    const { logIn, simulator, urls } = await guardedGateway();
    const bot = await logIn();
    const body = `\uFEFF{"AccountID":"101","contractid":"${MNQ}","Type":"2","side":0,"size":50,"SIZE":"1",
      "limitPrice":0,"stopPrice":null,"customTag":"","stopLossBracket":null,"linkedOrderId":7}`;
    expect(await bot.call('ORDER/Place/', body)).toMatchObject({ success: true });
    expect(simulator.requests('Order/place').map((each) => each.body)).toEqual([
      { ...BUY, customTag: expect.stringMatching(/^rr-/) },
    ]);

    // As Java's client sends it.
    const headers = {
      authorization: `Bearer ${bot.token}`,
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
    };
    const { text: reply } = await rawPost(
      `${urls.apiUrl}/api/Position/searchOpen`,
      headers,
      '{"account',
      'Id":101}',
    );
    expect(JSON.parse(reply).positions).toHaveLength(1);
  });

  it('answers bad bodies with 400 or 413 and unknown calls with 404, and sends none on', async () => {
    const { logIn, simulator, urls } = await guardedGateway();
    const bot = await logIn();
    const { side: _side, ...sideless } = BUY;
    expect(await bot.call('Order/place', sideless)).toMatchObject({
      status: 400,
      errors: { '$.side': [expect.any(String)] },
    });
    for (const body of [
      '{"size":',
      '[]',
      'null',
      { ...BUY, size: '0x2' },
      { ...BUY, size: 1.5 },
      { ...BUY, size: '' },
    ]) {
      expect((await bot.post('Order/place', body)).status, JSON.stringify(body)).toBe(400);
    }
    const padded = JSON.stringify({ ...BUY, padding: 'x'.repeat(4_000_000) });
    expect((await bot.post('Order/place', padded)).status).toBe(413);
    expect(
      (await rawPost(`${urls.apiUrl}/api/Order/place`, { authorization: `Bearer ${bot.token}` }, padded))
        .status,
    ).toBe(413);
    for (const name of ['Order/placeAll', 'Order%2Fplace', 'Auth/other', 'constructor'])
      expect((await bot.post(name, BUY)).status).toBe(404);
    expect(simulator.requests('Order/place')).toEqual([]);
  });

  it("answers any body in the gateway's own way, with no secret and no oversized order", async () => {
    const { logIn, simulator, logged } = await guardedGateway({ simulator: { rateLimit: false } });
    const bot = await logIn('scalper-key');
    const sane = {
      ...BUY,
      orderId: 1,
      limitPrice: 20_000,
      stopLossBracket: { ticks: -8, type: 4 },
      filter: { accountId: 101 },
    };
    const odd = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.integer({ min: -2, max: 9 }),
      fc.constantFrom('1e400', '4', 102, 2 ** 53),
    );
    const names = [
      ...Object.keys(sane),
      'SIZE',
      'customTag',
      'trailPrice',
      'apiKey',
      'startTimestamp',
      '__proto__',
    ];
    const changed = fc
      .dictionary(fc.constantFrom(...names), odd, { maxKeys: 2 })
      .map((changes) => ({ ...sane, ...changes }));
    const body = fc.oneof({ weight: 4, arbitrary: changed }, fc.json({ maxDepth: 2 }), fc.uint8Array());
    const call = fc.constantFrom(
      ...['place', 'place', 'place', 'modify', 'cancel', 'search', 'searchById', 'v2/query'].map(
        (name) => `Order/${name}`,
      ),
      ...['Auth/loginKey', 'Account/search', 'Contract/searchById', 'History/retrieveBars', 'Trade/search'],
    );
    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(call, body, async (name, given) => {
        const response = await bot.post(name, given);
        statuses.add(response.status);
        expect(await response.text()).not.toContain(simulator.apiKey);
        expect([200, 400, 429]).toContain(response.status);
      }),
      { seed: 18, numRuns: 200 },
    );
    const sent = simulator.requests('Order/place').map((each) => each.body);
    expect([statuses.has(200), statuses.has(400), sent.length > 0]).toEqual([true, true, true]);
    expect(sent.filter(({ accountId, size }) => accountId !== 101 || size > 6)).toEqual([]);
    expect(logged).toEqual([]);
  });
});
