import type { RiskEventType } from '@riskrail/core';
import type { AuditQuery, StorageAdapter, StorageBatch } from './adapter.js';

const TRADE_SPAN_MS = 3 * 24 * 3_600_000;
const MAX_DAYS = 400;
const MAX_AUDIT_ENTRIES = 5_000;

/** Records are held as text, so that no caller shares an object with the store. */
interface Row {
  readonly json: string;
}

interface TimedRow extends Row {
  readonly at: number;
}

interface AuditRow extends TimedRow {
  readonly accountId: number | null;
  readonly type: RiskEventType;
}

/**
 * Storage that lasts as long as this object, across `close` and `open` too, so a test can restart a manager on it.
 *
 * It is bounded. For each account it keeps the trades of the 3 days before its newest one and the latest 400 daily
 * totals. Of the audit trail it keeps the latest 5,000 entries.
 */
export function memoryStorage(): StorageAdapter {
  const accounts = new Map<number, Row>();
  const trades = new Map<number, Map<number, TimedRow>>();
  const days = new Map<number, Map<string, Row>>();
  const audit = new Map<string, AuditRow>();

  function apply(batch: StorageBatch): void {
    for (const account of batch.accounts) {
      accounts.set(account.id, { json: JSON.stringify(account) });
    }
    for (const trade of batch.trades) {
      rowsOf(trades, trade.accountId).set(trade.id, { at: trade.at, json: JSON.stringify(trade) });
    }
    for (const day of batch.days) {
      rowsOf(days, day.accountId).set(day.date, { json: JSON.stringify(day) });
    }
    for (const entry of batch.audit) {
      if (audit.has(entry.id)) continue;
      const { at, type } = entry.event;
      audit.set(entry.id, { at, type, accountId: entry.accountId, json: JSON.stringify(entry) });
    }
  }

  function prune(batch: StorageBatch): void {
    for (const accountId of new Set(batch.trades.map((trade) => trade.accountId))) {
      dropOldTrades(rowsOf(trades, accountId));
    }
    for (const { accountId } of batch.days) {
      const rows = rowsOf(days, accountId);
      for (const date of [...rows.keys()].sort().slice(0, -MAX_DAYS)) rows.delete(date);
    }
    for (const id of audit.keys()) {
      if (audit.size <= MAX_AUDIT_ENTRIES) break;
      audit.delete(id);
    }
  }

  return {
    async open() {},
    async close() {},

    async write(batch) {
      // A record that is not JSON fails here, before anything has changed.
      const copy: StorageBatch = JSON.parse(JSON.stringify(batch));
      apply(copy);
      prune(copy);
    },

    async loadAccounts() {
      return parse([...accounts.values()]);
    },

    async loadTrades(accountId, since) {
      const rows = [...(trades.get(accountId)?.values() ?? [])];
      return parse(rows.filter((row) => row.at >= since));
    },

    async loadDays(accountId) {
      const byDate = [...(days.get(accountId) ?? [])].sort(([a], [b]) => (a < b ? -1 : 1));
      return parse(byDate.map(([, row]) => row));
    },

    async readAudit(query) {
      const rows = [...audit.values()].filter((row) => matches(row, query));
      return parse(rows.slice(Math.max(0, rows.length - (query.limit ?? rows.length))));
    },
  };
}

function rowsOf<Key, Value>(table: Map<number, Map<Key, Value>>, accountId: number): Map<Key, Value> {
  const rows = table.get(accountId) ?? new Map<Key, Value>();
  table.set(accountId, rows);
  return rows;
}

function dropOldTrades(rows: Map<number, TimedRow>): void {
  let newestAt = Number.NEGATIVE_INFINITY;
  for (const row of rows.values()) newestAt = Math.max(newestAt, row.at);
  for (const [id, row] of rows) {
    if (row.at < newestAt - TRADE_SPAN_MS) rows.delete(id);
  }
}

function matches(row: AuditRow, { accountId, types, since, until }: AuditQuery): boolean {
  return (
    (accountId === undefined || row.accountId === accountId) &&
    (types === undefined || types.includes(row.type)) &&
    (since === undefined || row.at >= since) &&
    (until === undefined || row.at < until)
  );
}

function parse<Value>(rows: readonly Row[]): Value[] {
  return rows.map((row) => JSON.parse(row.json));
}
