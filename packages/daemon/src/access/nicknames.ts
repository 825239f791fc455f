import type { AccountIdentity, Nicknames } from '@riskrail/config';
import { refsFor } from '@riskrail/engine';

/** The accounts, each with the nickname that the config gives it, if any. */
export function withNicknames<Account extends AccountIdentity>(
  accounts: readonly Account[],
  nicknames: Nicknames = {},
): (Account & { readonly nickname?: string })[] {
  const refs = Object.keys(nicknames);
  return accounts.map((account) => {
    const ref = refsFor(refs, account).at(-1);
    const nickname = ref === undefined ? undefined : nicknames[ref];
    return nickname === undefined ? account : { ...account, nickname };
  });
}
