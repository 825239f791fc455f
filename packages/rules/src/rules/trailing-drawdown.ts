import { type AccountEvent, type AccountState, addMoney, formatMoney } from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { harmless, higher, isSame, lower } from '../define/strictness.js';
import { breach, goal, type Verdict, warning } from '../define/verdict.js';
import { dayPnl, unpricedSince } from '../judging/day-pnl.js';
import { dollarUsage } from '../judging/usage.js';
import { shareOf, warnAt } from '../judging/warning-band.js';
import { loss, moneyOrZero, signedMoney } from '../options/numbers.js';
import { oneOf } from '../options/words.js';

const TRAILS = ['none', 'end_of_day', 'intraday'] as const;

const schema = z
  .object({
    maxLoss: loss.describe("The firm's maximum loss, in dollars."),
    startingBalance: moneyOrZero.describe(
      'The balance that the account began with. The floor stops rising there.',
    ),
    trail: oneOf(TRAILS).default('end_of_day').describe('Which best balance the floor follows.'),
    buffer: moneyOrZero.default(0).describe('How far above the floor to act, in dollars.'),
    floor: signedMoney
      .optional()
      .describe("The floor on the firm's page. Riskrail's own never goes below it."),
    warnAt,
  })
  .refine(({ buffer, maxLoss }) => buffer < maxLoss, {
    path: ['buffer'],
    message: 'must be less than the maximum loss',
  });

interface Settings extends z.output<typeof schema> {
  readonly warnWithin: number;
  readonly allowance: number;
}

type Peaks = {
  readonly date: string;
  /** The best end-of-day balance. */
  readonly close: number | null;
  /** The best balance plus open P&L before today, and today. Kept under `intraday` only. */
  readonly earlier: number | null;
  readonly today: number | null;
  /** The starting balance with which the balance was seen above the floor, and whether history was known. */
  readonly soundFor: number | null;
  readonly soundWithHistory: boolean;
  readonly unpricedAt: number | null;
};

const NO_PEAKS: Peaks = {
  date: '',
  close: null,
  earlier: null,
  today: null,
  soundFor: null,
  soundWithHistory: false,
  unpricedAt: null,
};

function larger(known: number | null, other: number): number {
  return known !== null && known > other ? known : other;
}

/** Walks back from today's starting balance, so history that does not reach the first day still gives true balances. */
function bestClose(state: AccountState, startBalance: number): number {
  let best = startBalance;
  let balance = startBalance;
  for (const day of state.pastDays?.toReversed() ?? []) {
    if (day.date >= state.day.date) continue;
    balance = addMoney(balance, -day.realizedPnl);
    best = Math.max(best, balance);
  }
  return best;
}

function floorBelow(best: number, { trail, startingBalance, maxLoss, floor }: Settings): number {
  const peak = trail === 'none' ? startingBalance : Math.max(best, startingBalance);
  return larger(floor ?? null, Math.min(startingBalance, addMoney(peak, -maxLoss)));
}

function floorAtOpen(startBalance: number, settings: Settings, peaks: Peaks): number {
  const close = larger(peaks.close, startBalance);
  return floorBelow(settings.trail === 'intraday' ? larger(peaks.earlier, close) : close, settings);
}

function floorNow(startBalance: number, settings: Settings, peaks: Peaks): number {
  const atOpen = floorAtOpen(startBalance, settings, peaks);
  if (settings.trail !== 'intraday' || peaks.today === null) return atOpen;
  return Math.max(atOpen, floorBelow(peaks.today, settings));
}

/** The equity at which the rule acts. A day that starts inside the buffer gets half of what is left above the floor. */
function lineOf(startBalance: number, settings: Settings, peaks: Peaks): number {
  const atOpen = floorAtOpen(startBalance, settings, peaks);
  const headroom = addMoney(startBalance, -atOpen);
  const buffer = headroom > settings.buffer ? settings.buffer : Math.max(0, headroom / 2);
  return addMoney(settings.trail === 'intraday' ? floorNow(startBalance, settings, peaks) : atOpen, buffer);
}

function isBelowFloor(state: AccountState, startBalance: number, settings: Settings, peaks: Peaks): boolean {
  return addMoney(startBalance, state.realizedPnl) < floorNow(startBalance, settings, peaks);
}

