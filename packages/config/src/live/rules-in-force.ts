import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { type Failure, isTimezone, messageOf } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import { z } from 'zod';
import type { AccountIdentity } from '../api/live-api.js';
import { type Policy, toSettings } from '../api/policy.js';
import { writeAtomically } from '../text/write-atomically.js';

const FORMAT_VERSION = 1;

/** What a restart must know, so that it gets round no wait. It holds no secret. */
export interface RulesInForce {
  readonly policy: Policy;
  /** The accounts that are guarded, by which an id and a name are known to be one account. */
  readonly accounts: readonly AccountIdentity[];
  /** The end of the trading day for which the policy holds, in epoch milliseconds. */
  readonly until: number;
}

const accountPolicy = z.object({
  mode: z.enum(['enforce', 'observe']),
  rules: z.record(z.string(), z.record(z.string(), z.unknown())),
});

const storedSchema = z.object({
  policy: z.object({
    accounts: z.array(z.union([z.number(), z.string()])).nullable(),
    shared: accountPolicy,
    overrides: z.record(z.string(), accountPolicy),
    tradingDay: z.object({ reset: z.iso.time({ precision: -1 }), timezone: z.string().refine(isTimezone) }),
  }),
  accounts: z.array(z.object({ id: z.number(), name: z.string() })),
  until: z.number(),
});

const pathIn = (dataDir: string): string => join(dataDir, 'rules-in-force.json');

/** Null when nothing is stored. A damaged file is set aside, and `warn` hears of it. */
export async function readRulesInForce(
  dataDir: string,
  warn: (message: string) => void,
): Promise<Result<RulesInForce | null, Failure<'newer_format'>>> {
  const path = pathIn(dataDir);
  try {
    const json = JSON.parse(await readFile(path, 'utf8'));
    if (json.version > FORMAT_VERSION) {
      const message = `${path} was written by a newer Riskrail (format ${json.version}). Upgrade to use it.`;
      return err({ code: 'newer_format', message, retrySafe: true });
    }
    const stored = storedSchema.parse(json);
    // Throws if a rule's options are not valid.
    toSettings(stored.policy);
    return ok(stored);
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code;
    if (code === 'ENOENT' || code === 'ENOTDIR') return ok(null);
    const outcome = await rename(path, `${path}.damaged`).then(
      () => 'and was set aside',
      (cause) => `nor set aside (${messageOf(cause)})`,
    );
    warn(`${path} could not be read, ${outcome}. The config file applies as it stands.`);
    return ok(null);
  }
}

export function writeRulesInForce(dataDir: string, rules: RulesInForce): Promise<void> {
  return writeAtomically(pathIn(dataDir), JSON.stringify({ version: FORMAT_VERSION, ...rules }));
}
