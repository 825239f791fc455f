/** What storage holds, read without the gateway and without disturbing a daemon that is writing. */

import { type Config, loadCredentials, openLiveConfig } from '@riskrail/config';
import { type Failure, messageOf, type RiskEvent, type RiskEventType, systemClock } from '@riskrail/core';
import type { DaemonStatus } from '@riskrail/dashboard';
import { type AccountRef, storedStatus } from '@riskrail/engine';
import type { StorageAdapter } from '@riskrail/storage';
import { err, ok, type Result } from 'neverthrow';
import { findAccount } from '../access/accounts.js';
import { type StorageUse, storageOf } from '../access/data-folder.js';
import { withNicknames } from '../access/nicknames.js';
import { refuse } from '../access/refuse.js';

export interface HistoryQuery {
  readonly account?: AccountRef | undefined;
  readonly rule?: string | undefined;
  readonly types?: readonly RiskEventType[] | undefined;
  /** Epoch milliseconds. `since` is included, `until` is not. */
  readonly since?: number | undefined;
  readonly until?: number | undefined;
  /** Keeps only the newest entries that match. */
  readonly limit: number;
}

/** The last stored state, with protection `offline`, under the rules that the next start would use. */
export async function readStoredStatus(config: Config): Promise<Result<DaemonStatus, Failure>> {
  const liveConfig = await openLiveConfig({ config, clock: systemClock, notify: () => {} });
  if (liveConfig.isErr()) return err(liveConfig.error);
  const settings = liveConfig.value.settings();
  return reading(config, async (storage) => {
    const stored = await storedStatus(storage, settings, Date.now());
    return ok({
      ...stored,
      accounts: withNicknames(stored.accounts, config.nicknames),
      unguarded: withNicknames(stored.unguarded ?? [], config.nicknames),
      daemon: null,
      timezone: settings.tradingDay?.timezone ?? config.policy.tradingDay.timezone,
      waiting: liveConfig.value.status().waiting,
      configError: null,
      alertProblems: [],
      botGateway: null,
      bots: [],
    });
  });
}

/** The audit trail, oldest first. */
export function readHistory(config: Config, query: HistoryQuery): Promise<Result<RiskEvent[], Failure>> {
  const { account, rule, types, since, until, limit } = query;
  return reading(config, async (storage) => {
    const found =
      account === undefined ? ok(null) : findAccount(await storage.loadAccounts(), account, config.nicknames);
    if (found.isErr()) return err(found.error);
    // Storage cannot filter by rule, so the limit then has to come afterwards.
    const stored = {
      accountId: found.value?.id,
      types,
      since,
      until,
      limit: rule === undefined ? limit : undefined,
    };
    const events = (await storage.readAudit(stored)).map((entry) => entry.event);
    return ok(
      events.filter((event) => rule === undefined || ('rule' in event && event.rule === rule)).slice(-limit),
    );
  });
}

async function reading<Value>(
  config: Config,
  work: (storage: StorageAdapter) => Promise<Result<Value, Failure>>,
): Promise<Result<Value, Failure>> {
  const login = (await loadCredentials(config.path)).unwrapOr(null)?.userName;
  return withStorage(config, { login, readOnly: true }, work);
}

/** Opens the storage for as long as the work takes. */
export async function withStorage<Value>(
  config: Config,
  use: StorageUse,
  work: (storage: StorageAdapter, warning: string | null) => Promise<Result<Value, Failure>>,
): Promise<Result<Value, Failure>> {
  let storage: StorageAdapter | undefined;
  try {
    storage = await storageOf(config, use);
    const opened = await storage.open();
    return await work(storage, opened?.warning ?? null);
  } catch (thrown) {
    return refuse('storage_failed', messageOf(thrown));
  } finally {
    await storage?.close().catch(() => {});
  }
}
