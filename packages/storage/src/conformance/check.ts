import { deepStrictEqual, ok } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import type { StorageAdapter, StorageBatch } from '../adapter.js';
import { ACCOUNT, OTHER_ACCOUNT } from './samples.js';

/** The store that one check has to itself. */
export interface Store {
  /** Opens a new adapter on it, or the given one again. */
  open(again?: StorageAdapter): Promise<StorageAdapter>;
  close(adapter: StorageAdapter): Promise<void>;
}

/** Gets an open adapter on an empty store, and rejects when it misbehaves. */
export type Check = (adapter: StorageAdapter, store: Store) => Promise<void>;

/** Newer versions of Node take minutes to show the difference between values much larger than this. */
const MAX_DIFFED_CHARACTERS = 20_000;

/** Compares as JSON: prototypes and the order of keys are the adapter's own business. */
export function assertSame(actual: unknown, expected: unknown): void {
  const actualText = JSON.stringify(actual ?? null);
  const expectedText = JSON.stringify(expected);
  if (actualText.length + expectedText.length <= MAX_DIFFED_CHARACTERS) {
    deepStrictEqual(JSON.parse(actualText), JSON.parse(expectedText));
    return;
  }
  ok(
    isDeepStrictEqual(JSON.parse(actualText), JSON.parse(expectedText)),
    `What was read (${actualText.length} characters of JSON) is not what was expected (${expectedText.length}).`,
  );
}

export function byId<Row extends { readonly id: number }>(rows: readonly Row[]): Row[] {
  return rows.toSorted((a, b) => a.id - b.id);
}

/** All that is stored for the sample accounts, by account and then by id or date. */
export async function contentsOf(adapter: StorageAdapter): Promise<StorageBatch> {
  return {
    accounts: byId(await adapter.loadAccounts()),
    trades: [
      ...byId(await adapter.loadTrades(ACCOUNT, 0)),
      ...byId(await adapter.loadTrades(OTHER_ACCOUNT, 0)),
    ],
    days: [...(await adapter.loadDays(ACCOUNT)), ...(await adapter.loadDays(OTHER_ACCOUNT))],
    audit: await adapter.readAudit({}),
  };
}
