import { copyFileSync } from 'node:fs';
import { reduce, restoreAccount } from '@riskrail/core';
import { expect, onTestFinished, test } from 'vitest';
import { FORMAT } from '../src/format.js';
import { sqliteStorage } from '../src/index.js';
import { scratch } from './scratch.js';

const formats = Array.from({ length: FORMAT }, (_, index) => index + 1);
const LOCK_END = Date.parse('2026-11-02T23:00:00Z');

test.each(formats)('opens a database of format %i whole, in the middle of a flatten', async (format) => {
  const { path } = scratch();
  copyFileSync(new URL(`fixtures/format-${format}.db`, import.meta.url), path);
  const storage = sqliteStorage({ path });
  onTestFinished(() => storage.close());
  expect(await storage.open()).toBeUndefined();

  const accounts = await storage.loadAccounts();
  expect(accounts).toHaveLength(1);
  const restored = restoreAccount(accounts[0], await storage.loadTrades(101, 0));
  expect(reduce(restored, { type: 'clock.tick', at: restored.now + 1_000 })).toMatchObject({
    id: 101,
    name: 'PRACTICE-1',
    canTrade: true,
    balance: 49_477.5,
    realizedPnl: -522.5,
    trades: [{ id: 3_000_000_001 }, { id: 3_000_000_002 }],
    positions: [{ symbol: 'MNQ', size: 1, averagePrice: 21_000 }],
    locks: [{ rule: 'daily_realized_loss', kind: 'lockout', until: LOCK_END }],
    tasks: expect.arrayContaining([expect.objectContaining({ type: 'size', maxSize: 0, exitOrderIds: [3] })]),
    memory: { daily_realized_loss: 2 },
    ledger: { closes: [{ size: 1, outcome: 'unclear' }] },
  });
  expect(await storage.loadDays(101)).toEqual([
    { accountId: 101, date: '2026-10-30', realizedPnl: 212.25, tradeCount: 4 },
    { accountId: 101, date: '2026-11-02', realizedPnl: -522.5, tradeCount: 1 },
  ]);
  const types = (await storage.readAudit({})).map(({ event }) => event.type);
  expect(types.sort()).toEqual(['enforcement.started', 'lock.started', 'rule.violated']);
});
