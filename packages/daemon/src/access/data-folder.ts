import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '@riskrail/config';
import { type Failure, messageOf, whileBusy } from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import type { GuardElection } from '@riskrail/storage-postgres';
import type { FileLock } from '@riskrail/storage-sqlite';
import { ok, type Result } from 'neverthrow';
import { refuse } from './refuse.js';

/** A command that edits the stored state holds the lock for a moment. */
const LOCK_ATTEMPTS = 4;
const LOCK_RETRY_MS = 100;

export interface StorageUse {
  /** Whose records to use in a database that several logins share. */
  readonly login: string | undefined;
  readonly readOnly?: boolean;
  readonly election?: GuardElection;
}

/** The config's storage, not yet opened. Only the driver that it needs is loaded. */
export async function storageOf(config: Config, use: StorageUse): Promise<StorageAdapter> {
  if (config.storage.url === null) {
    const { sqliteStorage } = await import('@riskrail/storage-sqlite');
    return sqliteStorage({ path: join(config.dataDir, 'riskrail.db'), readOnly: use.readOnly });
  }
  const { postgresStorage } = await import('@riskrail/storage-postgres');
  return postgresStorage({ url: config.storage.url, ...use });
}

/** Makes this process the only one that writes in the data folder. A process that has died holds nothing. */
export async function claimDataFolder(
  dataDir: string,
): Promise<Result<FileLock, Failure<'already_running' | 'storage_failed'>>> {
  const { lockFile } = await import('@riskrail/storage-sqlite');
  try {
    await whileBusy(() => mkdir(dataDir, { recursive: true, mode: 0o700 }));
    for (let attempt = 1; attempt <= LOCK_ATTEMPTS; attempt++) {
      const lock = await whileBusy(() => lockFile(join(dataDir, 'daemon.lock')));
      if (lock) return ok(lock);
      await sleep(LOCK_RETRY_MS);
    }
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code === 'driver_missing')
      return refuse('storage_failed', messageOf(thrown));
    return refuse(
      'storage_failed',
      `Cannot use the data folder ${dataDir} (${messageOf(thrown)}). Check data_dir.`,
    );
  }
  return refuse(
    'already_running',
    `Riskrail is already running on ${dataDir}. \`riskrail status\` shows it.`,
  );
}
