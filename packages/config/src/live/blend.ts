import { isDeepStrictEqual } from 'node:util';
import { isAccountPattern } from '@riskrail/engine';
import {
  type AccountPolicy,
  type Policy,
  type RuleOptions,
  ruleNames,
  toAccountRef,
  withPreset,
} from '../api/policy.js';
import {
  type AccountPair,
  identityOf,
  isOpenEnded,
  type KnownAccount,
  OTHERS,
  pairAccounts,
  policyFor,
} from './account-policies.js';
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

function blendRules(
  before: AccountPolicy,
  after: AccountPolicy,
  shareOf: (topic: Topic) => Share,
): AccountPolicy {
  const entries = ruleNames().flatMap((name) => {
    // Rules that only observe protect nothing, so no change to them is looser.
    const share = shareOf(name) === 'stricter' && before.mode === 'observe' ? 'all' : shareOf(name);
    const options = blendRule(name, share, before.rules[name], after.rules[name]);
    return options ? [[name, options]] : [];
  });
  const takesMode = shareOf('mode') === 'all' || (shareOf('mode') === 'stricter' && after.mode === 'enforce');
  const rules = Object.fromEntries(entries);
  const preset = isDeepStrictEqual(rules, after.rules) ? after.preset : (before.preset ?? after.preset);
  return { mode: takesMode ? after.mode : before.mode, rules, ...(preset && { preset }) };
}

function blendAccount(
  before: AccountPolicy,
  after: AccountPolicy,
  shareOf: (topic: Topic) => Share,
): AccountPolicy {
  const under = (preset: string | null): AccountPolicy =>
    blendRules(withPreset(before, preset), withPreset(after, preset), shareOf);
  if (!before.byPreset && !after.byPreset) return under(null);
  const byPreset = Object.keys({ ...before.byPreset, ...after.byPreset }).map((name) => {
    const { rules, preset } = under(name);
    return [name, { rules, preset }];
  });
  return { ...under(null), byPreset: Object.fromEntries(byPreset) };
}

/**
 * A policy between two others. It is worked out account by account, so an account whose removal is waiting keeps the
 * rules that it had, and never takes on a preset that was meant for another.
 */
export function blend(
  from: Policy,
  to: Policy,
  known: readonly KnownAccount[],
  shareOf: (topic: Topic) => Share,
): Policy {
  const outcome = (pair: AccountPair): AccountPolicy | null => {
    const { before, after } = pair;
    // Nothing is lost by changing what stands for no account of the login, as a mistyped id does.
    const isVacant = known.length > 0 && !pair.known && (!after || !isOpenEnded(pair.account));
    const shareHere = (topic: Topic): Share =>
      shareOf(topic) === 'stricter' && isVacant ? 'all' : shareOf(topic);
    if (before && after) return blendAccount(before, after, shareHere);
    if (after) return shareOf('accounts') === 'none' ? null : after;
    return shareHere('accounts') === 'all' ? null : before;
  };
  const guarded = pairAccounts(from, to, known).flatMap((pair) => {
    const policy = outcome(pair);
    return policy ? [{ ...pair, policy }] : [];
  });
  const others = guarded.find(({ account }) => account === OTHERS)?.policy;
  const patterns = guarded.filter(({ account }) => isAccountPattern(account));
  const general: Policy = {
    accounts: others ? null : guarded.map(({ account }) => toAccountRef(account)),
    shared: others ?? to.shared,
    overrides: Object.fromEntries(patterns.map(({ account, policy }) => [account, policy])),
    tradingDay: shareOf('trading_day') === 'all' ? to.tradingDay : from.tradingDay,
  };
  const own = guarded
    .filter(({ account }) => !isOpenEnded(account))
    .filter(
      (each) => !isDeepStrictEqual(each.policy, policyFor(general, each.known ?? identityOf(each.account))),
    )
    .map(({ account, policy }) => [account, policy]);
  return { ...general, overrides: { ...general.overrides, ...Object.fromEntries(own) } };
}
