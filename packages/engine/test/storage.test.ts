import { dailyRealizedLoss } from '@riskrail/rules';
import { memoryStorage, type StorageBatch } from '@riskrail/storage';
import { describe, expect, it } from 'vitest';
import { CLOSE, MNQ, openDesk, startDesk } from './desk.js';

describe('storage', () => {
  it.each([
    ['fails', () => Promise.reject(new Error('disk full'))],
    ['hangs', () => new Promise<void>(() => {})],
  ])('that %s delays no close, raises an alert, and catches up', async (_what, broken) => {
    const inner = memoryStorage();
    let isBroken = false;
    const storage = { ...inner, write: (batch: StorageBatch) => (isBroken ? broken() : inner.write(batch)) };
    const { manager, simulator, venue, trader, lose, pass, eventsOf } = await startDesk({
      storage,
      rules: [dailyRealizedLoss({ limit: 500 })],
    });
    isBroken = true;
    lose(600);
    trader.buy(101, MNQ, 1);
    await simulator.waitForRequest(CLOSE);
    await pass(11_000);
    expect(manager.status().storage).toBe('failing');

    isBroken = false;
    await pass(12_000);
    expect(eventsOf('system.error').map(({ code }) => code)).toEqual(['storage_failed', 'storage_restored']);
    expect((await inner.loadAccounts()).find(({ id }) => id === 101)?.locks).toHaveLength(1);
    expect(await inner.loadTrades(101, 0)).toHaveLength(venue.trades(101).length);
    expect(await inner.readAudit({ types: ['rule.violated'] })).toHaveLength(1);
  });

  it('that stays hung is not handed batch after batch', async () => {
    const inner = memoryStorage();
    const swallowed: StorageBatch[] = [];
    let isHung = false;
    const write = (batch: StorageBatch) =>
      isHung ? new Promise<void>(() => swallowed.push(batch)) : inner.write(batch);
    const { manager, pass } = await startDesk({ storage: { ...inner, write } });
    isHung = true;
    manager.lock(101);
    await pass(50_000);
    expect(swallowed.map(({ accounts }) => accounts.length > 0)).toEqual([true, true, false, false, false]);
    isHung = false;
    await pass(20_000);
    expect(await inner.readAudit({ types: ['lock.started'] })).toHaveLength(1);
  });

  it('is written at most once a second for what quotes change', async () => {
    const inner = memoryStorage();
    let writes = 0;
    const write = (batch: StorageBatch) => {
      writes++;
      return inner.write(batch);
    };
    const { manager, venue, hold, pass } = await openDesk({ storage: { ...inner, write } });
    await manager.start();
    await hold(1);
    await pass(1_000);
    writes = 0;
    await pass(3_000, () => venue.setPrice(MNQ, venue.prices(MNQ).last + 1));
    expect(writes).toBe(3);
    expect(
      (await inner.loadAccounts()).find(({ id }) => id === 101)?.positions[0]?.bestPrice,
    ).toBeGreaterThan(21_010);
  });
});
