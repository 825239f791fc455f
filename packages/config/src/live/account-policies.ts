import type { AccountRef } from '@riskrail/engine';
import type { AccountIdentity } from '../api/live-api.js';
import type { AccountPolicy, Policy } from '../api/policy.js';

/** Stands for every account that neither policy names. No key of a file can be empty. */
export const OTHERS = '';

/** One account under two policies. Null is not guarded. */
export interface AccountPair {
  /** Its id where that is known, else its name as written, or `OTHERS`. */
  readonly account: string;
  readonly before: AccountPolicy | null;
  readonly after: AccountPolicy | null;
}

/** One spelling for an account, so that naming it another way changes nothing. */
function accountKey(ref: AccountRef, known: readonly AccountIdentity[]): string {
  const written = String(ref).toUpperCase();
  return String(known.find(({ name }) => name.toUpperCase() === written)?.id ?? ref);
}

function namedIn(policy: Policy): AccountRef[] {
  return [...(policy.accounts ?? []), ...Object.keys(policy.overrides)];
}

/** Lines two policies up account by account. */
export function pairAccounts(
  before: Policy,
  after: Policy,
  known: readonly AccountIdentity[],
): AccountPair[] {
  const keyOf = (ref: AccountRef): string => accountKey(ref, known);
  const lookUpIn = (policy: Policy): ((account: string) => AccountPolicy | null) => {
    const guarded = policy.accounts && new Set(policy.accounts.map(keyOf));
    // When an account has one override by id and one by name, the later key wins, as it does in the engine.
    const overrides = new Map(Object.entries(policy.overrides).map(([ref, own]) => [keyOf(ref), own]));
    return (account) => (guarded && !guarded.has(account) ? null : (overrides.get(account) ?? policy.shared));
  };
  const [lookUpBefore, lookUpAfter] = [lookUpIn(before), lookUpIn(after)];
  const accounts = new Set([OTHERS, ...[...namedIn(before), ...namedIn(after)].map(keyOf)]);
  return [...accounts]
    .map((account) => ({ account, before: lookUpBefore(account), after: lookUpAfter(account) }))
    .filter((pair) => pair.before || pair.after);
}

/** What only the login's accounts can show about the overrides. */
export function overrideDoubts(policy: Policy, known: readonly AccountIdentity[]): string[] {
  const expected = new Set([...known.map(({ id }) => id), ...(policy.accounts ?? [])].map(String));
  const seen = new Set<string>();
  return Object.keys(known.length > 0 ? policy.overrides : {}).flatMap((ref) => {
    const account = accountKey(ref, known);
    if (seen.has(account))
      return [`Account ${account} has two overrides, and only the one for ${ref} applies.`];
    seen.add(account);
    return expected.has(account)
      ? []
      : [`The override for ${ref} matches no guarded account, so it does nothing.`];
  });
}
