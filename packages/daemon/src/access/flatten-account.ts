import type { AccountIdentity } from '@riskrail/config';
import type { Clock } from '@riskrail/core';
import type { ControlResult } from '@riskrail/dashboard';
import type { RiskManager } from '@riskrail/engine';
import { err, ok } from 'neverthrow';
import { titleOf } from './accounts.js';
import { refuse } from './refuse.js';

const PATIENCE_MS = 15_000;

/** Says "flat" only once a read of the gateway has: someone who is told so walks away. */
export function flattenAndConfirm(
  manager: RiskManager,
  account: AccountIdentity,
  clock: Clock,
): ControlResult {
  return new Promise((resolve) => {
    let advice = 'Close its positions and cancel its orders by hand, in the trading platform.';
    let hasCompleted = false;

    function finish(outcome: Awaited<ControlResult>): void {
      stopListening();
      cancelDeadline();
      resolve(outcome);
    }
    function giveUp(): void {
      finish(refuse('not_flat', `NOT confirmed flat: ${titleOf(account)}. ${advice}`));
    }
    function isFlat(): boolean {
      const status = manager.status().accounts.find(({ id }) => id === account.id);
      return status?.positions.length === 0 && status.orders.length === 0;
    }

    const cancelDeadline = clock.after(PATIENCE_MS, giveUp);
    const stopListening = manager.on('*', (event) => {
      if (event.type === 'system.stopped') giveUp();
      if (!('accountId' in event) || event.accountId !== account.id) return;
      if (event.type === 'enforcement.failed') advice = event.message;
      // A rule may already be closing the same positions, and the confirmation then comes in its name.
      hasCompleted ||= event.type === 'enforcement.completed';
      if (hasCompleted && isFlat())
        finish(ok({ message: `Flat: ${titleOf(account)} has no positions and no orders.` }));
    });
    const begun = manager.flatten(account.id);
    if (begun.isErr()) finish(err(begun.error));
  });
}
