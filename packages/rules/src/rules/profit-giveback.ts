import {
  type AccountState,
  addMoney,
  formatMoney,
  netResultOf,
  signOf,
  toDollars,
  toMicros,
} from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { harmless, lower } from '../define/strictness.js';
import { breach, goal, warning } from '../define/verdict.js';
import { dayTotalPnl, totalPnlAt } from '../judging/day-pnl.js';
import { openPnlMissing } from '../judging/open-pnl.js';
import { dollarUsage } from '../judging/usage.js';
import { shareOf, warnAt } from '../judging/warning-band.js';
import { loss, money } from '../options/numbers.js';

/** The best P&L of one trading day, once it has reached the activation figure. */
type Peak = { readonly date: string; readonly pnl: number };

/** The best P&L at any moment of today when the account was flat: all that trades show of the time we were off. */
function bestWhileFlat(state: AccountState): number | null {
  const sizes = new Map(state.positions.map((position) => [position.contractId, position.size]));
  let micros = toMicros(state.realizedPnl);
  let bestMicros: number | null = null;
  for (const trade of state.trades.toReversed()) {
    if (trade.voided) continue;
    if (sizes.size === 0) bestMicros = Math.max(bestMicros ?? micros, micros);
    micros -= toMicros(netResultOf(trade));
    const sizeBefore = (sizes.get(trade.contractId) ?? 0) - signOf(trade.side) * trade.size;
    if (sizeBefore === 0) sizes.delete(trade.contractId);
    else sizes.set(trade.contractId, sizeBefore);
  }
  return bestMicros === null ? null : toDollars(bestMicros);
}

function peakOf(state: AccountState, peak: Peak | null, activateAt: number): number | null {
  return peak !== null && peak.date === state.day.date && peak.pnl >= activateAt ? peak.pnl : null;
}

/** Locks the account out until the next trading day once it has given back too much of the day's best P&L. */
export const profitGiveback = defineRule({
  name: 'profit_giveback',
  options: {
    activateAt: money.describe("The day's P&L, realized plus open, from which the rule watches."),
    maxGiveback: loss.describe("How far the day's P&L may fall from its peak, in dollars."),
    warnAt,
  },
  prepare({ activateAt, maxGiveback, warnAt }) {
    const ending = `the limit is ${formatMoney(maxGiveback)}`;
    return { activateAt, maxGiveback, warnFrom: shareOf(maxGiveback, warnAt), ending };
  },
  describe: ({ activateAt, maxGiveback }) =>
    `Once up ${formatMoney(activateAt)} in a day, lock out until the next one after giving back ${formatMoney(maxGiveback)}`,
  memory: null as Peak | null,
  remember(event, state, { activateAt }, peak) {
    const rereads = (event.type === 'account.read' || event.type === 'rules.changed') && state.matched;
    const whileFlat = rereads ? dayTotalPnl(state, bestWhileFlat(state)) : null;
    const pnl = Math.max(dayTotalPnl(state, state.totalPnl) ?? 0, whileFlat ?? 0);
    if (pnl < activateAt || pnl <= (peakOf(state, peak, activateAt) ?? 0)) return peak;
    return { date: state.day.date, pnl };
  },
  evaluate(_event, state, { activateAt, maxGiveback, warnFrom, ending }, peak) {
    const best = peakOf(state, peak, activateAt);
    const pnl = dayTotalPnl(state);
    if (best === null || pnl === null) return null;
    const given = addMoney(best, -pnl);
    if (given < warnFrom) return null;
    if (given < maxGiveback) return warning(`Gave back ${formatMoney(given)} of today's best P&L; ${ending}`);
    const reason = `Gave back ${formatMoney(given)} of today's best P&L of ${formatMoney(best)}; ${ending}`;
    return { ...breach(reason, goal.lockout(state.day.end)), measure: { value: given, limit: maxGiveback } };
  },
  usage(state, { activateAt, maxGiveback }, peak) {
    const best = peakOf(state, peak, activateAt);
    if (best === null) return [dollarUsage('Profit given back', maxGiveback, 0)];
    const pnl = dayTotalPnl(state);
    const given = pnl === null ? null : addMoney(best, -pnl);
    return [
      dollarUsage('Profit given back', maxGiveback, given, totalPnlAt(state, addMoney(best, -maxGiveback))),
    ];
  },
  stricter: { activateAt: lower, maxGiveback: lower, warnAt: harmless },
  replayGap: openPnlMissing,
});
