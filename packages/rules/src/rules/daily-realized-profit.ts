import { type AccountState, formatMoney } from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { harmless, lower, towards } from '../define/strictness.js';
import { breach, goal, warning } from '../define/verdict.js';
import { beforeFees, dayRealizedPnl, totalPnlAt } from '../judging/day-pnl.js';
import { isExitInTransit } from '../judging/exit-in-transit.js';
import { dollarUsage } from '../judging/usage.js';
import { shareOf, warnAt } from '../judging/warning-band.js';
import { money } from '../options/numbers.js';
import { boolean, text } from '../options/words.js';

function madeIn(state: AccountState, includeFees: boolean): number | null {
  return includeFees ? dayRealizedPnl(state) : beforeFees(state, dayRealizedPnl(state));
}

/** Locks the account out until the next trading day once the day's realized profit reaches the target. */
export const dailyRealizedProfit = defineRule({
  name: 'daily_realized_profit',
  options: {
    target: money.describe('The profit that ends the trading day, in dollars.'),
    includeFees: boolean.default(true).describe('Count the profit after fees and commissions.'),
    message: text.optional().describe('Your own words, added to the reason for the lock.'),
    warnAt,
  },
  prepare({ target, includeFees, message, warnAt }) {
    const reasonFor = (made: number): string =>
      `Made ${formatMoney(made)} today; the target is ${formatMoney(target)}`;
    const warnFrom = shareOf(target, warnAt);
    return { target, includeFees, message, warnFrom, reasonFor };
  },
  describe: ({ target, includeFees }) =>
    `Lock out until the next trading day after making ${formatMoney(target)} in a day (${includeFees ? 'after' : 'before'} fees)`,
  onQuotes: false,
  evaluate(event, state, { target, includeFees, message, warnFrom, reasonFor }) {
    const made = madeIn(state, includeFees);
    if (made === null || made < warnFrom || isExitInTransit(event, state)) return null;
    if (made < target) return warning(reasonFor(made));
    const reason = message ? `${reasonFor(made)}. ${message}` : reasonFor(made);
    return { ...breach(reason, goal.lockout(state.day.end)), measure: { value: made, limit: target } };
  },
  usage: (state, { target, includeFees }) => [
    dollarUsage('Daily profit', target, madeIn(state, includeFees), totalPnlAt(state, target)),
  ],
  stricter: { target: lower, includeFees: towards(false), message: harmless, warnAt: harmless },
});
