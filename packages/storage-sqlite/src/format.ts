import type { Connection } from './connection.js';

/** "RSKR" in the file's header marks the database as ours. */
const APPLICATION_ID = 0x52534b52;

/**
 * Step N takes a file from format N to N + 1. A released step never changes: add one.
 * `record` holds the whole record as JSON; the other columns are there to find it by.
 */
const MIGRATIONS: readonly string[] = [
  `CREATE TABLE accounts (id INTEGER PRIMARY KEY, record TEXT NOT NULL) STRICT;
   CREATE TABLE trades (
     account_id INTEGER NOT NULL, id INTEGER NOT NULL, at REAL NOT NULL, record TEXT NOT NULL,
     PRIMARY KEY (account_id, id)
   ) STRICT;
   CREATE INDEX trades_by_time ON trades (account_id, at);
   CREATE TABLE days (
     account_id INTEGER NOT NULL, date TEXT NOT NULL, record TEXT NOT NULL,
     PRIMARY KEY (account_id, date)
   ) STRICT;
   CREATE TABLE audit (
     sequence INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, account_id INTEGER,
     type TEXT NOT NULL, at REAL NOT NULL, record TEXT NOT NULL
   ) STRICT;
   CREATE INDEX audit_by_time ON audit (at);
   CREATE TRIGGER audit_keeps_changes_out BEFORE UPDATE ON audit
     BEGIN SELECT RAISE(ABORT, 'The audit trail is append-only'); END;
   CREATE TRIGGER audit_keeps_entries BEFORE DELETE ON audit
     BEGIN SELECT RAISE(ABORT, 'The audit trail is append-only'); END;`,
];

export const FORMAT = MIGRATIONS.length;

/** The file's format, 0 when it is blank. Throws for a file that this version must not touch. */
export async function readFormat(connection: Connection): Promise<number> {
  const [tables] = await connection.select<number>('SELECT count(*) FROM sqlite_schema');
  const [owner] = await connection.select<number>('PRAGMA application_id');
  const [format = 0] = await connection.select<number>('PRAGMA user_version');
  const isBlank = tables === 0 && owner === 0 && format === 0;
  if (!isBlank && owner !== APPLICATION_ID) {
    throw new Error('it belongs to another program. Choose another path; the file has not been changed.');
  }
  if (format > FORMAT) {
    throw new Error(
      `it has format ${format}, from a newer Riskrail, and this version reads up to format ${FORMAT}. ` +
        'Upgrade Riskrail; the file has not been changed.',
    );
  }
  return format;
}

/** Brings the file to the present format in one transaction. After a failure the connection must be closed. */
export async function migrate(connection: Connection): Promise<void> {
  if ((await readFormat(connection)) === FORMAT) return;
  await connection.run({ type: 'script', sql: 'BEGIN IMMEDIATE' });
  // Another process may have migrated it while we waited for the lock.
  const steps = MIGRATIONS.slice(await readFormat(connection));
  const stamp = `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${FORMAT};`;
  await connection.run({ type: 'script', sql: `${steps.join('\n')} ${stamp} COMMIT` });
}
