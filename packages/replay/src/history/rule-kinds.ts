import type { Rule } from '@riskrail/core';
import { patternKinds } from '@riskrail/engine';
import { findRule, type ReplayGap, type RuleKind } from '@riskrail/rules';

/** A built-in rule, a loaded plugin's, or a pattern with a cooldown. */
export function ruleKindOf(name: string): RuleKind | undefined {
  return findRule(name) ?? patternKinds.find(({ ruleName }) => ruleName === name);
}

export function gapOf({ name, options }: Rule): ReplayGap | null {
  return ruleKindOf(name)?.replayGap(options) ?? null;
}
