import type { AuditQuery, StorageBatch } from '@riskrail/storage';
import type { QueryConfig } from 'pg';

/** The quoted schema, and the login whose rows are meant: null for every login. */
export interface Scope {
  readonly schema: string;
  readonly login: string | null;
}

/** Rows written without a login belong to everyone. */
const OF_LOGIN = '($1::text IS NULL OR login IS NULL OR login = $1)';

/** JSON in pure ASCII, which a database of any encoding stores unchanged. */
export function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The whole batch as one statement, so that its size does not add round trips. */
export function batchInsert({ schema, login }: Scope, batch: StorageBatch): QueryConfig {
  const accounts = lastOfEach(batch.accounts, (account) => `${account.id}`);
  const trades = lastOfEach(batch.trades, (trade) => `${trade.accountId} ${trade.id}`);
  const days = lastOfEach(batch.days, (day) => `${day.accountId} ${day.date}`);
  const tables = [
    accounts.map((account) => ({ id: account.id, record: asciiJson(account) })),
    trades.map((trade) => ({
      account: trade.accountId,
      id: trade.id,
      at: trade.at,
      record: asciiJson(trade),
    })),
    days.map((day) => ({ account: day.accountId, date: day.date, record: asciiJson(day) })),
    batch.audit.map((entry, place) => ({
      place,
      id: asciiJson(entry.id),
      account: entry.accountId,
      type: entry.event.type,
      at: entry.event.at,
      record: asciiJson(entry),
    })),
  ];
  const text = `
    WITH accounts AS (
      INSERT INTO ${schema}.accounts (id, login, record)
      SELECT id, $1, record FROM json_to_recordset($2) AS given (id bigint, record text)
      ON CONFLICT (id) DO UPDATE SET login = excluded.login, record = excluded.record
    ), trades AS (
      INSERT INTO ${schema}.trades (account_id, id, at, record)
      SELECT * FROM json_to_recordset($3) AS given (account bigint, id bigint, at float8, record text)
      ON CONFLICT (account_id, id) DO UPDATE SET at = excluded.at, record = excluded.record
    ), days AS (
      INSERT INTO ${schema}.days (account_id, date, record)
      SELECT * FROM json_to_recordset($4) AS given (account bigint, date text, record text)
      ON CONFLICT (account_id, date) DO UPDATE SET record = excluded.record
    )
    INSERT INTO ${schema}.audit (id, login, account_id, type, at, record)
    SELECT id, $1, account, type, at, record
    FROM json_to_recordset($5) AS given (place integer, id text, account bigint, type text, at float8, record text)
    ORDER BY place
    ON CONFLICT DO NOTHING`;
  return { text, values: [login, ...tables.map((rows) => JSON.stringify(rows))] };
}

export function accountSelection({ schema, login }: Scope): QueryConfig {
  return { text: `SELECT record FROM ${schema}.accounts WHERE ${OF_LOGIN} ORDER BY id`, values: [login] };
}

export function tradeSelection({ schema }: Scope, accountId: number, since: number): QueryConfig {
  const text = `SELECT record FROM ${schema}.trades WHERE account_id = $1 AND at >= $2`;
  return { text, values: [accountId, since] };
}

export function daySelection({ schema }: Scope, accountId: number): QueryConfig {
  return {
    text: `SELECT record FROM ${schema}.days WHERE account_id = $1 ORDER BY date`,
    values: [accountId],
  };
}

/** Selects the newest entries first, so that the limit keeps those. */
export function auditSelection({ schema, login }: Scope, query: AuditQuery): QueryConfig {
  const { accountId, types, since, until, limit } = query;
  const text = `
    SELECT record FROM ${schema}.audit
    WHERE ${OF_LOGIN}
      AND ($2::bigint IS NULL OR account_id = $2)
      AND ($3::text[] IS NULL OR type = ANY ($3))
      AND ($4::float8 IS NULL OR at >= $4)
      AND ($5::float8 IS NULL OR at < $5)
    ORDER BY sequence DESC LIMIT $6`;
  return { text, values: [login, accountId, types, since, until, Number.isFinite(limit) ? limit : null] };
}

/** One statement may not update a row twice. */
function lastOfEach<Value>(records: readonly Value[], keyOf: (record: Value) => string): Value[] {
  return [...new Map(records.map((record) => [keyOf(record), record])).values()];
}
