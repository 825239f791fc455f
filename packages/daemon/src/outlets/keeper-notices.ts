/** The ways round a lock, of which whoever keeps the passphrase wants to hear. Each is alerted and audited. */

import { randomUUID } from 'node:crypto';
import { type RiskEvent, ruleTitle } from '@riskrail/core';
import type { DaemonStatus } from '@riskrail/dashboard';
import type { StorageBatch } from '@riskrail/storage';

export type KeeperNotice = RiskEvent<'system.error'>;

type KeeperCode =
  'stopped_while_locked' | 'killed_while_locked' | 'unlocked' | 'applied_early' | 'wrong_passphrase';

interface LockedAccount {
  readonly id: number;
  readonly locks: readonly { readonly rule: string }[];
}

/** The rules whose locks come straight back when they are lifted. */
const RETURNING_LOCKS = ['session_block_outside', 'symbol_blocks', 'auth_loss_guard'];

/** Whether it is a lock to get round. Trading hours lock every evening, when people set things up or switch off. */
function isRestraint({ rule }: { readonly rule: string }): boolean {
  return !RETURNING_LOCKS.includes(rule);
}

/** Whether a first passphrase would be a key to something: a lock, or a looser rule that is waiting. */
export function isRestrained({ accounts, waiting }: DaemonStatus): boolean {
  const isLocked = accounts.some(({ locks }) => locks.some(isRestraint));
  return isLocked || waiting.some((change) => change.waitsFor === 'next_trading_day');
}

/** Critical, so that it reaches a channel that hears of nothing less. */
export function keeperNotice(
  code: KeeperCode,
  message: string,
  at: number,
  accountId?: number,
): KeeperNotice {
  const about = accountId === undefined ? {} : { accountId };
  return { type: 'system.error', at, severity: 'critical', source: 'host', ...about, code, message };
}

export function wrongPassphraseNotice(attempt: string, at: number): KeeperNotice {
  return keeperNotice('wrong_passphrase', `Someone tried to ${attempt} with a wrong passphrase.`, at);
}

export function unlockNotice(account: LockedAccount, rule: string | undefined, at: number): KeeperNotice[] {
  const lifted = account.locks.filter((lock) => rule === undefined || lock.rule === rule);
  if (lifted.length === 0) return [];
  return [keeperNotice('unlocked', `Lifted with the passphrase: ${titlesOf(lifted)}.`, at, account.id)];
}

/** One for each account that was locked when the daemon ended. */
export function endNotices(
  how: 'stopped' | 'killed',
  accounts: readonly LockedAccount[],
  at: number,
): KeeperNotice[] {
  const what =
    how === 'stopped'
      ? 'Riskrail was stopped while a lock held'
      : "Riskrail's last run was killed, crashed or lost power while a lock held";
  const outcome =
    how === 'stopped' ? 'Nothing enforces it until the next start' : 'Nothing enforced it since';
  return accounts.flatMap(({ id, locks }) => {
    const held = locks.filter(isRestraint);
    const message = `${what} (${titlesOf(held)}). ${outcome}.`;
    return held.length > 0 ? [keeperNotice(`${how}_while_locked`, message, at, id)] : [];
  });
}

export function auditBatch(notices: readonly KeeperNotice[]): StorageBatch {
  const audit = notices.map((event) => ({ id: randomUUID(), accountId: event.accountId ?? null, event }));
  return { accounts: [], trades: [], days: [], audit };
}

function titlesOf(locks: LockedAccount['locks']): string {
  return [...new Set(locks.map(({ rule }) => ruleTitle(rule)))].join(', ');
}
