import type { Config } from '@riskrail/config';
import type { SavedAccount } from '@riskrail/core';
import { ok } from 'neverthrow';
import { withStorage } from '../offline/stored.js';
import { readAddress } from './address-file.js';

/**
 * The accounts as a run that was killed left them, or none if the last run stopped in good order and so removed its
 * address. Call it with the data folder claimed, before anything is written there.
 */
export async function accountsLeftByKill(config: Config, login: string): Promise<SavedAccount[]> {
  if (!(await readAddress(config.dataDir)).unwrapOr(null)) return [];
  const stored = await withStorage(config, { login, readOnly: true }, async (storage) =>
    ok(await storage.loadAccounts()),
  );
  // A later lock was put there by a command, with no daemon running.
  return stored
    .unwrapOr([])
    .map((account) => ({ ...account, locks: account.locks.filter(({ since }) => since <= account.savedAt) }));
}
