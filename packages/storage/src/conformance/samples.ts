import type { SavedAccount, Trade } from '@riskrail/core';
import type { AuditEntry, DayRecord, StorageBatch } from '../adapter.js';

export const ACCOUNT = 101;
/** Cut to 32 bits, it would be `ACCOUNT`. */
export const OTHER_ACCOUNT: number = 2 ** 32 + ACCOUNT;
export const NOON: number = Date.UTC(2026, 10, 2, 18);

const HOUR_MS = 3_600_000;
const CONTRACT = 'CON.F.US.MNQ.Z26';

export function account(fields: Partial<SavedAccount> = {}): SavedAccount {
  const day = { date: '2026-11-02', start: NOON - 19 * HOUR_MS, end: NOON + 5 * HOUR_MS };
  const origin = {
    rule: 'daily_realized_loss',
    reason: 'Down $512.74, past the $500.00 limit.',
    since: NOON,
  };
  const from = { at: NOON, tradeId: 1 };
  return {
    id: ACCOUNT,
    name: 'PRACTICE-1',
    canTrade: true,
    schedule: { reset: '17:00', timezone: 'America/Chicago' },
    day,
    balance: 49_487.26,
    startBalance: null,
    realizedPnl: -512.74,
    positions: [],
    locks: [
      { ...origin, kind: 'lockout', symbol: null, until: day.end, standing: false, from, allowance: {} },
    ],
    tasks: [
      {
        ...origin,
        type: 'cancel',
        orderId: 7,
        leftover: false,
        openedBefore: 0,
        protectedId: null,
        fromLock: true,
        metAt: null,
      },
    ],
    memory: { peak: 0.1 + 0.2, nested: { list: [1, null, false, '', [], {}] } },
    closes: [],
    ownOrderIds: [5, 6],
    observed: { locks: [], tasks: [] },
    notices: {},
    waivers: {},
    savedAt: NOON,
    ...fields,
  };
}

export function trade(fields: Partial<Trade> = {}): Trade {
  return {
    id: 1,
    accountId: ACCOUNT,
    contractId: CONTRACT,
    orderId: 5,
    side: 'buy',
    size: 2,
    price: 21_000.25,
    profitAndLoss: null,
    fees: 0.74,
    commissions: null,
    voided: false,
    at: NOON,
    ...fields,
  };
}

export function day(fields: Partial<DayRecord> = {}): DayRecord {
  return { accountId: ACCOUNT, date: '2026-11-02', realizedPnl: -512.74, tradeCount: 3, ...fields };
}

interface EntryFields {
  readonly accountId?: number | null;
  readonly type?: 'anomaly.detected' | 'system.error';
  readonly at?: number;
  readonly message?: string;
}

export function entry(id: string, fields: EntryFields = {}): AuditEntry {
  const { accountId = ACCOUNT, type = 'anomaly.detected', at = NOON, message = 'A sample.' } = fields;
  const event = { type, at, severity: 'warning', source: 'engine', code: 'sample', message } as const;
  return { id, accountId, event: accountId === null ? event : { ...event, accountId } };
}

export function batch(parts: Partial<StorageBatch> = {}): StorageBatch {
  return { accounts: [], trades: [], days: [], audit: [], ...parts };
}

/** Two records of each kind. Every version has the same keys, and other values. */
export function fullBatch(version: number): StorageBatch {
  const accountIds = [ACCOUNT, OTHER_ACCOUNT];
  return {
    accounts: accountIds.map((id) => account({ id, realizedPnl: version })),
    trades: accountIds.map((accountId) => trade({ accountId, commissions: version })),
    days: accountIds.map((accountId) => day({ accountId, tradeCount: version })),
    audit: accountIds.map((accountId) => entry(`${version}-${accountId}`, { accountId })),
  };
}
