import type { Rule } from '@riskrail/core';
import type { ReplayGap, RuleKind } from './define/define-rule.js';
import { isSame } from './define/strictness.js';
import { builtInRules } from './rules/index.js';

/** A rule, or its name and options as they come back from JSON. */
export type RuleRecord = Pick<Rule, 'name' | 'options'>;

const pluggedIn = new Map<string, RuleKind>();

/** Makes a plugin's rule known by its name, for the rest of the process's life. */
export function plugInRule(kind: RuleKind): void {
  pluggedIn.set(kind.ruleName, kind);
}

/** The built-in rule of that name, such as `max_contracts`, or else a plugin's. */
export function findRule(name: string): RuleKind | undefined {
  return Object.values<RuleKind>(builtInRules).find((kind) => kind.ruleName === name) ?? pluggedIn.get(name);
}

/**
 * Whether `next` protects at least as much as `previous`, its mode included. Whatever cannot be shown counts as
 * looser, and so does any change to a rule that is not built in.
 */
export function isAtLeastAsStrict(next: RuleRecord, previous: RuleRecord): boolean {
  if (next.name !== previous.name) return false;
  return (
    findRule(next.name)?.isAtLeastAsStrict(next.options, previous.options) ??
    isSame(next.options, previous.options)
  );
}

/** What a list of past trades cannot show about a built-in rule. Null when it shows all, and for other rules. */
export function replayGapOf(rule: RuleRecord): ReplayGap | null {
  return findRule(rule.name)?.replayGap(rule.options) ?? null;
}
