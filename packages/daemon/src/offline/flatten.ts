import { type Failure, systemClock } from '@riskrail/core';
import { type AccountRef, createRiskManager } from '@riskrail/engine';
import type { Result } from 'neverthrow';
import type { Config, Credentials } from '../config/index.js';
import { findAccount } from '../control/accounts.js';
import { flattenAndConfirm } from '../control/flatten.js';
import { refuse } from '../failure.js';
import { listAccounts, openGateway, WITHOUT_HUBS } from '../gateway.js';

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
  const gateway = openGateway(config, credentials, WITHOUT_HUBS);
  const account = (await listAccounts(gateway)).andThen((accounts) => findAccount(accounts, ref));
  if (account.isErr()) {
    await gateway.close();
    return refuse(account.error.code, `${account.error.message} Nothing was closed.`);
  }
  const { id } = account.value;
  const manager = createRiskManager({ broker: gateway, accounts: [id], rules: [], patterns: false });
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
