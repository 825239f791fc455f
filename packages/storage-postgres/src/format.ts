import type { PoolClient } from 'pg';

/**
 * Step N takes a schema from format N to N + 1. A released step never changes: add one.
 * `record` holds the whole record as JSON. It is `text` because `jsonb` refuses NUL and lone surrogates.
 */
const migrations = (schema: string): string[] => [
  `CREATE TABLE ${schema}.format (version integer NOT NULL);
   INSERT INTO ${schema}.format VALUES (0);
   CREATE TABLE ${schema}.accounts (id bigint PRIMARY KEY, login text, record text NOT NULL);
   CREATE TABLE ${schema}.trades (
     account_id bigint, id bigint, at double precision NOT NULL, record text NOT NULL,
     PRIMARY KEY (account_id, id)
   );
   CREATE INDEX ON ${schema}.trades (account_id, at);
   CREATE TABLE ${schema}.days (
     account_id bigint, date text COLLATE "C", record text NOT NULL,
     PRIMARY KEY (account_id, date)
   );
   CREATE TABLE ${schema}.audit (
     sequence bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, id text NOT NULL, login text, account_id bigint,
     type text NOT NULL, at double precision NOT NULL, record text NOT NULL
   );
   CREATE UNIQUE INDEX ON ${schema}.audit (id, coalesce(login, ''));
   CREATE INDEX ON ${schema}.audit (at);
   CREATE INDEX ON ${schema}.audit (account_id, sequence);
   CREATE FUNCTION ${schema}.refuse_audit_change() RETURNS trigger LANGUAGE plpgsql
     AS $$ BEGIN RAISE EXCEPTION 'The audit trail is append-only'; END $$;
   CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON ${schema}.audit
     FOR EACH STATEMENT EXECUTE FUNCTION ${schema}.refuse_audit_change();`,
];

export const FORMAT = migrations('').length;

/** The quoted schema's format, 0 when it is blank. Throws for one that this version must not touch. */
export async function readFormat(client: PoolClient, schema: string): Promise<number> {
  // A plain query of the catalogue sees what another session has just committed. The session's cache may not.
  const table = await client.query(
    `SELECT FROM pg_tables WHERE '"' || schemaname || '"' = $1 AND tablename = 'format'`,
    [schema],
  );
  if (table.rows.length === 0) return 0;
  const { rows } = await client.query<{ version: number }>(`SELECT version FROM ${schema}.format`);
  const format = rows[0]?.version ?? 0;
  if (format > FORMAT) {
    throw new Error(
      `the schema ${schema} has format ${format}, from a newer Riskrail, and this version reads up to format ` +
        `${FORMAT}. Upgrade Riskrail; nothing has been changed.`,
    );
  }
  return format;
}

/** Brings the quoted schema to the present format. Call it inside a transaction. */
export async function migrate(client: PoolClient, schema: string): Promise<void> {
  if ((await readFormat(client, schema)) === FORMAT) return;
  // Daemons that start together take turns, and all but the first find the work done.
  await client.query(`SELECT pg_advisory_xact_lock(hashtext('riskrail format'), hashtext($1))`, [schema]);
  const steps = migrations(schema).slice(await readFormat(client, schema));
  if (steps.length === 0) return;
  // IF NOT EXISTS would need the right to create schemas even when an administrator has made this one.
  const existing = await client.query(`SELECT FROM pg_namespace WHERE '"' || nspname || '"' = $1`, [schema]);
  if (existing.rows.length === 0) await client.query(`CREATE SCHEMA ${schema}`);
  for (const step of steps) await client.query(step);
  await client.query(`UPDATE ${schema}.format SET version = $1`, [FORMAT]);
}
