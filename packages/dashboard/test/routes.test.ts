import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { silentLogger } from '@riskrail/core';
import { describe, expect, it } from 'vitest';
import { startServer } from '../src/index.js';
import { serve } from './stand-in.js';

const ACTIONS = [
  ['/api/lock', { account: 101, forMs: 60_000 }, ['lock', { account: 101, forMs: 60_000 }]],
  ['/api/flatten', { account: '50KTC-101' }, ['flatten', '50KTC-101']],
  ['/api/unlock', { account: 101, passphrase: 'p' }, ['unlock', { account: 101, passphrase: 'p' }]],
  ['/api/apply', { passphrase: 'p' }, ['apply', 'p']],
  ['/api/confirm', {}, ['confirm']],
  ['/api/recording/start', {}, ['startRecording']],
];

/** Through node:http, since fetch will not set Host. A body goes out chunked, with no declared length. */
function call(server, path, { body, token = server.token, headers = {} } = {}) {
  return new Promise((resolve, reject) => {
    const method = body === undefined ? 'GET' : 'POST';
    const all = { ...(token && { authorization: `Bearer ${token}` }), ...headers };
    const outgoing = request(server.url + path, { method, headers: all, agent: false }, async (response) => {
      const answer = await text(response);
      const isJson = response.headers['content-type'] === 'application/json';
      resolve({
        status: response.statusCode,
        headers: response.headers,
        body: isJson ? JSON.parse(answer) : answer,
      });
    });
    outgoing.on('error', reject);
    if (body !== undefined) outgoing.write(typeof body === 'string' ? body : JSON.stringify(body));
    outgoing.end();
  });
}

describe('reading', () => {
  it('serves the status and the metrics without a token', async () => {
    const server = await serve();
    expect((await call(server, '/api/status', { token: null })).body).toEqual(server.controls.status());
    const metrics = await call(server, '/metrics', { token: null });
    expect(metrics.body).toBe('riskrail_events_total 3\n');
    expect(metrics.headers['content-type']).toContain('version=0.0.4');
  });

  it.each([
    ['full', 'active', 200],
    ['degraded', 'active', 200],
    ['offline', 'active', 503],
    ['offline', 'standby', 200],
  ])('is healthy or not with protection %s as %s', async (protection, role, status) => {
    const server = await serve({ status: { protection, daemon: { role } } });
    expect(await call(server, '/healthz')).toMatchObject({
      status,
      body: { ok: status === 200, protection, role },
    });
  });

  it('serves the page under a strict policy', async () => {
    const page = await call(await serve(), '/');
    expect(page.body).toContain('<title>Riskrail</title>');
    expect(page.headers['content-security-policy']).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
    expect(page.headers['content-security-policy']).not.toContain('unsafe');
  });
});

describe('acting', () => {
  it.each(ACTIONS)('%s reaches its control', async (path, body, expected) => {
    const server = await serve();
    expect((await call(server, path, { body })).body).toEqual({ message: `Did ${expected[0]}.` });
    expect(server.calls).toEqual([expected]);
  });

  it("returns the doctor's checks and the recording", async () => {
    const server = await serve();
    expect((await call(server, '/api/doctor', { body: {} })).body).toMatchObject([{ name: 'Login' }]);
    expect((await call(server, '/api/recording/stop', { body: {} })).body).toBe('{"n":1}\n');
  });

  it.each([
    ['unknown_account', 404],
    ['not_locked', 409],
    ['wrong_passphrase', 403],
    ['not_guarding', 503],
    ['not_flat', 504],
  ])('passes on the refusal %s', async (code, status) => {
    const server = await serve();
    server.refuse('unlock', code, 'No.');
    const answer = await call(server, '/api/unlock', { body: { account: 1, passphrase: 'p' } });
    expect(answer).toMatchObject({ status, body: { error: { code, message: 'No.' } } });
  });

  it.each([
    ['{"account": secret', 400, 'The request body is not JSON.'],
    [{}, 400, 'account: must be an account id or name'],
    [{ account: 101, forMs: -1 }, 400, 'forMs'],
    [{ account: 101, forMs: 1e15 }, 400, '366 days'],
    [{ account: 101, for: 60_000 }, 400, '"for"'],
    [{ account: 101, reason: 'x'.repeat(20_000) }, 413, '16 KiB'],
  ])('refuses bad body %#', async (body, status, cause) => {
    const server = await serve();
    const answer = await call(server, '/api/lock', { body });
    expect(answer).toMatchObject({ status, body: { error: { message: expect.stringContaining(cause) } } });
    expect(server.calls).toEqual([]);
  });

  it('logs a control that throws, and keeps its words from the caller', async () => {
    const server = await serve();
    server.controls.confirm = () => Promise.reject(new Error('inner detail'));
    const answer = await call(server, '/api/confirm', { body: {} });
    expect(answer.status).toBe(500);
    expect(answer.body.error.message).not.toContain('inner detail');
    expect(server.errors).toEqual(['inner detail']);
  });
});

describe('guards', () => {
  it("refuses every action without this run's token", async () => {
    const [server, other] = [await serve(), await serve()];
    for (const [path, body = {}] of [...ACTIONS, ['/api/doctor'], ['/api/recording/stop']]) {
      for (const token of [null, other.token])
        expect((await call(server, path, { body, token })).status).toBe(401);
    }
    expect(server.calls).toEqual([]);
  });

  it.each([
    { host: 'example.com' },
    { host: '127.0.0.1.example.com' },
    { origin: 'https://example.com' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
  ])('refuses %o, even with the token', async (headers) => {
    const server = await serve();
    for (const path of ['/', '/api/status', '/api/stream', '/metrics']) {
      expect((await call(server, path, { headers })).status).toBe(403);
    }
    expect((await call(server, '/api/flatten', { body: { account: 101 }, headers })).status).toBe(403);
    expect(server.calls).toEqual([]);
  });

  it('answers to localhost and to its own origin', async () => {
    const server = await serve();
    const headers = { host: `localhost:${server.port}`, origin: `http://localhost:${server.port}` };
    expect((await call(server, '/api/flatten', { body: { account: 101 }, headers })).status).toBe(200);
  });
});

describe('starting and stopping', () => {
  it('says what to do when the port is taken', async () => {
    const { controls, port, clock } = await serve();
    const second = await startServer({ controls, port, clock, logger: silentLogger });
    expect(second.error).toMatchObject({
      code: 'port_in_use',
      message: expect.stringContaining('dashboard.port'),
    });
  });

  it('leaves no timer and no changed global, with a dashboard still open', async () => {
    const before = [Request, Response];
    const server = await serve();
    await fetch(`${server.url}/api/stream`);
    await server.close();
    expect(server.clock.pending()).toBe(0);
    expect([Request, Response]).toEqual(before);
  });
});
