import { isDeepStrictEqual } from 'node:util';
import type { AccountIdentity } from '../api/live-api.js';
import { type AccountPolicy, type Policy, type RuleOptions, ruleNames, toAccountRef } from '../api/policy.js';
import { type AccountPair, OTHERS, pairAccounts } from './account-policies.js';
import { stricterPart } from './stricter-part.js';

/** What is decided on as one: a rule by its name, or `mode`, `accounts` or `trading_day`. */
export type Topic = string;

/** How much of an edit to take: none of it, only what loosens nothing, or all. */
export type Share = 'none' | 'stricter' | 'all';

function blendRule(
  name: string,
  share: Share,
  before?: RuleOptions,
  after?: RuleOptions,
): RuleOptions | undefined {
  if (share === 'none' || isDeepStrictEqual(before, after)) return before;
  if (share === 'all' || !before) return after;
  if (after) return stricterPart(name, before, after);
  return before.mode === 'observe' ? undefined : before;
}

function blendAccount(
  before: AccountPolicy,
  after: AccountPolicy,
  shareOf: (topic: Topic) => Share,
): AccountPolicy {
  const rules = ruleNames.flatMap((name) => {
    // Rules that only observe protect nothing, so no change to them is looser.
    const share = shareOf(name) === 'stricter' && before.mode === 'observe' ? 'all' : shareOf(name);
    const options = blendRule(name, share, before.rules[name], after.rules[name]);
    return options ? [[name, options]] : [];
  });
  const takesMode = shareOf('mode') === 'all' || (shareOf('mode') === 'stricter' && after.mode === 'enforce');
  return { mode: takesMode ? after.mode : before.mode, rules: Object.fromEntries(rules) };
}

/** Whether the pair stands for no account of the login, as a mistyped id does. Nothing is lost by changing it. */
function isVacant(
  pair: AccountPair,
  pairs: readonly AccountPair[],
  known: readonly AccountIdentity[],
): boolean {
  if (known.length === 0) return false;
  if (pair.account !== OTHERS) return !known.some(({ id }) => String(id) === pair.account);
  const named = new Set(pairs.map(({ account }) => account));
  return !pair.after && known.every(({ id }) => named.has(String(id)));
}

/**
 * A policy between two others. It is worked out account by account, so an account whose removal is waiting keeps the
 * rules that it had, and never takes on a preset that was meant for another.
 */
export function blend(
  from: Policy,
  to: Policy,
  known: readonly AccountIdentity[],
  shareOf: (topic: Topic) => Share,
): Policy {
  const pairs = pairAccounts(from, to, known);
  const outcome = (pair: AccountPair): AccountPolicy | null => {
    const { before, after } = pair;
    const shareHere = (topic: Topic): Share =>
      shareOf(topic) === 'stricter' && isVacant(pair, pairs, known) ? 'all' : shareOf(topic);
    if (before && after) return blendAccount(before, after, shareHere);
    if (after) return shareOf('accounts') === 'none' ? null : after;
    return shareHere('accounts') === 'all' ? null : before;
  };
  const guarded = new Map(
    pairs.flatMap((pair): [string, AccountPolicy][] => {
      const policy = outcome(pair);
      return policy ? [[pair.account, policy]] : [];
    }),
  );
  const others = guarded.get(OTHERS);
  const shared = others ?? to.shared;
  return {
    accounts: others ? null : [...guarded.keys()].map(toAccountRef),
    shared,
    overrides: Object.fromEntries([...guarded].filter(([, own]) => !isDeepStrictEqual(own, shared))),
    tradingDay: shareOf('trading_day') === 'all' ? to.tradingDay : from.tradingDay,
  };
}
