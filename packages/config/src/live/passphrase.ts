import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, whileBusy } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import { z } from 'zod';
import type { PassphraseError } from '../api/live-api.js';
import { mayExist } from '../text/may-exist.js';
import { writeAtomically } from '../text/write-atomically.js';

export interface PassphraseChange {
  readonly next: string;
  /** Needed once a passphrase is set. */
  readonly current?: string;
  /**
   * True while an account is locked or a looser rule is waiting. A first passphrase is refused then, or anyone could
   * make their own key to the lock.
   */
  readonly restrained: boolean;
}

const MIN_LENGTH = 8;
const MAX_LENGTH = 1_024;
const HASH_BYTES = 32;
// 32 MiB and about a quarter of a second a guess.
const SCRYPT_COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 2 ** 20 };

const storedSchema = z.object({
  version: z.literal(1),
  salt: z.hex().min(32),
  hash: z.hex().length(HASH_BYTES * 2),
});

const pathIn = (dataDir: string): string => join(dataDir, 'passphrase.json');

function failure(code: PassphraseError['code'], message: string): Result<never, PassphraseError> {
  return err({ code, message, retrySafe: true });
}

// One hash at a time: they share Node's few worker threads with the DNS look-ups that a close may need.
let lastHash: Promise<unknown> = Promise.resolve();

function hashOf(passphrase: string, salt: Buffer): Promise<Buffer> {
  const hash = (): Promise<Buffer> =>
    new Promise((resolve, reject) => {
      const text = passphrase.normalize('NFKC');
      scrypt(text, salt, HASH_BYTES, SCRYPT_COST, (error, key) => (error ? reject(error) : resolve(key)));
    });
  const result = lastHash.then(hash, hash);
  lastHash = result;
  return result;
}

export function hasPassphrase(dataDir: string): boolean {
  return mayExist(pathIn(dataDir));
}

/** Checks the admin passphrase, off the event loop. */
export async function verifyPassphrase(
  dataDir: string,
  passphrase: string,
): Promise<Result<void, PassphraseError>> {
  if (!hasPassphrase(dataDir)) {
    return failure('no_passphrase', 'This needs the admin passphrase, and none was set beforehand.');
  }
  let stored: z.output<typeof storedSchema>;
  try {
    stored = storedSchema.parse(JSON.parse(await whileBusy(() => readFile(pathIn(dataDir), 'utf8'))));
  } catch (thrown) {
    if (!(thrown instanceof SyntaxError || thrown instanceof z.ZodError))
      return failure(
        'passphrase_file_failed',
        `${pathIn(dataDir)} cannot be read (${messageOf(thrown)}). Try again.`,
      );
    const cause = `${pathIn(dataDir)} is damaged, or comes from a newer Riskrail.`;
    return failure('passphrase_file_failed', `${cause} Delete it and set the passphrase again.`);
  }
  const matches =
    passphrase.length <= MAX_LENGTH &&
    timingSafeEqual(
      await hashOf(passphrase, Buffer.from(stored.salt, 'hex')),
      Buffer.from(stored.hash, 'hex'),
    );
  return matches ? ok() : failure('wrong_passphrase', 'That is not the admin passphrase.');
}

/** Sets or changes the admin passphrase. Only its salted scrypt hash is stored. */
export async function setPassphrase(
  dataDir: string,
  { next, current, restrained }: PassphraseChange,
): Promise<Result<void, PassphraseError>> {
  if (hasPassphrase(dataDir)) {
    if (current === undefined)
      return failure('wrong_passphrase', 'Changing it needs the current passphrase.');
    const verified = await verifyPassphrase(dataDir, current);
    if (verified.isErr()) return verified;
  } else if (restrained) {
    const cause = 'A first passphrase cannot be set while an account is locked or a looser rule is waiting.';
    return failure('too_late', `${cause} Set it once that has ended.`);
  }
  if (next.trim().length < MIN_LENGTH || next.length > MAX_LENGTH) {
    return failure('invalid_passphrase', `A passphrase has ${MIN_LENGTH} to ${MAX_LENGTH} characters.`);
  }
  const salt = randomBytes(16);
  const hash = await hashOf(next, salt);
  const stored = { version: 1, salt: salt.toString('hex'), hash: hash.toString('hex') };
  return writeAtomically(pathIn(dataDir), JSON.stringify(stored)).then(
    () => ok(),
    (error) => failure('passphrase_file_failed', `The passphrase could not be saved: ${messageOf(error)}`),
  );
}