/** Takes in a new day, history and options: all that a quote cannot change. */
function reviewed(state: AccountState, startBalance: number, settings: Settings, peaks: Peaks): Peaks {
  const isNewDay = peaks.date !== state.day.date;
  const next: Peaks = {
    ...peaks,
    date: state.day.date,
    close: larger(peaks.close, bestClose(state, startBalance)),
    earlier: isNewDay && peaks.today !== null ? larger(peaks.earlier, peaks.today) : peaks.earlier,
    today: isNewDay ? null : peaks.today,
  };
  const hasHistory = state.pastDays !== null;
  const isFirstSight = peaks.soundFor !== settings.startingBalance || (hasHistory && !peaks.soundWithHistory);
  if (!isFirstSight) return isSame(next, peaks) ? peaks : next;
  const soundFor = isBelowFloor(state, startBalance, settings, next) ? null : settings.startingBalance;
  const checked = { ...next, soundFor, soundWithHistory: hasHistory };
  return isSame(checked, peaks) ? peaks : checked;
}

function needsReview(
  event: AccountEvent,
  state: AccountState,
  startBalance: number,
  settings: Settings,
  peaks: Peaks,
): boolean {
  if (event.type === 'history.read' || event.type === 'account.read') return true;
  const isCurrent = peaks.date === state.day.date && peaks.close !== null && peaks.close >= startBalance;
  return !isCurrent || (peaks.soundFor !== settings.startingBalance && event.type !== 'quote.updated');
}

function misconfigured(balance: number, floor: number): Verdict {
  const figures = `The floor of ${formatMoney(floor)} is above the balance of ${formatMoney(balance)}`;
  const reason = `${figures}, so the drawdown is not being guarded: check the starting balance, the floor and the preset`;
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
      warnWithin: addMoney(allowance, -shareOf(allowance, options.warnAt)),
      allowance,
    };
  },
  describe({ maxLoss, startingBalance, trail, buffer, floor }) {
    const peak = {
      none: 'the starting balance',
      end_of_day: 'the best end-of-day balance',
      intraday: 'the best equity',
    };
    const bounds = `${floor === undefined ? '' : `at least ${formatMoney(floor)}, `}at most ${formatMoney(startingBalance)}`;
    const where = buffer > 0 ? `${formatMoney(buffer)} above` : 'at';
    const place = trail === 'none' ? `of ${formatMoney(startingBalance)}` : `(${bounds})`;
    return `Lock out until the next trading day ${where} a floor ${formatMoney(maxLoss)} under ${peak[trail]} ${place}`;
  },
  needs: ({ trail }) => (trail === 'none' ? [] : ['history']),
  memory: NO_PEAKS,
  remember(event, state, settings, known) {
    const { startBalance, totalPnl } = state;
    if (startBalance === null || event.type === 'order.proposed') return known;
    let peaks = needsReview(event, state, startBalance, settings, known)
      ? reviewed(state, startBalance, settings, known)
      : known;
    if (settings.trail === 'intraday' && totalPnl !== null) {
      const equity = addMoney(startBalance, totalPnl);
      if (peaks.today === null || equity > peaks.today) peaks = { ...peaks, today: equity };
    }
    const isPastLine =
      totalPnl === null && addMoney(startBalance, state.realizedPnl) <= lineOf(startBalance, settings, peaks);
    const unpricedAt = unpricedSince(state, isPastLine, peaks.unpricedAt);
    return unpricedAt === peaks.unpricedAt ? peaks : { ...peaks, unpricedAt };
  },
  evaluate(_event, state, settings, peaks) {
    const { startBalance } = state;
    if (startBalance === null) return null;
    if (peaks.soundFor !== settings.startingBalance && isBelowFloor(state, startBalance, settings, peaks)) {
      return misconfigured(
        addMoney(startBalance, state.realizedPnl),
        floorNow(startBalance, settings, peaks),
      );
    }
    const pnl = dayPnl(state, peaks.unpricedAt);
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
      alert: 'drawdown.alert',
    };
  },
  usage(state, settings, peaks) {
    const allowance = addMoney(settings.maxLoss, -settings.buffer);
    if (state.startBalance === null) return [dollarUsage('Drawdown', allowance, null)];
    const atPnl = addMoney(lineOf(state.startBalance, settings, peaks), -state.startBalance);
    const pnl = dayPnl(state, peaks.unpricedAt);
    const used = pnl === null ? null : addMoney(allowance, addMoney(atPnl, -pnl));
    return [dollarUsage('Drawdown', allowance, used, atPnl)];
  },
  stricter: {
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
