import { type AccountState, addMoney, countedTotalPnl, formatMoney, tradingDayAt } from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { harmless, lower } from '../define/strictness.js';
import { breach, goal, warning } from '../define/verdict.js';
import { isExitInTransit } from '../judging/exit-in-transit.js';
import { openPnlMissing } from '../judging/open-pnl.js';
import { HISTORY_DOUBT, type Recall, recalled, sumOfDays } from '../judging/past-days.js';
import { dollarUsage } from '../judging/usage.js';
import { shareOf, warnAt } from '../judging/warning-band.js';
import { loss } from '../options/numbers.js';
import { boolean } from '../options/words.js';

const DAY_MS = 24 * 3_600_000;

function daysSinceMonday(date: string): number {
  return (new Date(date).getUTCDay() + 6) % 7;
}

function mondayOf(date: string): string {
  return new Date(Date.parse(date) - daysSinceMonday(date) * DAY_MS).toISOString().slice(0, 10);
}

const weekEnds = new WeakMap<AccountState['day'], number>();

/** When next Monday's trading day starts. */
function weekEndOf({ day, schedule }: AccountState): number {
  const middayOnMonday = day.end + (6.5 - daysSinceMonday(day.date)) * DAY_MS;
  const end = weekEnds.get(day) ?? tradingDayAt(middayOnMonday, schedule).start;
  weekEnds.set(day, end);
  return end;
}

/** The result of the week's earlier days. Null while it is not known, as a guess could lock a winning week. */
function earlierOf({ day }: AccountState, week: Recall | null): number | null {
  if (week?.dayEnd === day.end) return week.earlier;
  return daysSinceMonday(day.date) === 0 ? 0 : null;
}

function pnlOf(state: AccountState, includeUnrealized: boolean, week: Recall | null): number | null {
  const earlier = earlierOf(state, week);
  const today = includeUnrealized ? countedTotalPnl(state) : state.realizedPnl;
  return earlier === null || today === null ? null : addMoney(earlier, today);
}

/** Locks the account out until Monday's trading day once the week's loss reaches the limit. */
export const weeklyLoss = defineRule({
  name: 'weekly_loss',
  options: {
    limit: loss.describe('The most that may be lost from Monday to Friday, in dollars, after fees.'),
    includeUnrealized: boolean.default(false).describe('Count open P&L too, on every quote.'),
    warnAt,
  },
  prepare: (options) => ({ ...options, warnFrom: shareOf(options.limit, options.warnAt) }),
  describe: ({ limit, includeUnrealized }) =>
    `Lock out until Monday's trading day after losing ${formatMoney(limit)} in a week (after fees${includeUnrealized ? ', open P&L included' : ''})`,
  onQuotes: ({ includeUnrealized }) => includeUnrealized,
  needs: ['history'],
  memory: null as Recall | null,
  remember: (event, state, _settings, week) =>
    recalled(event, state, week, {
      fromHistory(days) {
        const monday = mondayOf(state.day.date);
        return sumOfDays(days.filter(({ date }) => date >= monday));
      },
      withDay: (earlier, result) => (daysSinceMonday(state.day.date) === 0 ? 0 : addMoney(earlier, result)),
    }),
  evaluate(event, state, { limit, includeUnrealized, warnFrom }, week) {
    if (!includeUnrealized && isExitInTransit(event, state)) return null;
    const pnl = pnlOf(state, includeUnrealized, week);
    if (pnl === null || -pnl < warnFrom) return null;
    const reason = `Lost ${formatMoney(-pnl)} this week${includeUnrealized ? ', open P&L included' : ''}; the limit is ${formatMoney(limit)}`;
    if (-pnl < limit) return warning(reason);
    return {
      ...breach(reason, goal.lockout(weekEndOf(state))),
      measure: { value: pnl, limit: -limit },
      // An admin's unlock then outlasts the day.
      cause: mondayOf(state.day.date),
    };
  },
  usage(state, { limit, includeUnrealized }, week) {
    const pnl = pnlOf(state, includeUnrealized, week);
    return [dollarUsage('Weekly loss', limit, pnl === null ? null : -pnl)];
  },
  outlook: ({ pastDays, day }) =>
    pastDays === null && daysSinceMonday(day.date) > 0 ? { doubts: [HISTORY_DOUBT] } : {},
  // Counting open P&L has no stricter direction: an open profit then hides a realized loss.
  stricter: { limit: lower, warnAt: harmless },
  replayGap: ({ includeUnrealized }) => (includeUnrealized ? openPnlMissing() : null),
});
