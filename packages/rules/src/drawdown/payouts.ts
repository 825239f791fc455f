/** What withdrawals mean under a rule's options: which are payouts, what to say of them, and the way to the next. */
import { type AccountState, addMoney, formatMoney, type PayoutProgress } from '@riskrail/core';
import { earlierDays } from '../judging/past-days.js';
import type { Withdrawal } from './withdrawals.js';

const WINNING_DAY_DOLLARS = 150;
const WINNING_DAYS_NEEDED = 5;

/** The floor that a payout sets. Null when the options know of none. */
export type AfterPayout = number | null;

/** An account that trades on below the floor that a payout sets has had no payout. */
export function isPayout({ lowest }: Withdrawal, afterPayout: AfterPayout): boolean {
  return afterPayout !== null && lowest >= afterPayout;
}

export function gapWarning(dollars: number): string {
  return `The balance is ${formatMoney(dollars)} below what the trades explain, so the floor may be wrong: compare it with the firm's page`;
}

/** What has been found or taken back between two lists of withdrawals, as sentences. */
export function newsOf(
  before: readonly Withdrawal[],
  after: readonly Withdrawal[],
  afterPayout: AfterPayout,
  floor: number,
): string[] {
  const twinIn = (list: readonly Withdrawal[], { at }: Withdrawal): Withdrawal | undefined =>
    list.find((each) => each.at === at);
  const ending = `The floor is ${formatMoney(floor)}`;
  const found = after
    .filter((each) => !twinIn(before, each))
    .map((each) =>
      isPayout(each, afterPayout)
        ? `A payout of ${formatMoney(each.amount)} has left a balance of ${formatMoney(each.balance)}. ${ending}`
        : gapWarning(each.amount),
    );
  const takenBack = before.flatMap((each) => {
    const twin = twinIn(after, each);
    if (!isPayout(each, afterPayout) || (twin && isPayout(twin, afterPayout))) return [];
    const cause = twin ? 'The account has traded on below its floor' : 'The trades now explain the balance';
    return `${cause}, so the missing ${formatMoney(each.amount)} was no payout. ${ending}`;
  });
  return [...found, ...takenBack];
}

/** Counts from when the last payout was seen, since the gateway does not say when it was made. */
export function payoutProgress(state: AccountState, last: Withdrawal | undefined): PayoutProgress {
  const today = { date: state.day.date, realizedPnl: state.realizedPnl };
  const days = [
    ...(earlierDays(state) ?? []),
    ...(state.trades.some(({ voided }) => !voided) ? [today] : []),
  ];
  const results = days.flatMap(({ date, realizedPnl }) => {
    if (!last || date > last.date) return realizedPnl;
    return date === last.date && realizedPnl !== last.dayPnl ? addMoney(realizedPnl, -last.dayPnl) : [];
  });
  const profit = results.reduce((sum, result) => addMoney(sum, result), 0);
  return {
    winningDays: results.filter((result) => result >= WINNING_DAY_DOLLARS).length,
    winningDaysNeeded: WINNING_DAYS_NEEDED,
    winningDay: WINNING_DAY_DOLLARS,
    tradedDays: results.length,
    profit,
    bestDayShare: profit > 0 ? Math.max(...results) / profit : null,
  };
}
