/** The limits on money lost, which a replay can judge on closed trades only. */
import type { Rule } from '@riskrail/core';
import { dailyRealizedLoss, trailingDrawdown, weeklyLoss } from '@riskrail/rules';

const PERIOD_LIMITS = [dailyRealizedLoss, weeklyLoss];

export const LIMIT_CAVEAT =
  'A loss limit is judged on closed trades only, not on open P&L. A day can end far past the limit, because the trade that crosses it keeps its real result.';

export function isLossLimit(name: string): boolean {
  return [...PERIOD_LIMITS, trailingDrawdown].some(({ ruleName }) => ruleName === name);
}

/** The rule as a replay applies it, so that neither its description nor its reasons claim to count open P&L. */
export function onClosedTrades(rule: Rule): Rule {
  const kind = PERIOD_LIMITS.find(({ ruleName }) => ruleName === rule.name);
  const options: { readonly includeUnrealized?: boolean } = rule.options ?? {};
  if (!kind || !options.includeUnrealized) return rule;
  return { ...kind.from({ ...options, includeUnrealized: false }), mode: rule.mode };
}
