import { setTimeout as sleep } from 'node:timers/promises';
import type { Failure } from '@riskrail/core';
import type { AccountRef, Status } from '@riskrail/engine';
import { err, ok, type Result } from 'neverthrow';
import { refuse } from '../failure.js';
import { findAccount, titleOf } from './accounts.js';

const POLL_MS = 100;
const PATIENCE_MS = 15_000;

/** Follows a flatten until the gateway has confirmed it, for 15 s at most. */
export async function untilFlat(
  ref: AccountRef,
  readStatus: () => Status | Promise<Status>,
): Promise<Result<{ readonly message: string }, Failure>> {
  const deadline = performance.now() + PATIENCE_MS;
  while (performance.now() < deadline) {
    await sleep(POLL_MS);
    const found = findAccount((await readStatus()).accounts, ref);
    if (found.isErr()) return err(found.error);
    const { positions, orders, enforcing, protection } = found.value;
    if (protection !== 'offline' && positions.length + orders.length + enforcing.length === 0) {
      return ok({ message: `Flat: ${titleOf(found.value)} has no positions and no orders.` });
    }
  }
  const advice = 'Close its positions and cancel its orders by hand, in the trading platform.';
  return refuse('not_flat', `Account ${ref} is NOT confirmed flat after ${PATIENCE_MS / 1000} s. ${advice}`);
}
