import { randomUUID } from 'node:crypto';
import type { Config, Credentials } from '@riskrail/config';
import { type Failure, systemClock } from '@riskrail/core';
import { joinOutcomes } from '@riskrail/dashboard';
import { type AccountRef, createRiskManager, refsFor } from '@riskrail/engine';
import type { AuditEntry } from '@riskrail/storage';
import { ok, type Result } from 'neverthrow';
import { findAccount } from '../access/accounts.js';
import { claimDataFolder } from '../access/data-folder.js';
import { flattenAndConfirm } from '../access/flatten-account.js';
import { openGateway, WITHOUT_HUBS } from '../access/gateway.js';
import { withNicknames } from '../access/nicknames.js';
import { refuse } from '../access/refuse.js';
import { withStorage } from './stored.js';

const START_PATIENCE_MS = 15_000;

/**
 * Flattens an account, or all that the config guards, while no daemon is running, with a manager that has no rules and lives for these few seconds.
 * It opens no hub, so it evicts nobody.
 */
export async function flattenDirectly(
  config: Config,
  credentials: Credentials,
  ref: AccountRef | { readonly all: true },
): Promise<Result<{ readonly message: string }, Failure>> {
  const audit: AuditEntry[] = [];
  const flattened = await flatten(config, credentials, ref, audit);
  // Storage is opened only now, so that no trouble with it holds up an exit.
  const stored = audit.length === 0 ? ok() : await storeAudit(config, credentials, audit);
  if (stored.isOk()) return flattened;
  return flattened.map(({ message }) => ({
    message: `${message} The audit trail does not show it: ${stored.error.message}`,
  }));
}

async function storeAudit(
  config: Config,
  { userName }: Credentials,
  audit: readonly AuditEntry[],
): Promise<Result<unknown, Failure>> {
  const claimed = await claimDataFolder(config.dataDir);
  if (claimed.isErr()) return claimed;
  try {
    return await withStorage(config, { login: userName }, async (storage) =>
      ok(await storage.write({ accounts: [], trades: [], days: [], audit })),
    );
  } finally {
    claimed.value.release();
  }
}

async function flatten(
  config: Config,
  credentials: Credentials,
  ref: AccountRef | { readonly all: true },
  audit: AuditEntry[],
): Promise<Result<{ readonly message: string }, Failure>> {
  const gateway = openGateway(config, credentials, WITHOUT_HUBS);
  const chosen = (await gateway.rest.accounts.list()).andThen(({ rows }) => {
    const listed = rows.map((row) => ({ ...row, name: row.name ?? String(row.id) }));
    const named = withNicknames(listed, config.nicknames);
    if (typeof ref !== 'object') return findAccount(named, ref, config.nicknames).map((account) => [account]);
    const guarded = config.policy.accounts;
    return ok(
      named.filter((account) =>
        guarded ? refsFor(guarded, account).length > 0 : account.isVisible !== false,
      ),
    );
  });
  if (chosen.isErr()) {
    await gateway.close();
    return refuse(
      chosen.error.code,
      `Nothing was closed, so use the trading platform. ${chosen.error.message}`,
    );
  }
  const accounts = chosen.value.map(({ id }) => id);
  if (accounts.length === 0) {
    await gateway.close();
    return joinOutcomes([]);
  }
  const manager = createRiskManager({ broker: gateway, accounts, rules: [], patterns: false });
  manager.on('*', (event) => {
    if (!event.type.startsWith('enforcement.') || !('accountId' in event)) return;
    audit.push({ id: randomUUID(), accountId: event.accountId ?? null, event });
  });
  // A manager waits for the gateway for ever. The trader cannot.
  const patience = setTimeout(() => void manager.stop(), START_PATIENCE_MS);
  try {
    const started = await manager.start();
    clearTimeout(patience);
    if (started.isErr()) {
      return refuse(
        started.error.code,
        'The account could not be read, so nothing was closed. Use the trading platform.',
      );
    }
    const flattening = chosen.value.map((account) => flattenAndConfirm(manager, account, systemClock));
    return joinOutcomes(await Promise.all(flattening));
  } finally {
    await manager.stop();
    await gateway.close();
  }
}
