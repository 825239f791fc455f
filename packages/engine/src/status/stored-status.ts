import { type AccountState, reduce, restoreAccount, tradesKeptSince } from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import type { RuleSettings } from '../api/risk-manager.js';
import { isGuarded, rulesFor } from '../api/settings.js';
import type { Status } from '../api/status.js';
import { accountStatus, isoOf } from './account-status.js';

/** The status of accounts that nothing is guarding. Time is moved on, so that ended locks and days do not show. */
export function offlineStatus(
  states: readonly AccountState[],
  settings: RuleSettings,
  now: number,
  reason: string,
): Status {
  const accounts = states.map((state) => {
    const current = reduce(
      { ...state, loaded: false, unrealizedPnl: null, totalPnl: null },
      { type: 'clock.tick', at: now },
    );
    return accountStatus(current, rulesFor(settings, state), 'offline', [reason]);
  });
  const connections = { rest: 'down', user: 'down', market: 'down' } as const;
  return {
    at: isoOf(now),
    running: false,
    protection: 'offline',
    connections,
    storage: 'ok',
    budget: null,
    accounts,
  };
}

/** The last stored state, with protection `offline`. The storage must be open. */
export async function storedStatus(
  storage: StorageAdapter,
  settings: RuleSettings,
  now: number,
): Promise<Status> {
  const saved = (await storage.loadAccounts())
    .filter((account) => isGuarded(settings, account))
    .sort((a, b) => a.id - b.id);
  const states = await Promise.all(
    saved.map(async (account) =>
      restoreAccount(account, await storage.loadTrades(account.id, tradesKeptSince(account.day))),
    ),
  );
  return offlineStatus(states, settings, now, 'Riskrail is not running');
}
