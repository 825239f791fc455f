import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { sqliteStorage } from '@riskrail/storage-sqlite';
import { describe, expect, it } from 'vitest';
import { eventually, MNQ, openDesk } from './daemon-desk.js';

/** Where SQLite's file header keeps `user_version`. */
const FORMAT_OFFSET = 60;

async function storedAccount(desk, id) {
  const storage = sqliteStorage({ path: desk.dataPath('riskrail.db'), readOnly: true });
  await storage.open();
  try {
    return (await storage.loadAccounts()).find((account) => account.id === id);
  } finally {
    await storage.close();
  }
}

describe.concurrent('after kill -9', { timeout: 90_000 }, () => {
  it('has the same locks, ends, P&L and counts, also with the data folder deleted', async (context) => {
    const desk = await openDesk(context);
    const first = await desk.run();
    desk.loseTheDay(101);
    expect((await desk.command(['lock', '102', '--for', '45m'])).code).toBe(0);
    await eventually(async () => {
      expect((await storedAccount(desk, 101)).realizedPnl).toBe(desk.venue.realizedPnl(101));
      expect((await storedAccount(desk, 102)).locks).toHaveLength(1);
    });
    const summary = async () =>
      (await desk.liveStatus()).accounts.map(({ locks, realizedPnl, tradeCount }) => ({
        locks,
        realizedPnl,
        tradeCount,
      }));
    const before = await summary();
    expect(before[0]).toMatchObject({ locks: [{ rule: 'daily_realized_loss' }], tradeCount: 3 });

    const rival = await desk.command(['run']);
    expect(rival).toMatchObject({ code: 1, stderr: expect.stringContaining('already running') });
    expect((await desk.liveStatus()).daemon.pid).toBe(first.child.pid);

    await first.kill();
    expect(existsSync(desk.dataPath('daemon.json'))).toBe(true);
    expect(await desk.status()).toMatchObject({ daemon: null, protection: 'offline' });
    const second = await desk.run();
    expect(await summary()).toEqual(before);

    await second.kill();
    await rm(desk.dataPath(), { recursive: true });
    await desk.run();
    expect((await summary())[0]).toMatchObject({
      ...before[0],
      locks: [{ rule: 'daily_realized_loss', until: before[0].locks[0].until }],
    });
  });

  it('finishes the flatten that was under way, although the price has come back', async (context) => {
    const desk = await openDesk(context);
    const { simulator, venue, trader } = desk;
    const first = await desk.run();
    trader.buy(101, MNQ, 2);
    trader.sell(101, MNQ, 2, { type: 'stop', stopPrice: 20_800 });
    await eventually(async () => expect((await desk.account(101)).unrealizedPnl).toBe(0));
    const restore = simulator.faults.failNext('Position/closeContract', { status: 503, times: 100 });
    venue.setPrice(MNQ, 20_900);
    await eventually(async () => expect((await storedAccount(desk, 101)).tasks).not.toEqual([]));
    await first.kill();

    restore();
    venue.setPrice(MNQ, 21_050);
    expect(venue.positionSize(101, MNQ)).toBe(2);
    await desk.run();
    await venue.until(() => venue.isFlat(101));
    expect(venue.trades(101).map(({ side, size }) => `${side} ${size}`)).toEqual(['buy 2', 'sell 2']);
  });

  it('sets a corrupt database aside, and rebuilds the lock from the gateway', async (context) => {
    const desk = await openDesk(context);
    const garbage = 'not a database '.repeat(500);
    await mkdir(desk.dataPath());
    await writeFile(desk.dataPath('riskrail.db'), garbage);
    desk.loseTheDay(101);

    const daemon = await desk.run();
    await daemon.prints('was damaged');
    expect((await desk.account(101)).locks).toMatchObject([{ rule: 'daily_realized_loss' }]);
    const aside = (await readdir(desk.dataPath())).find((name) => name.includes('corrupt'));
    expect(await readFile(desk.dataPath(aside, 'riskrail.db'), 'utf8')).toBe(garbage);
  });

  it('refuses a database from a newer Riskrail by name, and leaves it as it is', async (context) => {
    const desk = await openDesk(context);
    const path = desk.dataPath('riskrail.db');
    const storage = sqliteStorage({ path });
    await storage.open();
    await storage.close();
    const newer = await readFile(path);
    newer.writeUInt32BE(99, FORMAT_OFFSET);
    await writeFile(path, newer);

    const { code, stderr } = await desk.command(['run']);
    expect(stderr).toMatch(/riskrail\.db.*newer/);
    expect(code).toBe(1);
    expect((await readFile(path)).equals(newer)).toBe(true);
  });
});
