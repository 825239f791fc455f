import type { AccountStatus, LockStatus } from '@riskrail/engine';
import { nearlyReached } from '../api/near-limit.js';
import { shortMoney, type Tone } from './format.js';

/** The answer to "may I trade?". */
export interface Headline {
  readonly label: string;
  readonly tone: Tone;
  readonly detail: string;
  /** The account-wide lock that ends last. */
  readonly lock: LockStatus | null;
}

export function endOf(lock: LockStatus): number {
  return lock.until === null ? Number.MAX_SAFE_INTEGER : Date.parse(lock.until);
}

export function headlineOf(account: AccountStatus, lost: boolean): Headline {
  if (lost) return { label: 'Unknown', tone: 'quiet', detail: 'These figures are out of date.', lock: null };
  if (account.gone) return { label: 'Gone', tone: 'quiet', detail: 'It is not protected.', lock: null };

  const [lock] = account.locks.filter((each) => each.symbol === null).sort((a, b) => endOf(b) - endOf(a));
  if (lock?.kind === 'lockout') return { label: 'Locked', tone: 'bad', detail: lock.reason, lock };
  if (lock) return { label: 'Cooling down', tone: 'warn', detail: lock.reason, lock };
  return { ...unlockedHeadline(account), lock: null };
}

function unlockedHeadline(account: AccountStatus): Omit<Headline, 'lock'> {
  if (account.protection === 'offline') {
    return { label: 'Not protected', tone: 'bad', detail: 'Riskrail cannot act on this account now.' };
  }
  if (account.canTrade === false) {
    return {
      label: 'Trading off',
      tone: 'bad',
      detail: 'The gateway has switched trading off for this account.',
    };
  }
  const [enforcing] = account.enforcing;
  if (enforcing) return { label: 'Enforcing', tone: 'warn', detail: enforcing.reason };

  const enforced = account.rules.filter((rule) => rule.mode === 'enforce').length;
  if (enforced === 0) {
    return {
      label: 'Observing only',
      tone: 'warn',
      detail: 'No rule will close or lock anything on this account.',
    };
  }
  const near = nearlyReached(account);
  if (near) {
    const detail = `${near.label}: ${shortMoney(Math.max(0, near.room ?? 0))} left of ${shortMoney(near.limit)}.`;
    return { label: 'Near a limit', tone: 'warn', detail };
  }
  const symbols = [...new Set(account.locks.map((lock) => lock.symbol))];
  if (symbols.length > 0)
    return { label: 'OK to trade', tone: 'warn', detail: `Except ${symbols.join(', ')}.` };
  return {
    label: 'OK to trade',
    tone: account.protection === 'full' ? 'good' : 'warn',
    detail: enforced === 1 ? '1 rule is in force.' : `${enforced} rules are in force.`,
  };
}
