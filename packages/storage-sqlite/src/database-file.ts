import type { Stats } from 'node:fs';
import { mkdir, mkdtemp, rename, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf, nullIfAbsent, whileBusy } from '@riskrail/core';
import { type Connection, codeOf, connect } from './connection.js';
import { fileUri } from './file-uri.js';
import { FORMAT, migrate, readFormat } from './format.js';

export interface OpenFile {
  readonly connection: Connection;
  readonly warning?: string;
  /** True once the connection no longer shows what the file holds. */
  isOutdated?(): Promise<boolean>;
}

export async function openForWriting(path: string): Promise<OpenFile> {
  await mkdir(dirname(path), { recursive: true });
  const damage = (await hasContent(path)) ? await findDamage(path) : null;
  const folder = damage === null ? null : await setAside(path);

  const connection = connect(fileUri(path, 'mode=rwc'));
  await closeOnFailure(connection, async () => {
    // FULL syncs each commit, so a stored lock outlives a power cut as well as a crash.
    await connection.run({ type: 'script', sql: 'PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL' });
    await migrate(connection);
  });
  if (folder === null) return { connection };
  const warning =
    `The database ${path} was damaged (${damage}). It has been moved to ${folder} and a new one started. ` +
    "Today's P&L and the locks that follow from it are rebuilt from the gateway; set any other lock again.";
  return { connection, warning };
}

export async function openForReading(path: string): Promise<OpenFile> {
  const stamp = await stampOf(path);
  if (await hasContent(path)) {
    const connection = await connectReadOnly(path);
    const format = await closeOnFailure(connection, () => readFormat(connection));
    if (format === FORMAT) return { connection, isOutdated: async () => (await stampOf(path)) !== stamp };
    await connection.close();
    if (format > 0) throw new Error(`it has the older format ${format}. Run Riskrail once to upgrade it.`);
  }
  // Nothing has been stored yet, and an empty database in memory gives the same answers.
  const connection = connect(':memory:');
  await closeOnFailure(connection, () => migrate(connection));
  return { connection, isOutdated: () => hasContent(path) };
}

/** Even a reader would create the log files of a database at rest, unless told that it will not change. */
async function connectReadOnly(path: string): Promise<Connection> {
  return connect(fileUri(path, (await entryAt(`${path}-wal`)) ? 'mode=ro' : 'mode=ro&immutable=1'));
}

/** Changes when a database at rest is written to. Through its log, a reader follows the changes by itself. */
async function stampOf(path: string): Promise<string> {
  if (await entryAt(`${path}-wal`)) return 'logged';
  const entry = await entryAt(path);
  return entry ? `${entry.mtimeMs} ${entry.size}` : 'missing';
}

function entryAt(path: string): Promise<Stats | null> {
  return whileBusy(() => stat(path)).catch(nullIfAbsent);
}

async function hasContent(path: string): Promise<boolean> {
  const entry = await entryAt(path);
  if (!entry) return false;
  if (!entry.isFile()) throw new Error('it is not a file. Give the path of a file, such as riskrail.db.');
  return entry.size > 0;
}

/** Looks without writing, since merely closing a writable connection folds the log into the file. */
async function findDamage(path: string): Promise<string | null> {
  const connection = await connectReadOnly(path);
  try {
    if ((await readFormat(connection)) === 0) return null;
    const [verdict] = await connection.select<string>('PRAGMA quick_check(1)');
    if (verdict !== 'ok') return "it fails SQLite's integrity check";
    // SQLite checks its pages, not what is written on them. These are the records that a start depends on.
    for (const table of ['accounts', 'trades', 'days']) {
      const broken = await connection.select(`SELECT 1 FROM ${table} WHERE NOT json_valid(record) LIMIT 1`);
      if (broken.length > 0) return `a record in ${table} is unreadable`;
    }
    return null;
  } catch (thrown) {
    if (/^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(thrown))) return messageOf(thrown);
    throw thrown;
  } finally {
    await connection.close();
  }
}

/** Moves the file and its log into a new folder, so that no earlier copy is overwritten. */
async function setAside(path: string): Promise<string> {
  const folder = await mkdtemp(`${path}.corrupt-`);
  for (const file of [path, `${path}-wal`, `${path}-shm`]) {
    await whileBusy(() => rename(file, join(folder, basename(file)))).catch(nullIfAbsent);
  }
  return folder;
}

async function closeOnFailure<Value>(connection: Connection, work: () => Promise<Value>): Promise<Value> {
  try {
    return await work();
  } catch (thrown) {
    await connection.close();
    throw thrown;
  }
}
