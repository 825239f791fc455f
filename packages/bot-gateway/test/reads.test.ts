import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { BUY, eventually, guardedGateway, MNQ } from './guarded-gateway.js';

/** The manager never asks for this, so every such request is a bot's. */
const QUERY = ['Order/v2/query', { filter: { accountId: 101 } }];

describe('reads', () => {
  it("gives the gateway's own bodies", async () => {
    const { logIn, venue, trader } = await guardedGateway();
    const { id: orderId } = trader.buy(101, MNQ, 1, { type: 'limit', limitPrice: 20_000 });
    trader.buy(101, MNQ, 1);
    const bot = await logIn();
    const [startTime, endTime] = ['2027-01-12T00:00:00.1234567+00:00', '2027-01-12T14:00:00Z'];
    for (const [name, body] of Object.entries({
      'Contract/search': { searchText: 'MNQ', live: false },
      'Contract/searchById': { contractId: 'none' },
      'Contract/available': { live: false },
      'History/retrieveBars': { contractId: MNQ, startTime, endTime, unit: 2, unitNumber: 1, limit: 5 },
      'Order/search': { accountId: 101, startTimestamp: startTime, endTimestamp: null },
      'Order/searchOpen': { accountId: 101 },
      'Order/searchById': { accountId: 101, orderId },
      'Order/v2/query': { filter: { accountId: 101, statuses: [1] }, includeTotalCount: true },
      'Position/searchOpen': { accountId: 101 },
      'Trade/search': { accountId: 101, startTimestamp: startTime },
    })) {
      expect(await (await bot.post(name, body)).text(), name).toBe(JSON.stringify(venue.call(name, body)));
    }
  });

  it("shares equal reads for a second, but none from before the bot's last write or the account's last row", async () => {
    const { logIn, simulator, faults, clock, trader, events } = await guardedGateway();
    const [scalper, swing] = [await logIn('scalper-key'), await logIn()];
    const asked = () => simulator.requests(QUERY[0]).length;
    await Promise.all([
      scalper.call(...QUERY),
      swing.call(...QUERY),
      swing.call('order/V2/query', { Filter: { AccountId: '101' } }),
    ]);
    clock.advance(999);
    await swing.call(...QUERY);
    expect(asked()).toBe(1);
    clock.advance(1);

    // This one is still on its way when the row comes.
    const held = faults.holdNextReply(QUERY[0]);
    const early = scalper.call(...QUERY);
    await held.reached;
    trader.buy(101, MNQ, 1, { type: 'limit', limitPrice: 20_000 });
    await eventually(() => expect(events.map(({ type }) => type)).toContain('order.placed'));
    expect((await swing.call(...QUERY)).orders).toHaveLength(1);
    held.release();
    expect((await early).orders).toHaveLength(0);
    expect((await scalper.call(...QUERY)).orders).toHaveLength(1);

    faults.dropUserEvents();
    await swing.call('Order/place', { ...BUY, accountId: 102 });
    await scalper.call(...QUERY);
    expect(asked()).toBe(3);
    await swing.call(...QUERY);
    expect(asked()).toBe(4);
    await swing.call('Order/place', BUY);
    expect((await scalper.call(...QUERY)).orders).toHaveLength(2);
  });

  it("keeps no failure, and never passes the gateway's 401 on", async () => {
    const { logIn, faults, clock } = await guardedGateway();
    const bot = await logIn();
    const statusAfter = async (fault) => {
      clock.advance(1_000);
      fault();
      return (await bot.post(...QUERY)).status;
    };
    expect(await statusAfter(() => faults.failNext(QUERY[0], { status: 503 }))).toBe(503);
    expect((await bot.post(...QUERY)).status).toBe(200);
    expect(await statusAfter(() => faults.expireTokens())).toBe(200);
    expect(await statusAfter(() => faults.failNext(QUERY[0], { status: 401, times: 2 }))).toBe(502);
  });

  it("leaves the last quarter of the bots' share to orders", async () => {
    const { logIn, gateway } = await guardedGateway();
    const bot = await logIn();
    const read = (orderId) => bot.post('Order/searchById', { accountId: 101, orderId });
    let response = await read(1);
    for (let orderId = 2; response.status === 200; orderId++) response = await read(orderId);
    expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(1);
    const { used, limit } = gateway.bots()[1].budget;
    expect(used).toBeGreaterThan(limit / 2);
    expect(used).toBeLessThanOrEqual(limit * 0.75);
    expect(await bot.call('Order/place', BUY)).toMatchObject({ success: true });
  });

  it('holds a key to 1,000 requests a second, but for its exits', async () => {
    const { logIn, clock, urls } = await guardedGateway();
    const [scalper, swing] = [await logIn('scalper-key'), await logIn()];
    await scalper.call('Order/place', BUY);
    await flood(urls.apiUrl, scalper.token, 999);
    expect((await scalper.post(...QUERY)).headers.get('retry-after')).toBe('1');
    expect((await scalper.post('Order/place', { ...BUY, size: 50 })).status).toBe(429);
    expect(await scalper.call('Order/place', { ...BUY, side: 1 })).toMatchObject({ success: true });
    expect((await swing.post(...QUERY)).status).toBe(200);
    clock.advance(1_000);
    expect((await scalper.post(...QUERY)).status).toBe(200);
  });
});

/** On one connection, without waiting for the replies in between. */
async function flood(apiUrl, token, count) {
  const head = `POST /api/Auth/validate HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\nContent-Length: 0\r\n`;
  const socket = connect(Number(new URL(apiUrl).port), '127.0.0.1');
  socket.write(`${`${head}\r\n`.repeat(count - 1)}${head}Connection: close\r\n\r\n`);
  await once(socket.resume(), 'close');
}
