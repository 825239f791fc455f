import type { DaemonStatus } from '@riskrail/daemon';

/** The rules whose locks come straight back when they are lifted. */
const RETURNING_LOCKS = ['session_block_outside', 'symbol_blocks', 'auth_loss_guard'];

/** Whether a passphrase would open anything now, in which case it is too late for a first one. */
export function isRestrained({ accounts, waiting }: DaemonStatus): boolean {
  // Trading hours lock every evening and weekend, which is when people set things up.
  const locks = accounts
    .flatMap((account) => account.locks)
    .filter((lock) => !RETURNING_LOCKS.includes(lock.rule));
  return locks.length > 0 || waiting.some((change) => change.waitsFor === 'next_trading_day');
}
