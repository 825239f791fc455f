import type { AuditQuery, StorageBatch } from '@riskrail/storage';
import type { Request, SqlValue } from './thread.js';

/** Free text goes in as JSON, which spells out what SQLite would cut short or change: NUL and lone surrogates. */
const json = JSON.stringify;

export function batchTransaction(batch: StorageBatch): Extract<Request, { type: 'transaction' }> {
  const { accounts, trades, days, audit } = batch;
  const statements = [
    {
      sql: 'REPLACE INTO accounts (id, record) VALUES (?, ?)',
      rows: accounts.map((account) => [account.id, json(account)]),
    },
    {
      sql: 'REPLACE INTO trades (account_id, id, at, record) VALUES (?, ?, ?, ?)',
      rows: trades.map((trade) => [trade.accountId, trade.id, trade.at, json(trade)]),
    },
    {
      sql: 'REPLACE INTO days (account_id, date, record) VALUES (?, ?, ?)',
      rows: days.map((day) => [day.accountId, day.date, json(day)]),
    },
    {
      sql: 'INSERT INTO audit (id, account_id, type, at, record) VALUES (?, ?, ?, ?, ?) ON CONFLICT (id) DO NOTHING',
      rows: audit.map((entry) => [
        json(entry.id),
        entry.accountId,
        entry.event.type,
        entry.event.at,
        json(entry),
      ]),
    },
  ];
  return { type: 'transaction', statements };
}

/** Selects the newest entries first, so that the limit keeps those. */
export function auditSelection(query: AuditQuery): { sql: string; values: SqlValue[] } {
  const filters: [string, SqlValue | undefined][] = [
    ['account_id = ?', query.accountId],
    ['type IN (SELECT value FROM json_each(?))', query.types && json(query.types)],
    ['at >= ?', query.since],
    ['at < ?', query.until],
  ];
  const conditions = ['TRUE'];
  const values: SqlValue[] = [];
  for (const [condition, value] of filters) {
    if (value === undefined) continue;
    conditions.push(condition);
    values.push(value);
  }
  return {
    sql: `SELECT record FROM audit WHERE ${conditions.join(' AND ')} ORDER BY sequence DESC LIMIT ?`,
    values: [...values, Math.min(query.limit ?? Number.POSITIVE_INFINITY, Number.MAX_SAFE_INTEGER)],
  };
}
