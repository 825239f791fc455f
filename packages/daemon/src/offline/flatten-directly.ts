import { randomUUID } from 'node:crypto';
import type { Config, Credentials } from '@riskrail/config';
import { type Failure, systemClock } from '@riskrail/core';
import { type AccountRef, createRiskManager } from '@riskrail/engine';
import type { AuditEntry } from '@riskrail/storage';
import { ok, type Result } from 'neverthrow';
import { findAccount } from '../access/accounts.js';
import { claimDataFolder } from '../access/data-folder.js';
import { flattenAndConfirm } from '../access/flatten-account.js';
import { listAccounts, openGateway, WITHOUT_HUBS } from '../access/gateway.js';
import { refuse } from '../access/refuse.js';
import { withStorage } from './stored.js';

const START_PATIENCE_MS = 15_000;

/**
 * Flattens an account while no daemon is running, with a manager that has no rules and lives for these few seconds.
 * It opens no hub, so it evicts nobody.
 */
export async function flattenDirectly(
  config: Config,
  credentials: Credentials,
  ref: AccountRef,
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
  ref: AccountRef,
  audit: AuditEntry[],
): Promise<Result<{ readonly message: string }, Failure>> {
  const gateway = openGateway(config, credentials, WITHOUT_HUBS);
  const account = (await listAccounts(gateway)).andThen((accounts) => findAccount(accounts, ref));
  if (account.isErr()) {
    await gateway.close();
    return refuse(
      account.error.code,
      `Nothing was closed, so use the trading platform. ${account.error.message}`,
    );
  }
  const { id } = account.value;
  const manager = createRiskManager({ broker: gateway, accounts: [id], rules: [], patterns: false });
  manager.on('*', (event) => {
    if (event.type.startsWith('enforcement.')) audit.push({ id: randomUUID(), accountId: id, event });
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
    return await flattenAndConfirm(manager, account.value, systemClock);
  } finally {
    await manager.stop();
    await gateway.close();
  }
}
