import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '@riskrail/config';
import { type Clock, type Failure, isAbsence, messageOf, whileBusy } from '@riskrail/core';
import { ok, type Result } from 'neverthrow';
import { z } from 'zod';
import { refuse } from '../access/refuse.js';

const addressSchema = z.object({
  pid: z.int().positive(),
  port: z.int().min(1).max(65_535),
  token: z.string().regex(/^[\w-]+$/),
  /** With `pid`, it tells this daemon from whatever took its port after a crash. */
  startedAt: z.string(),
});

/** Where a running daemon listens on loopback, and the token of this run. */
export type DaemonAddress = z.output<typeof addressSchema>;

const pathIn = (dataDir: string): string => join(dataDir, 'daemon.json');

const RETRY_MS = 1000;

export interface Publication {
  /** Resolves once the address is saved, or has failed to be for the first time. */
  readonly firstTry: Promise<void>;
  /** Ends the tries, and leaves the file as it is. */
  stop(): Promise<void>;
}

/** Saves the address, for its owner's eyes only, and goes on trying: until then no command can find the daemon. */
export function publishAddress(
  dataDir: string,
  address: DaemonAddress,
  clock: Clock,
  onFirstFailure: (cause: string) => void,
): Publication {
  let isStopped = false;
  let cancelRetry: (() => void) | undefined;
  const save = (): Promise<void> =>
    writeAtomically(pathIn(dataDir), JSON.stringify(address)).catch((thrown) => {
      if (isStopped) return;
      if (!cancelRetry) onFirstFailure(messageOf(thrown));
      cancelRetry = clock.after(RETRY_MS, () => {
        saving = save();
      });
    });
  let saving = save();
  return {
    firstTry: saving,
    stop() {
      isStopped = true;
      cancelRetry?.();
      return saving;
    },
  };
}

/** Null when there is none. One that is there may have been left by a crash. */
export async function readAddress(dataDir: string): Promise<Result<DaemonAddress | null, Failure>> {
  const path = pathIn(dataDir);
  try {
    return ok(addressSchema.parse(JSON.parse(await whileBusy(() => readFile(path, 'utf8')))));
  } catch (thrown) {
    if (isAbsence(thrown) || thrown instanceof SyntaxError || thrown instanceof z.ZodError) return ok(null);
    const doubt =
      'so it is not known whether Riskrail is running. Another program may be holding it. Try again.';
    return refuse('address_unreadable', `${path} cannot be read (${messageOf(thrown)}), ${doubt}`);
  }
}

/** A file that cannot be removed does no more harm than one left by a crash. */
export function removeAddress(dataDir: string): Promise<void> {
  return whileBusy(() => rm(pathIn(dataDir), { force: true })).catch(() => {});
}
