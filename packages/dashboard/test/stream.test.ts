import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { expect, it } from 'vitest';
import { accountStatus, NOW, serve } from './stand-in.js';

async function open(server) {
  const [response] = await once(get(`${server.url}/api/stream`, { agent: false }), 'response');
  response.on('error', () => {});
  return response;
}

/** Returns a function that reads the next frame. */
async function watch(server) {
  const reader = createInterface({ input: await open(server) }).on('error', () => {});
  const lines = reader[Symbol.asyncIterator]();
  return async () => {
    const { value } = await lines.next();
    await lines.next();
    return JSON.parse(value.slice('data: '.length));
  };
}

function setPnl(server, realizedPnl, totalPnl, changes = {}) {
  server.state.accounts = [accountStatus({ realizedPnl, totalPnl, ...changes })];
}

it('sends everything first, and then each second only what changed', async () => {
  const server = await serve();
  const next = await watch(server);
  expect(await next()).toMatchObject({
    curves: [{ accountId: 101, keep: 0, points: [[NOW, 0, 0]] }],
    timeline: [],
  });

  await server.clock.advance(1000);
  expect(await next()).toMatchObject({ status: { protection: 'full' }, curves: [], timeline: null });

  setPnl(server, -10, -25);
  server.emit({ type: 'advisor.alert', advisor: 'Coach', message: 'Slow down' });
  await server.clock.advance(200);
  expect(await next()).toMatchObject({
    curves: [{ keep: 1, points: [[NOW + 1200, -10, -25]] }],
    timeline: [{ type: 'advisor.alert', accountId: 101, text: expect.stringContaining('Slow down') }],
  });
});

it('gives the page a token that can lock and flatten, and nothing else', async () => {
  const server = await serve();
  const { token } = await (await watch(server))();
  const statuses = [];
  for (const name of [
    'lock',
    'flatten',
    'unlock',
    'apply',
    'confirm',
    'doctor',
    'recording/start',
    'recording/stop',
  ]) {
    const init = { method: 'POST', headers: { authorization: `Bearer ${token}` }, body: '{"account":101}' };
    statuses.push((await fetch(`${server.url}/api/${name}`, init)).status);
  }
  expect(statuses).toEqual([200, 200, 401, 401, 401, 401, 401, 401]);
});

it('draws the time before a restart from the stored fills, net of costs', async () => {
  const fill = { fees: 0.74, commissions: 0.5, voided: false };
  const server = await serve({
    status: { accounts: [accountStatus({ realizedPnl: -102.48, totalPnl: -102.48 })] },
    trades: [
      { ...fill, at: NOW - 9000, profitAndLoss: null },
      { ...fill, at: NOW - 7000, profitAndLoss: 999, voided: true },
      { ...fill, at: NOW - 5000, profitAndLoss: -100 },
    ],
  });
  expect((await (await watch(server))()).curves[0].points).toEqual([
    [NOW - 9000, -1.24, -1.24],
    [NOW - 5000, -102.48, -102.48],
    [NOW, -102.48, -102.48],
  ]);
});

it("keeps a busy day's curve small, in order, and with its extremes", async () => {
  const server = await serve();
  for (let index = 1; index <= 50_000; index += 1) {
    const total = { 777: -900, 30001: 800 }[index] ?? index % 50;
    server.emit({ type: 'pnl.updated', at: NOW + index * 250, realized: 0, total });
  }
  const { points } = (await (await watch(server))()).curves[0];
  expect(points.length).toBeLessThanOrEqual(1200);
  expect(points).toContainEqual([NOW + 777 * 250, 0, -900]);
  expect(points).toContainEqual([NOW + 30_001 * 250, 0, 800]);
  expect(points).toEqual(points.toSorted((a, b) => a[0] - b[0]));
});

it('starts a new curve with a new trading day', async () => {
  const server = await serve();
  setPnl(server, -300, -300);
  const next = await watch(server);
  await next();
  setPnl(server, 0, 0, { tradingDay: '2026-11-03' });
  await server.clock.advance(1000);
  expect((await next()).curves).toEqual([{ accountId: 101, keep: 0, points: [[NOW + 1000, 0, 0]] }]);
});

it('drops a viewer that stops reading', async () => {
  const server = await serve({ status: { configError: 'x'.repeat(4_000_000) } });
  const stalled = await open(server);
  await server.clock.advance(60_000);
  const closed = new Promise((resolve) => stalled.on('close', resolve));
  stalled.resume();
  await closed;
  expect(stalled.complete).toBe(false);
});

it('refuses the 33rd viewer', async () => {
  const server = await serve();
  const statuses = [];
  for (let count = 0; count < 33; count += 1) statuses.push((await open(server)).statusCode);
  expect(statuses).toEqual([...Array(32).fill(200), 503]);
});

it('carries on after a status that throws', async () => {
  const server = await serve();
  const next = await watch(server);
  await next();
  const { status } = server.controls;
  server.controls.status = () => {
    server.controls.status = status;
    throw new Error('no status');
  };
  await server.clock.advance(2000);
  expect((await next()).status.at).toBe(new Date(NOW + 2000).toISOString());
  expect(server.errors).toEqual(['no status']);
});
