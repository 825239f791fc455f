import { type AccountRef, isAccountPattern, refsFor } from '@riskrail/engine';
import { presetsCalledFor } from '@riskrail/rules';
import type { AccountIdentity } from '../api/live-api.js';
import { type AccountPolicy, type Policy, toAccountRef, withPreset } from '../api/policy.js';

/** Stands for every account that neither policy names. No key of a file can be empty. */
export const OTHERS = '';

/** One of the login's accounts, with what its status last showed. */
export interface KnownAccount extends AccountIdentity {
  readonly guessedPreset?: string | undefined;
  /** The preset that it seems to need in place of the one it has. */
  readonly likelyPreset?: string | undefined;
  /** The rules in force have stated its size, now or earlier. */
  readonly wasSized?: boolean | undefined;
  readonly isLocked?: boolean | undefined;
}

/** One account under two policies. Null is not guarded. */
export interface AccountPair {
  /** Its id where that is known, else its name or pattern as written, or `OTHERS`. */
  readonly account: string;
  /** Undefined when it is none of the login's. */
  readonly known: KnownAccount | undefined;
  readonly before: AccountPolicy | null;
  readonly after: AccountPolicy | null;
}

/** Whether the key stands for accounts that may appear later. */
export function isOpenEnded(account: string): boolean {
  return account === OTHERS || isAccountPattern(account);
}

/** What a policy gives an account. A pattern that is looked up as a name gets what the accounts that fit it would. */
export function policyFor(policy: Policy, account: AccountIdentity): AccountPolicy | null {
  if (policy.accounts && refsFor(policy.accounts, account).length === 0) return null;
  // When an account has one override by id and one by name, the later key wins, as it does in the engine.
  const ref = refsFor(Object.keys(policy.overrides), account).at(-1);
  const found = (ref === undefined ? undefined : policy.overrides[ref]) ?? policy.shared;
  if (!found.byPreset || isOpenEnded(account.name)) return found;
  const candidates = presetsCalledFor(account.name).map((name) => [name, withPreset(found, name)]);
  return { ...found, byPreset: Object.fromEntries(candidates) };
}

/** The rules that the account has under its policy, once its name and its trades have picked the preset. */
export function asPicked(policy: AccountPolicy, { name, guessedPreset }: KnownAccount): AccountPolicy {
  const candidates = presetsCalledFor(name);
  return withPreset(policy, candidates.find((each) => each === guessedPreset) ?? candidates[0] ?? null);
}

/** Offline an account is known by its id or by its name, never both. */
export function identityOf(written: string): AccountIdentity {
  const ref = toAccountRef(written);
  return typeof ref === 'number' ? { id: ref, name: '' } : { id: Number.NaN, name: ref };
}

function findKnown(ref: AccountRef, known: readonly AccountIdentity[]): AccountIdentity | undefined {
  return isAccountPattern(ref) ? undefined : known.find((account) => refsFor([ref], account).length > 0);
}

/** Lines two policies up for each of the login's accounts, and for whatever else either of them names. */
export function pairAccounts(before: Policy, after: Policy, known: readonly KnownAccount[]): AccountPair[] {
  const named = [before, after].flatMap(({ accounts, overrides }) => [
    ...(accounts ?? []),
    ...Object.keys(overrides),
  ]);
  const others = new Set([OTHERS, ...named.filter((ref) => !findKnown(ref, known)).map(String)]);
  const pair = (account: string, own?: KnownAccount): AccountPair => {
    const identity = own ?? identityOf(account);
    return { account, known: own, before: policyFor(before, identity), after: policyFor(after, identity) };
  };
  return [
    ...known.map((account) => pair(String(account.id), account)),
    ...[...others].map((account) => pair(account)),
  ].filter((each) => each.before || each.after);
}

/** What only the login's accounts can show about the overrides. */
export function overrideDoubts(policy: Policy, known: readonly AccountIdentity[]): string[] {
  const listed = new Set(policy.accounts?.map(String));
  const seen = new Set<string>();
  const refs = Object.keys(known.length > 0 ? policy.overrides : {}).filter((ref) => !isAccountPattern(ref));
  return refs.flatMap((ref) => {
    const found = findKnown(ref, known);
    const account = String(found?.id ?? ref);
    if (seen.has(account))
      return [`Account ${account} has two overrides, and only the one for ${ref} applies.`];
    seen.add(account);
    const isGuarded = found ? policyFor(policy, found) !== null : listed.has(ref);
    return isGuarded ? [] : [`The override for ${ref} matches no guarded account, so it does nothing.`];
  });
}

/** The policy without the ids and names that the login does not have. Its last account is never dropped. */
export function withoutAbsent(policy: Policy, login: readonly AccountIdentity[]): Policy {
  const stays = (ref: AccountRef): boolean => isAccountPattern(ref) || findKnown(ref, login) !== undefined;
  const accounts = policy.accounts?.filter(stays);
  return {
    ...policy,
    accounts: accounts?.length ? accounts : policy.accounts,
    overrides: Object.fromEntries(Object.entries(policy.overrides).filter(([ref]) => stays(ref))),
  };
}
