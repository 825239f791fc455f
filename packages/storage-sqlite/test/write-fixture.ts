/**
 * Writes the database of the present format that later versions must still open:
 * `npx tsx packages/storage-sqlite/test/write-fixture.ts`. A released format's file is never written again.
 */
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import {
  type AccountEvent,
  newAccountState,
  type Rule,
  refOf,
  saveAccount,
  step,
  type Trade,
} from '@riskrail/core';
import type { AuditEntry } from '@riskrail/storage';
import { FORMAT } from '../src/format.js';
import { sqliteStorage } from '../src/index.js';

const path = fileURLToPath(new URL(`fixtures/format-${FORMAT}.db`, import.meta.url));
if (existsSync(path))
  throw new Error(`${path} exists. Delete it first, and only if its format is unreleased.`);

const accountId = 101;
const contractId = 'CON.F.US.MNQ.Z26';
const at = Date.parse('2026-11-02T15:00:00Z');

const dailyLoss: Rule = {
  name: 'daily_realized_loss',
  mode: 'enforce',
  options: { limit: -500 },
  description: 'Locks the account at a loss of $500.',
  onQuotes: false,
  needs: [],
  warnings: [],
  usage: () => [],
  remember: (_, state) => state.trades.length,
  evaluate(_, state) {
    if (state.realizedPnl > -500) return null;
    const lock = { type: 'lock', kind: 'lockout', until: state.day.end } as const;
    return { rule: 'daily_realized_loss', kind: 'breach', reason: 'Down more than $500.', goals: [lock] };
  },
};

// Three contracts were bought and two sold at a loss. The last is still held, with its stop.
const fill = { accountId, contractId, voided: false, commissions: 0.5, fees: 0.75 };
const trades: Trade[] = [
  {
    ...fill,
    id: 3_000_000_001,
    orderId: 1,
    side: 'buy',
    size: 3,
    price: 21_000,
    profitAndLoss: null,
    at: at - 90_000,
  },
  {
    ...fill,
    id: 3_000_000_002,
    orderId: 2,
    side: 'sell',
    size: 2,
    price: 20_870,
    profitAndLoss: -520,
    at: at - 5_000,
  },
];
const position = { id: 9, accountId, contractId, size: 1, averagePrice: 21_000, openedAt: at - 90_000 };
const stop = {
  id: 3,
  accountId,
  contractId,
  status: 'open',
  type: 'stop',
  side: 'sell',
  size: 1,
  filledSize: 0,
  limitPrice: null,
  stopPrice: 20_800,
  tag: null,
  parentOrderId: null,
  linkedOrderId: null,
  createdAt: at - 80_000,
} as const;

let state = newAccountState({ id: accountId, name: 'PRACTICE-1', now: at });
const audit: AuditEntry[] = [];

function feed(event: AccountEvent): void {
  const next = step(state, event, [dailyLoss]);
  state = next.state;
  for (const announced of next.events.filter(({ type }) => /^(rule|lock|enforcement)\./.test(type))) {
    audit.push({ id: `entry-${audit.length}`, accountId, event: announced });
  }
}

feed({
  type: 'account.updated',
  at,
  account: { id: accountId, name: 'PRACTICE-1', balance: 49_477.5, canTrade: true, isVisible: true },
});
feed({
  type: 'account.read',
  at,
  read: { at, revision: state.revision },
  positions: { rows: [position], complete: true },
  openOrders: { rows: [stop], complete: true },
  trades: { rows: trades, complete: true },
});
for (const held of state.positions)
  feed({ type: 'close.sent', at, closeId: 1, position: refOf(held), size: 1 });

const storage = sqliteStorage({ path });
await storage.open();
await storage.write({
  accounts: [saveAccount(state)],
  trades: state.trades,
  days: [
    { accountId, date: '2026-10-30', realizedPnl: 212.25, tradeCount: 4 },
    { accountId, date: state.day.date, realizedPnl: state.realizedPnl, tradeCount: 1 },
  ],
  audit,
});
await storage.close();
