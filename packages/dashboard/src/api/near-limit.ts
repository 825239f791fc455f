import type { Usage } from '@riskrail/core';
import type { AccountStatus } from '@riskrail/engine';

/** From this share of a limit on, it is shown in amber. */
export const NEAR_SHARE = 0.75;
const PROFIT_RULES = ['daily_realized_profit', 'max_unrealized_profit', 'evaluation_target'];

/** The enforced limits in dollars. One above the day's P&L is a target, and no danger. */
function lossLimits({ rules, totalPnl }: AccountStatus): Usage[] {
  return rules
    .filter(({ mode, name }) => mode === 'enforce' && !PROFIT_RULES.includes(name))
    .flatMap((rule) => rule.usage)
    .filter(({ unit }) => unit === 'dollars')
    .filter(({ atPnl, room }) => atPnl === undefined || !room || atPnl <= Math.max(0, totalPnl ?? 0));
}

/** The limit on the day's P&L that a loss would reach first. One with unknown room may be it, so it comes first. */
export function nearestLimit(account: AccountStatus): Usage | undefined {
  return lossLimits(account)
    .filter(({ atPnl }) => atPnl !== undefined)
    .sort((first, second) => (first.room ?? -1) - (second.room ?? -1))[0];
}

/** Of the limits that are nearly used up, the one with the least room. */
export function nearlyReached(account: AccountStatus): Usage | undefined {
  return lossLimits(account)
    .filter(({ used, limit }) => used !== null && used > 0 && used >= limit * NEAR_SHARE)
    .sort((first, second) => (first.room ?? 0) - (second.room ?? 0))[0];
}
