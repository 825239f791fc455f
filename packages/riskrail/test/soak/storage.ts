import type { SavedAccount, Trade } from '@riskrail/core';
import { memoryStorage, type StorageAdapter } from '@riskrail/storage';
import type { Life } from './life.js';
import type { World } from './world.js';

export const WRITE_MS = 2;

/** Records are immutable, so they are turned into JSON only when a restart reads them. */
export class Disk {
  readonly accounts = new Map<number, SavedAccount>();
  readonly trades = new Map<number, Trade>();
}

const throughJson = <Row>(rows: Iterable<Row>): Row[] => JSON.parse(JSON.stringify([...rows]));

/** A process's way to the disk. A write that has not landed by the crash never does. */
export function faultyStorage(world: World, life: Life, disk: Disk): StorageAdapter {
  return {
    ...memoryStorage(),
    loadAccounts: async () => throughJson(disk.accounts.values()),
    loadTrades: async (accountId, since) =>
      throughJson(disk.trades.values()).filter((trade) => trade.accountId === accountId && trade.at >= since),
    async write({ accounts, trades }) {
      const fails = world.strikes('storage errors');
      const delayMs = world.strikes('storage hangs') ? world.dice.between(1_000, 15_000) : WRITE_MS;
      if (fails || delayMs > WRITE_MS) world.trouble('storage', delayMs);
      await new Promise<void>((resolve) => life.after(delayMs, resolve));
      if (fails) throw new Error('disk full');
      for (const account of accounts) disk.accounts.set(account.id, account);
      for (const trade of trades) disk.trades.set(trade.id, trade);
    },
  };
}
