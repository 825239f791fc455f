import { type AccountEvent, type AccountState, addMoney, type DayResult } from '@riskrail/core';

export const HISTORY_DOUBT =
  "The account's trade history has not been read whole, so the limits that count earlier days rest on a guess. The read is retried";

export const BALANCE_DOUBT = 'The balance that the day began with is not settled yet';

/** The days before the state's own, oldest first. Null until the history has been read. */
export function earlierDays({ pastDays, day }: AccountState): readonly DayResult[] | null {
  return pastDays?.filter(({ date }) => date < day.date) ?? null;
}

export function sumOfDays(days: readonly DayResult[]): number {
  return days.reduce((sum, day) => addMoney(sum, day.realizedPnl), 0);
}

const totals = new WeakMap<readonly DayResult[], number>();

/** The balance that the account began with, if nothing but trades has moved it. Null while that cannot be told. */
export function impliedStartOf(state: AccountState): number | null {
  const { pastDays, startBalance } = state;
  if (pastDays === null || startBalance === null) return null;
  // The question comes with every event, and the list is replaced each day.
  const total = totals.get(pastDays) ?? sumOfDays(earlierDays(state) ?? []);
  totals.set(pastDays, total);
  return addMoney(startBalance, -total);
}

/** One figure about the days before a trading day, and that day's own result so far. */
export type Recall = { readonly dayEnd: number; readonly earlier: number; readonly today: number };

interface Reckoning {
  fromHistory(days: readonly DayResult[]): number;
  /** The figure once one more day has ended. */
  withDay(earlier: number, result: number): number;
}

/**
 * Keeps such a figure in a rule's memory, so that it outlasts a restart or a reset after which the history cannot be
 * read. Null when a day may have been missed.
 */
export function recalled(
  event: AccountEvent,
  state: AccountState,
  known: Recall | null,
  reckoning: Reckoning,
): Recall | null {
  const { day, realizedPnl: today } = state;
  const isCurrent = known?.dayEnd === day.end;
  if (isCurrent && (event.type === 'quote.updated' || event.type === 'clock.tick')) return known;
  const days = earlierDays(state);
  let earlier: number;
  if (days) earlier = reckoning.fromHistory(days);
  else if (isCurrent) earlier = known.earlier;
  else if (known?.dayEnd === day.start) earlier = reckoning.withDay(known.earlier, known.today);
  else return null;
  const isSame = isCurrent && known.earlier === earlier && known.today === today;
  return isSame ? known : { dayEnd: day.end, earlier, today };
}
