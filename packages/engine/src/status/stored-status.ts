import { type AccountState, reduce, restoreAccount, tradesKeptSince } from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import { accountRules } from '../api/account-rules.js';
import type { RuleSettings } from '../api/risk-manager.js';
import { isGuarded, isNamed } from '../api/settings.js';
import type { AccountStatus, Status } from '../api/status.js';
import { storedUnguarded } from '../sync/roster.js';
import { accountStatus, isoOf } from './account-status.js';
import { accountOutlook } from './outlook.js';

/** Each guarded account is saved every day, so one that lags the others by this much has left the login. */
const FORGOTTEN_AFTER_MS = 7 * 86_400_000;

/** The status of an account that nothing is guarding. Time is moved on, so that ended locks and days do not show. */
export function offlineAccountStatus(
  state: AccountState,
  settings: RuleSettings,
  now: number,
  reason: string,
): AccountStatus {
  const current = reduce(
    { ...state, loaded: false, unrealizedPnl: null, totalPnl: null },
    { type: 'clock.tick', at: now },
  );
  const given = accountRules(settings, state);
  return accountStatus(current, given.rules, accountOutlook(given, current).outlook, 'offline', [reason]);
}

export function offlineStatus(
  states: readonly AccountState[],
  settings: RuleSettings,
  now: number,
  reason: string,
): Status {
  const accounts = states.map((state) => offlineAccountStatus(state, settings, now, reason));
  const connections = { rest: 'down', user: 'down', market: 'down' } as const;
  return {
    at: isoOf(now),
    running: false,
    protection: 'offline',
    connections,
    storage: 'ok',
    budget: null,
    accounts,
    unguarded: [],
  };
}

/** The last stored state, with protection `offline`. The storage must be open. */
export async function storedStatus(
  storage: StorageAdapter,
  settings: RuleSettings,
  now: number,
): Promise<Status> {
  const stored = await storage.loadAccounts();
  const guarded = stored.filter((account) => isGuarded(settings, account));
  const lastSavedAt = guarded.reduce((latest, { savedAt }) => Math.max(latest, savedAt), 0);
  const saved = guarded
    .filter((account) => lastSavedAt - account.savedAt < FORGOTTEN_AFTER_MS || isNamed(settings, account))
    .sort((a, b) => a.id - b.id);
  const states = await Promise.all(
    saved.map(async (account) =>
      restoreAccount(account, await storage.loadTrades(account.id, tradesKeptSince(account.day))),
    ),
  );
  const unguarded = (storedUnguarded(settings, stored) ?? [])
    .filter((account) => !isGuarded(settings, account))
    .map(({ id, name }) => ({ id, name }));
  return { ...offlineStatus(states, settings, now, 'Riskrail is not running'), unguarded };
}
