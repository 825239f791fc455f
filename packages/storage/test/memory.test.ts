import { describe, expect, test } from 'vitest';
import { ACCOUNT, batch, day, entry, NOON, OTHER_ACCOUNT, trade } from '../src/conformance/samples.js';
import { storageConformance } from '../src/conformance.js';
import { memoryStorage } from '../src/index.js';

const DAY_MS = 86_400_000;
const range = (length) => Array.from({ length }, (_, index) => index);

describe('conformance', () => {
  const stores = new Map();
  const adapterFor = (store) => stores.get(store) ?? stores.set(store, memoryStorage()).get(store);
  for (const { name, run } of storageConformance(adapterFor)) test(name, run);
});

test("keeps the three days before each account's newest trade", async () => {
  const storage = memoryStorage();
  await storage.write(batch({ trades: [trade({ accountId: OTHER_ACCOUNT })] }));
  for (const id of range(30)) await storage.write(batch({ trades: [trade({ id, at: NOON + id * DAY_MS })] }));
  expect((await storage.loadTrades(ACCOUNT, 0)).map(({ id }) => id)).toEqual([26, 27, 28, 29]);
  expect(await storage.loadTrades(OTHER_ACCOUNT, 0)).toHaveLength(1);
});

test('keeps the latest 400 days and 5,000 audit entries', async () => {
  const storage = memoryStorage();
  const days = range(410).map((index) =>
    day({ date: new Date(NOON + index * DAY_MS).toISOString().slice(0, 10) }),
  );
  const audit = range(5_010).map((index) => entry(`${index}`));
  await storage.write(batch({ days: days.toReversed(), audit }));
  expect(await storage.loadDays(ACCOUNT)).toEqual(days.slice(10));
  expect(await storage.readAudit({})).toEqual(audit.slice(10));
});
