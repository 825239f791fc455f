import { join } from 'node:path';
import { findDaemon } from '@riskrail/daemon';
import { startSimulator } from '@riskrail/simulator';
import { postgresStorage } from '@riskrail/storage-postgres';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { postgresPath } from '../../storage-postgres/test/postgres-programs.js';
import { startPostgresServer } from '../../storage-postgres/test/postgres-server.js';
import { relayTo } from '../../storage-postgres/test/relay.js';
import { eventually, MES, MNQ, openDesk, RULES } from './daemon-desk.js';

let server = null;

beforeAll(async () => {
  server = await startPostgresServer();
});
afterAll(() => server?.dispose());

/** Two computers that share a login and a database. */
async function openTwoDesks(context, userName, firstUrl = server.url) {
  const simulator = await startSimulator({ userName });
  context.onTestFinished(() => simulator.stop());
  const deskAt = (url) => openDesk(context, { simulator, config: `${RULES}\nstorage: { url: "${url}" }` });
  const [first, second] = [await deskAt(firstUrl), await deskAt(server.url)];
  const active = await first.run();
  const standby = second.start(['run']);
  await standby.prints('Dashboard: ');
  return { simulator, first, second, active, standby };
}

async function storedAccount(login, id) {
  const storage = postgresStorage({ url: server.url, login, readOnly: true });
  await storage.open();
  try {
    return (await storage.loadAccounts()).find((account) => account.id === id);
  } finally {
    await storage.close();
  }
}

describe.skipIf(!postgresPath)('two daemons on one PostgreSQL database', { timeout: 90_000 }, () => {
  it('guards through a database restart, then hands locks and an unfinished flatten to the standby', async (context) => {
    const { simulator, first, second, active, standby } = await openTwoDesks(context, 'takeover');
    const { venue, trader } = simulator;
    expect(await second.liveStatus()).toMatchObject({ daemon: { role: 'standby' }, protection: 'offline' });
    const client = (await findDaemon(join(second.folder, 'riskrail.yaml')))._unsafeUnwrap();
    expect((await client.doctor())._unsafeUnwrap()[0]).toMatchObject({ name: 'Login', outcome: 'skipped' });
    expect(simulator.requests('Auth/loginKey')).toHaveLength(1);
    expect(await second.command(['lock', '101', '--today'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('standby'),
    });

    await server.stop();
    await active.prints('Guarding goes on without the database');
    trader.buy(102, MES, 1);
    first.loseTheDay(102);
    await venue.until(() => venue.isFlat(102));
    await server.start();
    await active.prints('The database is back');
    await eventually(async () => expect((await storedAccount('takeover', 102)).locks).toHaveLength(1));
    expect((await second.liveStatus()).daemon.role).toBe('standby');
    const { locks } = await first.account(102);

    const price = venue.prices(MNQ).last;
    trader.buy(101, MNQ, 2);
    const restore = simulator.faults.failNext('Position/closeContract', { status: 503, times: 100 });
    await simulator.waitForSubscription('SubscribeContractQuotes', MNQ);
    venue.setPrice(MNQ, price - 100);
    await eventually(async () => expect((await storedAccount('takeover', 101)).tasks).not.toEqual([]));
    await active.kill();
    restore();
    venue.setPrice(MNQ, price + 10);

    await venue.until(() => venue.isFlat(101));
    await standby.prints('Running: ');
    expect((await second.liveStatus()).daemon.role).toBe('active');
    expect((await second.account(102)).locks).toEqual(locks);
  });

  it('is a second line after a notice while cut off from the database, and stands down once that is back', async (context) => {
    const relay = await relayTo(server.url);
    const { simulator, first, second, active, standby } = await openTwoDesks(context, 'partition', relay.url);
    relay.cut();
    await standby.prints('Running: ');
    await active.prints('second line');
    expect(await first.liveStatus()).toMatchObject({ daemon: { role: 'active' }, protection: 'degraded' });
    await eventually(async () => expect((await second.liveStatus()).connections.user).toBe('up'));

    relay.restore();
    await active.prints('Another daemon has taken over');
    expect((await first.liveStatus()).daemon.role).toBe('standby');
    await standby.interrupt();
    await active.prints('Running: ', 2);
    simulator.trader.buy(101, MES, 1);
    simulator.venue.updateAccount(101, { canTrade: false });
    await simulator.venue.until(() => simulator.venue.isFlat(101));
  });
});
