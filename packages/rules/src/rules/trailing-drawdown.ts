import { type AccountEvent, type AccountState, addMoney, countedTotalPnl, formatMoney } from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { harmless, higher, lower } from '../define/strictness.js';
import { breach, goal, type Verdict, warning } from '../define/verdict.js';
import {
  floorNow,
  lastPayout,
  lineOf,
  NO_PEAKS,
  needsReview,
  type Peaks,
  reviewed,
} from '../drawdown/floor.js';
import { type Settings, schema, TRAILS } from '../drawdown/options.js';
import { drawdownOutlook, isShut, isUnsound, presetBelowFloor } from '../drawdown/outlook.js';
import { newsOf } from '../drawdown/payouts.js';
import { noWithdrawals, wantsCheck, withdrawalsAfter } from '../drawdown/withdrawals.js';
import { adviceOn } from '../judging/misfit.js';
import { dollarUsage } from '../judging/usage.js';
import { shareOf } from '../judging/warning-band.js';

function dollarsOf(afterPayout: Settings['afterPayout']): number | undefined {
  return afterPayout === 'off' ? undefined : afterPayout;
}

/** Options for another account explain nothing of this one's balance, so no gap is looked for under them. */
function withWithdrawals(event: AccountEvent, state: AccountState, settings: Settings, peaks: Peaks): Peaks {
  const { startingBalance } = settings;
  if (event.type === 'quote.updated' || peaks.soundFor !== startingBalance) return peaks;
  const known =
    peaks.withdrawals?.foundFor === startingBalance ? peaks.withdrawals : noWithdrawals(startingBalance);
  const withdrawals = withdrawalsAfter(event, state, known);
  return withdrawals === peaks.withdrawals ? peaks : { ...peaks, withdrawals };
}

function misconfigured(balance: number, floor: number, likelyPreset: string | undefined): Verdict {
  const figures = `The floor of ${formatMoney(floor)} is above the balance of ${formatMoney(balance)}`;
  const reason = `${figures}, so the drawdown is not being guarded: ${adviceOn(likelyPreset)}`;
  return { kind: 'problem', reason, goals: [] };
}

/** Locks the account out until the next trading day before balance plus open P&L reaches the firm's trailing floor. */
export const trailingDrawdown = defineRule({
  name: 'trailing_drawdown',
  options: schema,
  prepare(options): Settings {
    const allowance = addMoney(options.maxLoss, -options.buffer);
    return {
      ...options,
      payoutFloor: dollarsOf(options.afterPayout) ?? null,
      warnWithin: addMoney(allowance, -shareOf(allowance, options.warnAt)),
      allowance,
    };
  },
  describe({ maxLoss, startingBalance, trail, buffer, floor, afterPayout }) {
    const peak = {
      none: 'the starting balance',
      end_of_day: 'the best end-of-day balance',
      intraday: 'the best equity',
    };
    const bounds = `${floor === undefined ? '' : `at least ${formatMoney(floor)}, `}at most ${formatMoney(startingBalance)}`;
    const where = buffer > 0 ? `${formatMoney(buffer)} above` : 'at';
    const place = trail === 'none' ? `of ${formatMoney(startingBalance)}` : `(${bounds})`;
    const paid =
      typeof afterPayout === 'number' ? `, and at least ${formatMoney(afterPayout)} after a payout` : '';
    return `Lock out until the next trading day ${where} a floor ${formatMoney(maxLoss)} under ${peak[trail]} ${place}${paid}`;
  },
  needs: ['history'],
  memory: NO_PEAKS,
  remember(event, state, settings, known) {
    const { startBalance, totalPnl } = state;
    if (startBalance === null || event.type === 'order.proposed') return known;
    let peaks = needsReview(event, state, startBalance, settings, known)
      ? reviewed(state, startBalance, settings, known)
      : known;
    peaks = withWithdrawals(event, state, settings, peaks);
    if (settings.trail === 'intraday' && totalPnl !== null) {
      const equity = addMoney(startBalance, totalPnl);
      if (peaks.today === null || equity > peaks.today) peaks = { ...peaks, today: equity };
    }
    return peaks;
  },
  evaluate(_event, state, settings, peaks) {
    const { startBalance } = state;
    if (startBalance === null) return null;
    // A failed account can stay listed for months, and is news only on its last day.
    if (isShut(state) && state.trades.length === 0) return null;
    if (isUnsound(state, startBalance, settings, peaks)) {
      if (isShut(state)) return null;
      return misconfigured(
        addMoney(startBalance, state.realizedPnl),
        floorNow(startBalance, settings, peaks),
        presetBelowFloor(state, settings, peaks),
      );
    }
    const pnl = countedTotalPnl(state);
    if (pnl === null) return null;
    const equity = addMoney(startBalance, pnl);
    const line = lineOf(startBalance, settings, peaks);
    const room = addMoney(equity, -line);
    if (room > settings.warnWithin) return null;
    if (room > 0)
      return warning(`${formatMoney(room)} is left of a drawdown of ${formatMoney(settings.allowance)}`);

    const floor = floorNow(startBalance, settings, peaks);
    const limit = line > floor ? `the limit is ${formatMoney(line)}, above a floor of` : 'the floor is';
    return {
      ...breach(
        `Balance plus open P&L is ${formatMoney(equity)}; ${limit} ${formatMoney(floor)}`,
        goal.lockout(state.day.end),
      ),
      measure: { value: equity, limit: line },
      leeway: Math.min(settings.maxLoss / 10, equity > floor ? (equity - floor) / 2 : settings.maxLoss),
      alert: 'drawdown.alert',
    };
  },
  usage(state, settings, peaks) {
    const allowance = addMoney(settings.maxLoss, -settings.buffer);
    if (state.startBalance === null) return [dollarUsage('Drawdown', allowance, null)];
    const atPnl = addMoney(lineOf(state.startBalance, settings, peaks), -state.startBalance);
    const pnl = countedTotalPnl(state);
    const used = pnl === null ? null : addMoney(allowance, addMoney(atPnl, -pnl));
    return [dollarUsage('Drawdown', allowance, used, atPnl)];
  },
  outlook: drawdownOutlook,
  wantsHistoryChecked: (state, _settings, { withdrawals }) => !!withdrawals && wantsCheck(state, withdrawals),
  discover(state, settings, peaks, earlier) {
    const [before, after] = [earlier.withdrawals, peaks.withdrawals];
    const { startBalance } = state;
    if (
      !after ||
      before?.foundFor !== after.foundFor ||
      before.taken === after.taken ||
      startBalance === null
    )
      return null;
    const floor = floorNow(startBalance, settings, peaks);
    // A lock that is due under the lower floor too comes straight back.
    const payout = lastPayout(settings, earlier);
    const causedLock =
      payout !== undefined &&
      floor < floorNow(startBalance, settings, { ...peaks, withdrawals: before }) &&
      !state.locks.some((lock) => lock.rule === 'trailing_drawdown' && lock.since < payout.at);
    return { news: newsOf(before.taken, after.taken, settings.payoutFloor, floor), endsLocks: causedLock };
  },
  stricter: {
    afterPayout: (next, previous) => higher(dollarsOf(next), dollarsOf(previous)),
    maxLoss: lower,
    trail: (next, previous) => TRAILS.indexOf(next) >= TRAILS.indexOf(previous),
    buffer: higher,
    floor: higher,
    warnAt: harmless,
  },
  replayGap: () => ({
    judged: 'partly',
    reason:
      'Past trades show neither open P&L nor the balance, so closed results are counted from the starting balance',
  }),
});
