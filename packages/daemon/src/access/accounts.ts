import type { AccountIdentity, Nicknames } from '@riskrail/config';
import { type Failure, ruleTitle } from '@riskrail/core';
import type { AccountRef } from '@riskrail/engine';
import { DateTime } from 'luxon';
import { ok, type Result } from 'neverthrow';
import { withNicknames } from './nicknames.js';
import { refuse } from './refuse.js';

export const MANUAL_LOCK_REASON = 'Locked by hand';

export function titleOf({ id, name, nickname }: AccountIdentity & { readonly nickname?: string }): string {
  if (nickname !== undefined) return `${nickname} (${id})`;
  return name === String(id) ? `account ${id}` : `${name} (${id})`;
}

/** By id, or by name or nickname in any letter case. */
export function findAccount<Account extends AccountIdentity>(
  accounts: readonly Account[],
  ref: AccountRef,
  nicknames?: Nicknames,
): Result<Account, Failure<'unknown_account'>> {
  const wanted = String(ref).toLowerCase();
  const named = withNicknames(accounts, nicknames);
  const found =
    accounts.find(({ id }) => String(id) === wanted) ??
    accounts.find(({ name }) => name.toLowerCase() === wanted) ??
    accounts[named.findIndex(({ nickname }) => nickname?.toLowerCase() === wanted)];
  if (found) return ok(found);
  const known =
    accounts.length > 0 ? `It knows ${named.map(titleOf).join(', ')}.` : 'It has not seen any yet.';
  return refuse('unknown_account', `Riskrail knows no account "${ref}". ${known}`);
}

export function lockedMessage(account: AccountIdentity, until: number | null, timezone: string): string {
  if (until === null) return `Locked ${titleOf(account)}.`;
  const end = DateTime.fromMillis(until, { zone: timezone, locale: 'en-US' }).toFormat('ccc d LLL HH:mm:ss');
  return `Locked ${titleOf(account)} until ${end} (${timezone}).`;
}

export function unlockedMessage(
  account: AccountIdentity,
  locksLeft: readonly { readonly rule: string }[],
): string {
  if (locksLeft.length === 0) return `Unlocked ${titleOf(account)}.`;
  const rules = [...new Set(locksLeft.map(({ rule }) => ruleTitle(rule)))].join(', ');
  return `Lifted, but ${titleOf(account)} is still locked by ${rules}.`;
}
