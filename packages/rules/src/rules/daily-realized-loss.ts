import { type AccountState, formatMoney } from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { harmless, lower, towards } from '../define/strictness.js';
import { breach, goal, warning } from '../define/verdict.js';
import { beforeFees, dayRealizedPnl, dayTotalPnl, totalPnlAt } from '../judging/day-pnl.js';
import { isExitInTransit } from '../judging/exit-in-transit.js';
import { openPnlMissing } from '../judging/open-pnl.js';
import { dollarUsage } from '../judging/usage.js';
import { shareOf, warnAt } from '../judging/warning-band.js';
import { loss } from '../options/numbers.js';
import { boolean } from '../options/words.js';

interface Limit {
  readonly dollars: number;
  readonly warnFrom: number;
  readonly includeFees: boolean;
  readonly includeUnrealized: boolean;
  readonly reasonFor: (lost: number) => string;
}

function pnlOf(state: AccountState, limit: Limit): number | null {
  const pnl = limit.includeUnrealized ? dayTotalPnl(state) : dayRealizedPnl(state);
  return limit.includeFees ? pnl : beforeFees(state, pnl);
}

/** Locks the account out until the next trading day once the day's loss reaches the limit. */
export const dailyRealizedLoss = defineRule({
  name: 'daily_realized_loss',
  options: {
    limit: loss.describe(
      'The most that may be lost in a trading day, in dollars. 500 and -500 mean the same.',
    ),
    includeFees: boolean.default(true).describe('Count fees and commissions.'),
    includeUnrealized: boolean.default(false).describe('Count open P&L too, on every quote.'),
    warnAt,
  },
  prepare({ limit, includeFees, includeUnrealized, warnAt }): Limit {
    const ending = `today${includeUnrealized ? ', open P&L included' : ''}; the limit is ${formatMoney(limit)}`;
    const reasonFor = (lost: number): string => `Lost ${formatMoney(lost)} ${ending}`;
    const warnFrom = shareOf(limit, warnAt);
    return {
      dollars: limit,
      warnFrom,
      includeFees,
      includeUnrealized,
      reasonFor,
    };
  },
  describe({ limit, includeFees, includeUnrealized }) {
    const counting = `${includeFees ? 'after' : 'before'} fees${includeUnrealized ? ', open P&L included' : ''}`;
    return `Lock out until the next trading day after losing ${formatMoney(limit)} in a day (${counting})`;
  },
  onQuotes: ({ includeUnrealized }) => includeUnrealized,
  evaluate(event, state, limit) {
    if (!limit.includeUnrealized && isExitInTransit(event, state)) return null;
    const pnl = pnlOf(state, limit);
    if (pnl === null || -pnl < limit.warnFrom) return null;
    if (-pnl < limit.dollars) return warning(limit.reasonFor(-pnl));
    return {
      ...breach(limit.reasonFor(-pnl), goal.lockout(state.day.end)),
      measure: { value: pnl, limit: -limit.dollars },
      alert: 'daily_loss.reached',
    };
  },
  usage(state, limit) {
    const pnl = pnlOf(state, limit);
    return [
      dollarUsage('Daily loss', limit.dollars, pnl === null ? null : -pnl, totalPnlAt(state, -limit.dollars)),
    ];
  },
  // Counting open P&L has no stricter direction: an open profit then hides a realized loss.
  stricter: { limit: lower, includeFees: towards(true), warnAt: harmless },
  replayGap: ({ includeUnrealized }) => (includeUnrealized ? openPnlMissing() : null),
});
