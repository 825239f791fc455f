import { resolve } from 'node:path';
import { messageOf, whileBusy } from '@riskrail/core';
import type { AuditEntry, StorageAdapter } from '@riskrail/storage';
import type { Connection } from './connection.js';
import { type OpenFile, openForReading, openForWriting } from './database-file.js';
import { auditSelection, batchTransaction } from './statements.js';
import type { SqlValue } from './thread.js';

export interface SqliteStorageOptions {
  /** The database file, on a local disk. It is created, with its folder, when it is missing. */
  readonly path: string;
  /**
   * Only read, also while another process writes. Nothing is created, upgraded or moved: a missing file reads as
   * empty, a damaged one is an error, and `write` rejects.
   */
  readonly readOnly?: boolean;
}

/**
 * Storage in one SQLite file. A write is on the disk when its promise resolves, and all database work is done on a
 * thread of its own.
 *
 * `open` upgrades an older file, moves a damaged one aside and resolves to a warning, and rejects without changing
 * a file that a newer Riskrail or another program wrote.
 */
export function sqliteStorage(options: SqliteStorageOptions): StorageAdapter {
  if (typeof options?.path !== 'string' || options.path === '' || options.path === ':memory:') {
    throw new TypeError('sqliteStorage needs the `path` of a file. For no file at all, use memoryStorage().');
  }
  const path = resolve(options.path);
  const openOnce = options.readOnly ? openForReading : openForWriting;
  const openFile = (): Promise<OpenFile> => whileBusy(() => openOnce(path));
  let file: OpenFile | null = null;
  let queue: Promise<unknown> = Promise.resolve();

  /** Calls take effect in the order in which they were made, so `close` never overtakes a write. */
  function inTurn<Value>(verb: string, work: () => Promise<Value>): Promise<Value> {
    const result = queue.then(work).catch((cause: unknown) => {
      throw new Error(`Cannot ${verb} the database ${path}: ${messageOf(cause)}`, { cause });
    });
    queue = result.catch(() => {});
    return result;
  }

  async function currentConnection(): Promise<Connection> {
    if (file === null) throw new Error('it is not open. Call open() first.');
    if (await file.isOutdated?.()) {
      const outdated = file;
      file = await openFile();
      await outdated.connection.close();
    }
    return file.connection;
  }

  function load<Value>(sql: string, values: readonly SqlValue[] = []): Promise<Value[]> {
    return inTurn('read', async () => {
      const connection = await currentConnection();
      const records = await connection.select<string>(sql, values);
      return records.map((record) => JSON.parse(record));
    });
  }

  return {
    open: () =>
      inTurn('open', async () => {
        if (file !== null) return undefined;
        file = await openFile();
        return file.warning === undefined ? undefined : { warning: file.warning };
      }),

    close: () =>
      inTurn('close', async () => {
        await file?.connection.close();
        file = null;
      }),

    write: (batch) =>
      inTurn('write to', async () => {
        if (options.readOnly) throw new Error('it was opened read-only.');
        const connection = await currentConnection();
        await connection.run(batchTransaction(batch));
      }),

    loadAccounts: () => load('SELECT record FROM accounts ORDER BY id'),

    loadTrades: (accountId, since) =>
      load('SELECT record FROM trades WHERE account_id = ? AND at >= ?', [accountId, since]),

    loadDays: (accountId) => load('SELECT record FROM days WHERE account_id = ? ORDER BY date', [accountId]),

    async readAudit(query) {
      const { sql, values } = auditSelection(query);
      return (await load<AuditEntry>(sql, values)).reverse();
    },
  };
}
