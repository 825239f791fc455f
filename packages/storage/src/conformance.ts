import { randomBytes } from 'node:crypto';
import type { StorageAdapter } from './adapter.js';
import { auditChecks } from './conformance/audit-checks.js';
import type { Check, Store } from './conformance/check.js';
import { recordChecks } from './conformance/record-checks.js';
import { secondReaderChecks, writeChecks } from './conformance/write-checks.js';

export interface ConformanceCase {
  readonly name: string;
  /** Rejects when the adapter fails the case. It closes every adapter that it opened. */
  readonly run: () => Promise<void>;
}

export interface ConformanceOptions {
  /** The store admits one open adapter at a time. Leaves out the case that reads a write through a second one. */
  readonly exclusive?: boolean;
}

/**
 * The cases that prove a `StorageAdapter`, for any test runner.
 *
 * `adapterFor` returns an unopened adapter on the store with the given name: a new name is a new, empty store, and
 * the same name is the same store again. Names are lower-case letters, digits and underscores, so they can name a
 * file, a schema or a key prefix.
 *
 * @example
 * for (const { name, run } of storageConformance((store) => myStorage(join(folder, store)))) test(name, run);
 */
export function storageConformance(
  adapterFor: (store: string) => StorageAdapter | Promise<StorageAdapter>,
  options: ConformanceOptions = {},
): ConformanceCase[] {
  async function run(check: Check): Promise<void> {
    const name = `conformance_${randomBytes(8).toString('hex')}`;
    const opened = new Set<StorageAdapter>();
    const store: Store = {
      async open(again) {
        const adapter = again ?? (await adapterFor(name));
        await adapter.open();
        opened.add(adapter);
        return adapter;
      },
      async close(adapter) {
        opened.delete(adapter);
        await adapter.close();
      },
    };
    try {
      await check(await store.open(), store);
    } finally {
      await Promise.all([...opened].map(store.close));
    }
  }

  const checks = {
    ...recordChecks,
    ...auditChecks,
    ...writeChecks,
    ...(options.exclusive ? {} : secondReaderChecks),
  };
  return Object.entries(checks).map(([name, check]) => ({ name, run: () => run(check) }));
}
