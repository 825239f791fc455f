import { readFile, rename, writeFile } from 'node:fs/promises';
import type { StorageAdapter, StorageBatch } from 'riskrail';

const EMPTY: StorageBatch = { accounts: [], trades: [], days: [], audit: [] };

/** Keeps everything in one JSON file. Each write replaces the file, so it suits a short history. */
export function jsonFileStorage(path: string): StorageAdapter {
  let queue: Promise<unknown> = Promise.resolve();

  /** One call at a time: of two writes that overlapped, the later would undo the earlier. */
  function inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const result = queue.then(work);
    queue = result.catch(() => {});
    return result;
  }

  const read = (): Promise<StorageBatch> => inTurn(() => readContents(path));

  return {
    async open() {
      await read();
    },

    async close() {
      await queue;
    },

    write: (batch) =>
      inTurn(async () => {
        const text = JSON.stringify(merge(await readContents(path), batch));
        // A rename is atomic: after a crash the file is the old one or the new one, never a mix.
        await writeFile(`${path}.next`, text, { flush: true });
        await rename(`${path}.next`, path);
      }),

    async loadAccounts() {
      return [...(await read()).accounts];
    },

    async loadTrades(accountId, since) {
      return (await read()).trades.filter((trade) => trade.accountId === accountId && trade.at >= since);
    },

    async loadDays(accountId) {
      const days = (await read()).days.filter((day) => day.accountId === accountId);
      return days.sort((a, b) => a.date.localeCompare(b.date));
    },

    async readAudit({ accountId, types, since = -Infinity, until = Infinity, limit = Infinity }) {
      const entries = (await read()).audit
        .filter((entry) => accountId === undefined || entry.accountId === accountId)
        .filter(({ event }) => types === undefined || types.includes(event.type))
        .filter(({ event }) => event.at >= since && event.at < until);
      return entries.slice(Math.max(0, entries.length - limit));
    },
  };
}

async function readContents(path: string): Promise<StorageBatch> {
  try {
    return JSON.parse(await readFile(path, 'utf8'));
  } catch (error) {
    // Only a missing file is empty. To treat an unreadable one so would forget every lock, then overwrite it.
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return EMPTY;
    throw new Error(`Cannot read ${path}: ${error}`, { cause: error });
  }
}

function merge(stored: StorageBatch, batch: StorageBatch): StorageBatch {
  const audit = new Map(stored.audit.map((entry) => [entry.id, entry]));
  for (const entry of batch.audit) {
    if (!audit.has(entry.id)) audit.set(entry.id, entry);
  }
  return {
    accounts: lastOfEach([...stored.accounts, ...batch.accounts], (account) => `${account.id}`),
    trades: lastOfEach([...stored.trades, ...batch.trades], (trade) => `${trade.accountId} ${trade.id}`),
    days: lastOfEach([...stored.days, ...batch.days], (day) => `${day.accountId} ${day.date}`),
    audit: [...audit.values()],
  };
}

function lastOfEach<Value>(records: Value[], keyOf: (record: Value) => string): Value[] {
  return [...new Map(records.map((record) => [keyOf(record), record])).values()];
}
