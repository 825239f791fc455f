import type { AuditEntry, StorageAdapter, StorageBatch } from '@riskrail/storage';
import pg from 'pg';
import type { GuardElection } from './election.js';
import { FORMAT, migrate, readFormat } from './format.js';
import { normalizeLogin, type ServerOptions, serverAt } from './server.js';
import {
  accountSelection,
  asciiJson,
  auditSelection,
  batchInsert,
  daySelection,
  type Scope,
  tradeSelection,
} from './statements.js';

export interface PostgresStorageOptions extends ServerOptions {
  /** Where the tables live: up to 63 lower-case letters, digits and underscores. Default: `riskrail`. */
  readonly schema?: string;
  /**
   * The gateway's user name. Give it when several logins share the database: `loadAccounts` and `readAudit` then
   * leave out what was written under another. Without it they return everything.
   */
  readonly login?: string;
  /**
   * Keeps a guard that has been replaced from overwriting its successor's locks. Writes are refused while the role
   * is `unconfirmed`, and a standby's writes add only to the audit trail.
   */
  readonly election?: Pick<GuardElection, 'role'>;
  /** Only read. Nothing is created or upgraded: a missing schema reads as empty, and `write` rejects. */
  readonly readOnly?: boolean;
}

/**
 * Storage in a PostgreSQL database that any number of daemons can share. It uses one connection, and makes a new one
 * at the next call when that breaks. `open` creates or upgrades the tables, and rejects without changing those of a
 * newer Riskrail. No error contains the password.
 */
export function postgresStorage(options: PostgresStorageOptions): StorageAdapter {
  const server = serverAt(options);
  const scope = scopeOf(options);
  // Set for each transaction, since behind a pooler the next one may run in another session.
  const timeouts = Object.entries(server.timeouts).map(([name, ms]) => `SET LOCAL ${name} = ${ms}`);
  const begin = ['BEGIN ISOLATION LEVEL READ COMMITTED', ...timeouts].join('; ');
  let pool: pg.Pool | null = null;
  let hasTables = false;
  let queue: Promise<unknown> = Promise.resolve();

  /** Calls take effect in the order in which they were made, so `close` never overtakes a write. */
  function inTurn<Value>(verb: string, work: () => Promise<Value>): Promise<Value> {
    const result = queue.then(work).catch((thrown: unknown) => {
      throw server.failure(verb, thrown);
    });
    queue = result.catch(() => {});
    return result;
  }

  /** With a COMMIT of its own, a statement that we gave up on cannot take effect later, over a newer one. */
  async function inTransaction<Value>(work: (client: pg.PoolClient) => Promise<Value>): Promise<Value> {
    if (pool === null) throw new Error('the storage is not open. Call open() first.');
    const client = await pool.connect();
    try {
      await client.query(begin);
      const value = await work(client);
      await client.query('COMMIT');
      client.release();
      return value;
    } catch (thrown) {
      // Dropping the connection rolls back, and also works when the server has stopped answering.
      client.release(true);
      throw thrown;
    }
  }

  async function findTables(client: pg.PoolClient): Promise<boolean> {
    const format = await readFormat(client, scope.schema);
    if (format === 0 || format === FORMAT) return format === FORMAT;
    throw new Error(
      `the schema ${scope.schema} has the older format ${format}. Run Riskrail once to upgrade it.`,
    );
  }

  function load<Value>(selection: pg.QueryConfig): Promise<Value[]> {
    return inTurn('read from', () =>
      inTransaction(async (client) => {
        hasTables ||= await findTables(client);
        if (!hasTables) return [];
        const { rows } = await client.query<{ record: string }>(selection);
        return rows.map((row) => JSON.parse(row.record));
      }),
    );
  }

  async function endPool(): Promise<void> {
    const last = pool;
    pool = null;
    await last?.end();
  }

  return {
    open: () =>
      inTurn('open', async () => {
        pool ??= newPool(server.config);
        try {
          if (!options.readOnly) await inTransaction((client) => migrate(client, scope.schema));
          hasTables = await inTransaction(findTables);
        } catch (thrown) {
          await endPool();
          throw thrown;
        }
      }),

    close: () => inTurn('close', endPool),

    write: (batch) =>
      inTurn('write to', async () => {
        if (options.readOnly) throw new Error('the storage was opened read-only.');
        // The role is read after BEGIN's round trip, by when a process that slept has heard of its lost lock.
        await inTransaction((client) =>
          client.query(batchInsert(scope, allowedPart(batch, options.election))),
        );
      }),

    loadAccounts: () => load(accountSelection(scope)),
    loadTrades: (accountId, since) => load(tradeSelection(scope, accountId, since)),
    loadDays: (accountId) => load(daySelection(scope, accountId)),
    readAudit: async (query) => (await load<AuditEntry>(auditSelection(scope, query))).reverse(),
  };
}

function scopeOf({ schema = 'riskrail', login }: PostgresStorageOptions): Scope {
  if (!/^[a-z_][a-z0-9_]{0,62}$/.test(schema)) {
    throw new TypeError(
      'schema must be up to 63 lower-case letters, digits and underscores, not led by a digit.',
    );
  }
  return { schema: `"${schema}"`, login: login === undefined ? null : asciiJson(normalizeLogin(login)) };
}

function newPool(config: pg.ClientConfig): pg.Pool {
  const pool = new pg.Pool({ ...config, max: 1, idleTimeoutMillis: 0, allowExitOnIdle: true });
  // Unheard, a broken connection would end the process. The call that it fails reports it, and the next reconnects.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  return pool;
}

function allowedPart(batch: StorageBatch, election: PostgresStorageOptions['election']): StorageBatch {
  if (election?.role === 'unconfirmed')
    throw new Error('this daemon has yet to get its lock on the login back.');
  return election?.role === 'standby' ? { accounts: [], trades: [], days: [], audit: batch.audit } : batch;
}
