import { ok } from 'node:assert';
import { setImmediate } from 'node:timers/promises';
import type { StorageAdapter, StorageBatch } from '../adapter.js';
import { assertSame, type Check, contentsOf } from './check.js';
import { ACCOUNT, batch, entry, fullBatch, trade } from './samples.js';

/** What a store holds after versions 1 and 2 of the full batch. */
function bothVersions(): StorageBatch {
  return { ...fullBatch(2), audit: [...fullBatch(1).audit, ...fullBatch(2).audit] };
}

/** Writes version 2 with a last record that cannot be read, which fails any adapter part of the way through. */
async function writeFaulty(adapter: StorageAdapter, kind: keyof StorageBatch): Promise<'stored' | 'refused'> {
  const whole = fullBatch(2);
  let isWriting = true;
  const records = whole[kind].map((record, index, all) => {
    if (index < all.length - 1) return record;
    const [key, value] = Object.entries(record).at(-1) as [string, unknown];
    const get = (): unknown => {
      if (isWriting) throw new Error('This record fails on purpose, to see whether the write is undone.');
      return value;
    };
    return Object.defineProperty({ ...record }, key, { get });
  });
  try {
    await adapter.write({ ...whole, [kind]: records });
    return 'stored';
  } catch {
    return 'refused';
  } finally {
    isWriting = false;
  }
}

function allOrNothing(kind: keyof StorageBatch): Check {
  return async (adapter, store) => {
    await adapter.write(fullBatch(1));
    const expected = (await writeFaulty(adapter, kind)) === 'stored' ? bothVersions() : fullBatch(1);
    assertSame(await contentsOf(adapter), expected);
    // The next write must not carry the remains of the failed one with it.
    await adapter.write(batch({ audit: [entry('next')] }));
    await store.close(adapter);
    assertSame(await contentsOf(await store.open()), {
      ...expected,
      audit: [...expected.audit, entry('next')],
    });
  };
}

/** Reads each kind in turn, and says whether it shows version 2. */
async function sightings(adapter: StorageAdapter): Promise<boolean[]> {
  return [
    (await adapter.loadAccounts()).some((account) => account.realizedPnl === 2),
    (await adapter.loadTrades(ACCOUNT, 0)).some((each) => each.commissions === 2),
    (await adapter.loadDays(ACCOUNT)).some((day) => day.tradeCount === 2),
    (await adapter.readAudit({})).length > fullBatch(1).audit.length,
  ];
}

export const writeChecks: Record<string, Check> = {
  async 'writes a batch twice as it does once'(adapter) {
    await adapter.write(fullBatch(1));
    await adapter.write(fullBatch(1));
    assertSame(await contentsOf(adapter), fullBatch(1));
  },

  async 'keeps everything for the next adapter on the store'(adapter, store) {
    await adapter.write(fullBatch(1));
    await store.close(adapter);
    const next = await store.open();
    await next.write(fullBatch(1));
    await next.write(fullBatch(2));
    await store.close(next);
    assertSame(await contentsOf(await store.open()), bothVersions());
  },

  async 'opens again after it was closed'(adapter, store) {
    await adapter.write(fullBatch(1));
    await store.close(adapter);
    await store.open(adapter);
    await adapter.write(fullBatch(2));
    assertSame(await contentsOf(adapter), bothVersions());
  },

  async 'loses none of several writes that overlap'(adapter) {
    const trades = Array.from({ length: 10 }, (_, id) => trade({ id }));
    await Promise.all(trades.map((each) => adapter.write(batch({ trades: [each] }))));
    assertSame(await contentsOf(adapter), batch({ trades }));
  },

  'stores all of a batch or none when an account fails': allOrNothing('accounts'),
  'stores all of a batch or none when a trade fails': allOrNothing('trades'),
  'stores all of a batch or none when a day fails': allOrNothing('days'),
  'stores all of a batch or none when an audit entry fails': allOrNothing('audit'),

  async 'never shows half of a write that is under way'(adapter) {
    await adapter.write(fullBatch(1));
    let isWriting = true;
    const seen: boolean[] = [];
    async function write(): Promise<void> {
      try {
        await adapter.write(fullBatch(2));
      } finally {
        isWriting = false;
      }
    }
    async function watch(): Promise<void> {
      while (isWriting) {
        seen.push(...(await sightings(adapter)));
        await setImmediate();
      }
    }
    await Promise.all([write(), watch()]);
    seen.push(...(await sightings(adapter)));
    const first = seen.indexOf(true);
    ok(first >= 0 && !seen.includes(false, first), 'A read missed a batch that an earlier read had shown.');
  },
};

export const secondReaderChecks: Record<string, Check> = {
  async 'has stored a write when it resolves, without a close'(adapter, store) {
    await adapter.write(fullBatch(1));
    assertSame(await contentsOf(await store.open()), fullBatch(1));
  },
};
