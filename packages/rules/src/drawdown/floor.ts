/** Where the firm's floor is, and the line above it at which the rule acts. */
import { type AccountEvent, type AccountState, addMoney } from '@riskrail/core';
import { isSame } from '../define/strictness.js';
import { surplusOver } from '../judging/misfit.js';
import { impliedStartOf } from '../judging/past-days.js';
import type { Settings } from './options.js';
import { isPayout } from './payouts.js';
import type { Withdrawal, Withdrawals } from './withdrawals.js';

export type Peaks = {
  readonly date: string;
  /** The best end-of-day balance. */
  readonly close: number | null;
  /** The best balance plus open P&L before today, and today. Kept under `intraday` only. */
  readonly earlier: number | null;
  readonly today: number | null;
  /** The starting balance with which the balance was seen above the floor, and whether history was known. */
  readonly soundFor: number | null;
  readonly soundWithHistory: boolean;
  /** The starting balance that the history was seen to bear out. Memory from earlier releases lacks both of these. */
  readonly fitsFor?: number;
  readonly withdrawals?: Withdrawals;
};

export const NO_PEAKS: Peaks = {
  date: '',
  close: null,
  earlier: null,
  today: null,
  soundFor: null,
  soundWithHistory: false,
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

export function lastPayout(
  { payoutFloor, startingBalance }: Settings,
  { withdrawals }: Peaks,
): Withdrawal | undefined {
  if (payoutFloor === null || withdrawals?.foundFor !== startingBalance) return undefined;
  return withdrawals.taken.findLast((each) => isPayout(each, payoutFloor));
}

function floorAtOpen(startBalance: number, settings: Settings, peaks: Peaks): number {
  const close = larger(peaks.close, startBalance);
  const trailed = floorBelow(settings.trail === 'intraday' ? larger(peaks.earlier, close) : close, settings);
  return lastPayout(settings, peaks) ? larger(settings.payoutFloor, trailed) : trailed;
}

export function floorNow(startBalance: number, settings: Settings, peaks: Peaks): number {
  const atOpen = floorAtOpen(startBalance, settings, peaks);
  if (settings.trail !== 'intraday' || peaks.today === null) return atOpen;
  return Math.max(atOpen, floorBelow(peaks.today, settings));
}

/** The equity at which the rule acts. A day that starts inside the buffer gets half of what is left above the floor. */
export function lineOf(startBalance: number, settings: Settings, peaks: Peaks): number {
  const atOpen = floorAtOpen(startBalance, settings, peaks);
  // A payout of today's profit can take the day's starting balance below any that the account had.
  const payout = lastPayout(settings, peaks);
  const opening = payout?.date === peaks.date ? Math.max(startBalance, payout.balance) : startBalance;
  const headroom = addMoney(opening, -atOpen);
  const buffer = headroom > settings.buffer ? settings.buffer : Math.max(0, headroom / 2);
  return addMoney(settings.trail === 'intraday' ? floorNow(startBalance, settings, peaks) : atOpen, buffer);
}

export function isBelowFloor(
  state: AccountState,
  startBalance: number,
  settings: Settings,
  peaks: Peaks,
): boolean {
  return addMoney(startBalance, state.realizedPnl) < floorNow(startBalance, settings, peaks);
}

/** Takes in a new day, history and options: all that a quote cannot change. */
export function reviewed(state: AccountState, startBalance: number, settings: Settings, peaks: Peaks): Peaks {
  const isNewDay = peaks.date !== state.day.date;
  // A history that explains the balance to the cent outranks a stored peak, which a voided trade may have made.
  const isExplained = impliedStartOf(state) === settings.startingBalance;
  const fits = state.pastDays !== null && surplusOver(settings.startingBalance, state) === null;
  const next: Peaks = {
    ...peaks,
    ...(fits && { fitsFor: settings.startingBalance }),
    date: state.day.date,
    close: larger(isExplained ? null : peaks.close, bestClose(state, startBalance)),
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

export function needsReview(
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
