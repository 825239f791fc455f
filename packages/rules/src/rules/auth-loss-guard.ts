import type { AccountEvent, AccountState } from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { towards } from '../define/strictness.js';
import { breach, goal, warning } from '../define/verdict.js';
import { boolean, oneOf } from '../options/words.js';

const NAME = 'auth_loss_guard';
const LOCKOUT = goal.lockout(null, { standing: true });
const RESTRICTED = breach('The broker has restricted the account: canTrade is false', LOCKOUT);
const AWAITING_ADMIN = breach(
  'The broker restricted the account; the lock stays until an admin lifts it',
  LOCKOUT,
);
const UNSAID = warning('The gateway did not say whether the account can trade; nothing was locked or lifted');

/** A restriction is `found` when it was there at start-up, and `reported` once the gateway has announced it since. */
type Restriction = 'none' | 'found' | 'reported';

function restrictionAfter(event: AccountEvent, state: AccountState, before: Restriction): Restriction {
  if (state.canTrade !== false) return 'none';
  const isSaid = event.type === 'account.updated' && event.account.canTrade === false;
  return before === 'reported' || (isSaid && (before === 'none' || !event.read)) ? 'reported' : 'found';
}

function holdsLock(state: AccountState): boolean {
  for (const lock of state.locks) if (lock.rule === NAME) return true;
  return false;
}

/** Closes everything and locks the account for as long as the broker reports `canTrade: false`. */
export const authLossGuard = defineRule({
  name: NAME,
  options: {
    enforcement: oneOf(['close_all_and_lockout'])
      .default('close_all_and_lockout')
      .describe('The only choice.'),
    autoUnlockOnRestore: boolean.default(true).describe('Lift the lock when the account can trade again.'),
    checkOnStartup: boolean.default(true).describe('Act on a restriction that is already there at start-up.'),
  },
  describe: ({ autoUnlockOnRestore }) =>
    `Lock out when the broker restricts the account, until ${autoUnlockOnRestore ? 'it is restored' : 'an admin lifts the lock'}`,
  onQuotes: false,
  memory: 'none' as Restriction,
  remember: (event, state, _options, restriction) => restrictionAfter(event, state, restriction),
  evaluate(event, state, { autoUnlockOnRestore, checkOnStartup }, restriction) {
    if (state.canTrade === false && (checkOnStartup || restriction === 'reported' || holdsLock(state)))
      return RESTRICTED;
    if (holdsLock(state) && (state.canTrade === null || !autoUnlockOnRestore)) return AWAITING_ADMIN;
    const isUnsaid =
      state.canTrade === null || (event.type === 'account.updated' && event.account.canTrade === null);
    return isUnsaid ? UNSAID : null;
  },
  stricter: { autoUnlockOnRestore: towards(false), checkOnStartup: towards(true) },
  replayGap: () => ({
    judged: 'not_at_all',
    reason: 'Past trades do not show when the account was restricted',
  }),
});
