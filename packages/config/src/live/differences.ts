import { isDeepStrictEqual } from 'node:util';
import { type AccountPolicy, type Policy, type RuleOptions, ruleNames, withPreset } from '../api/policy.js';
import { toSnakeCase } from '../text/key-names.js';
import {
  type AccountPair,
  asPicked,
  isOpenEnded,
  type KnownAccount,
  OTHERS,
  pairAccounts,
} from './account-policies.js';
import type { Topic } from './blend.js';
import { meaningOf, optionEdits } from './stricter-part.js';

const MAX_SHOWN_LENGTH = 80;

export interface Difference {
  readonly topic: Topic;
  /** In plain words. */
  readonly text: string;
}

function shown(value: unknown): string {
  if (value === undefined) return 'not set';
  const text = typeof value === 'string' ? value : JSON.stringify(value).replaceAll('"', '');
  return text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
}

function describeRuleChange(name: string, before?: RuleOptions, after?: RuleOptions): string | null {
  if (isDeepStrictEqual(before, after)) return null;
  if (!before) return `${name} turned on`;
  if (!after) return `${name} turned off`;
  if (isDeepStrictEqual(meaningOf(name, before), meaningOf(name, after))) return null;
  const edits = optionEdits(before, after).map(
    (edit) => `${toSnakeCase(edit.path.join('.'))} from ${shown(edit.before)} to ${shown(edit.after)}`,
  );
  return `${name}: ${edits.join(', ')}`;
}

function changesBetween(before: AccountPolicy, after: AccountPolicy): Difference[] {
  const ruleChanges = ruleNames().flatMap((name) => {
    const text = describeRuleChange(name, before.rules[name], after.rules[name]);
    return text === null ? [] : [{ topic: name, text }];
  });
  const modeChange = { topic: 'mode', text: `mode from ${before.mode} to ${after.mode}` };
  return before.mode === after.mode ? ruleChanges : [...ruleChanges, modeChange];
}

function changesWithin({ known, before, after }: AccountPair): Difference[] {
  if (!before || !after) return [];
  if (known) return changesBetween(asPicked(before, known), asPicked(after, known));
  const changes = [null, ...Object.keys({ ...before.byPreset, ...after.byPreset })].flatMap((preset) =>
    changesBetween(withPreset(before, preset), withPreset(after, preset)),
  );
  return [...new Map(changes.map((change) => [change.text, change])).values()];
}

const nameOf = (account: string): string =>
  account === OTHERS ? 'accounts not named' : `account ${account}`;

/**
 * What would change in going from one policy to the other. Another spelling of the same thing is no change, and once the
 * login's accounts are known, nor is what only concerns those that may appear.
 */
export function differences(from: Policy, to: Policy, known: readonly KnownAccount[]): Difference[] {
  const pairs = pairAccounts(from, to, known).filter(
    ({ account }) => known.length === 0 || !isOpenEnded(account),
  );
  const staying = pairs.filter(({ before, after }) => before && after);
  const byText = new Map<string, { topic: Topic; accounts: string[] }>();
  for (const pair of staying) {
    for (const { topic, text } of changesWithin(pair)) {
      const change = byText.get(text) ?? { topic, accounts: [] };
      change.accounts.push(nameOf(pair.account));
      byText.set(text, change);
    }
  }
  const found = [...byText].map(([text, { topic, accounts }]) => ({
    topic,
    text: accounts.length === staying.length ? text : `${text} (${accounts.join(', ')})`,
  }));

  for (const { account, before, after } of pairs) {
    if (before && after) continue;
    found.push({ topic: 'accounts', text: `${nameOf(account)} ${after ? 'added' : 'no longer guarded'}` });
  }
  if (!isDeepStrictEqual(from.tradingDay, to.tradingDay)) {
    const [was, is] = [from, to].map(({ tradingDay }) => `${tradingDay.reset} ${tradingDay.timezone}`);
    found.push({ topic: 'trading_day', text: `trading day reset from ${was} to ${is}` });
  }
  return found;
}
