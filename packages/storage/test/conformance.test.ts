import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { batch } from '../src/conformance/samples.js';
import { storageConformance } from '../src/conformance.js';
import { memoryStorage } from '../src/index.js';

/** The names of the cases that fail when `flaw` replaces some methods of a sound adapter. */
async function failures(flaw, options?) {
  const stores = new Map();
  const adapterFor = (store) => {
    if (!stores.has(store)) stores.set(store, memoryStorage());
    return { ...stores.get(store), ...flaw(stores.get(store)) };
  };
  const failed = [];
  for (const { name, run } of storageConformance(adapterFor, options))
    await run().catch(() => failed.push(name));
  return failed;
}

const mangling = (change) => (sound) => ({
  write: (given) => sound.write(JSON.parse(JSON.stringify(given), change)),
});
const manglingText = (change) => mangling((_, value) => (typeof value === 'string' ? change(value) : value));

function savingOnClose(sound) {
  const cache = memoryStorage();
  const unsaved = [];
  const reads = ['loadAccounts', 'loadTrades', 'loadDays', 'readAudit'].map((method) => [
    method,
    (...args) => (unsaved.length > 0 ? cache : sound)[method](...args),
  ]);
  return {
    ...Object.fromEntries(reads),
    write: (given) => cache.write(given).then(() => void unsaved.push(structuredClone(given))),
    close: () => Promise.all(unsaved.splice(0).map(sound.write)),
  };
}

function losingOverlaps(sound) {
  let latest = null;
  return {
    async write(given) {
      latest = given;
      await setImmediate();
      if (latest === given) await sound.write(given);
    },
  };
}

const kindByKind = (sound) => ({
  async write(given) {
    for (const [kind, records] of Object.entries(given)) await sound.write(batch({ [kind]: records }));
  },
});

const slowKindByKind = (sound) => ({
  async write(given) {
    for (const [kind, records] of Object.entries(structuredClone(given))) {
      await sound.write(batch({ [kind]: records }));
      await setImmediate();
    }
  },
});

test.each([
  ['drops every write', () => ({ write: async () => {} }), 'as it went in'],
  ['drops the days', (sound) => ({ write: (given) => sound.write({ ...given, days: [] }) }), 'as it went in'],
  ['never persists', () => memoryStorage(), 'for the next adapter'],
  ['saves only on close', savingOnClose, 'without a close'],
  ['loses writes that overlap', losingOverlaps, 'overlap'],
  ['hides a failed write', (sound) => ({ write: (given) => sound.write(given).catch(() => {}) }), 'or none'],
  ['has no transaction', kindByKind, 'or none when an audit entry fails'],
  ['checks a batch, then applies it in steps', slowKindByKind, 'half of a write'],
  [
    'cuts a batch short',
    mangling((key, value) => (key === 'trades' ? value.slice(0, 999) : value)),
    'large batch',
  ],
  ['cuts text at NUL', manglingText((text) => text.split('\0')[0]), 'awkward text'],
  ['replaces lone surrogates', manglingText((text) => Buffer.from(text).toString()), 'awkward text'],
  ['has 32-bit ids', mangling((key, value) => (key === 'orderId' ? value | 0 : value)), 'past 2^31'],
  [
    'leaves out the trade at the bound',
    (sound) => ({ loadTrades: (id, since) => sound.loadTrades(id, since + 1) }),
    'that time included',
  ],
  [
    'sorts the audit trail by time',
    (sound) => ({
      readAudit: async (query) => (await sound.readAudit(query)).sort((a, b) => a.event.at - b.event.at),
    }),
    'order of writing',
  ],
])('catches an adapter that %s', async (_, flaw, caseName) => {
  expect(await failures(flaw)).toContainEqual(expect.stringContaining(caseName));
});

test('passes a store that admits one adapter at a time, when told so', async () => {
  const inUse = new Set();
  const exclusive = (sound) => ({
    async open() {
      if (inUse.has(sound)) throw new Error('In use');
      inUse.add(sound);
    },
    close: async () => void inUse.delete(sound),
  });
  expect(await failures(exclusive)).toHaveLength(1);
  expect(await failures(exclusive, { exclusive: true })).toEqual([]);
  expect(inUse.size).toBe(0);
});
