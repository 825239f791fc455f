import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '@riskrail/config';
import { z } from 'zod';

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

/** Only its owner can read the file. */
export function writeAddress(dataDir: string, address: DaemonAddress): Promise<void> {
  return writeAtomically(pathIn(dataDir), JSON.stringify(address));
}

/** Null when there is none. One that is there may have been left by a crash. */
export function readAddress(dataDir: string): Promise<DaemonAddress | null> {
  return readFile(pathIn(dataDir), 'utf8')
    .then((text) => addressSchema.parse(JSON.parse(text)))
    .catch(() => null);
}

/** A file that cannot be removed does no more harm than one left by a crash. */
export function removeAddress(dataDir: string): Promise<void> {
  return rm(pathIn(dataDir), { force: true }).catch(() => {});
}
