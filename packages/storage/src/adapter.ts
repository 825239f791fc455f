import type { RiskEvent, RiskEventType, SavedAccount, Trade } from '@riskrail/core';

/** One account's totals for one trading day. */
export interface DayRecord {
  readonly accountId: number;
  /** YYYY-MM-DD. */
  readonly date: string;
  readonly realizedPnl: number;
  /** Orders that opened or added to a position. */
  readonly tradeCount: number;
}

/** One line of the audit trail: a violation, an action, or a change to a lock or to `canTrade`. */
export interface AuditEntry {
  /** Unique. A batch that is written again repeats its ids. */
  readonly id: string;
  readonly accountId: number | null;
  readonly event: RiskEvent;
}

export interface AuditQuery {
  readonly accountId?: number;
  readonly types?: readonly RiskEventType[];
  /** Bounds on `event.at`: `since` is included, `until` is not. */
  readonly since?: number;
  readonly until?: number;
  /** Keep only the newest entries that match. */
  readonly limit?: number;
}

export interface StorageBatch {
  /** Each replaces the stored account with its `id`. */
  readonly accounts: readonly SavedAccount[];
  /** Each replaces the stored trade with its `accountId` and `id`. */
  readonly trades: readonly Trade[];
  /** Each replaces the stored day with its `accountId` and `date`. */
  readonly days: readonly DayRecord[];
  /** Appended in order. An entry whose `id` is already stored is skipped. */
  readonly audit: readonly AuditEntry[];
}

/**
 * Where Riskrail keeps what must outlive a run. Every record is JSON and must come back as it went in. A method
 * reports failure by rejecting. The engine never waits for a write, and tries a failed one again.
 */
export interface StorageAdapter {
  /** Called first. It may resolve to a warning for the user, such as that a corrupt file was set aside. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a plain `async open() {}` must fit
  open(): Promise<void | { readonly warning: string }>;
  close(): Promise<void>;
  /** Stores the whole batch or none of it. Writing a batch twice equals writing it once. */
  write(batch: StorageBatch): Promise<void>;
  loadAccounts(): Promise<SavedAccount[]>;
  /** The account's trades with `at >= since`, in any order. */
  loadTrades(accountId: number, since: number): Promise<Trade[]>;
  /** Oldest first. */
  loadDays(accountId: number): Promise<DayRecord[]>;
  /** In the order in which they were written. */
  readAudit(query: AuditQuery): Promise<AuditEntry[]>;
}
