import {
  type AccountState,
  addMoney,
  type DayResult,
  netResultOf,
  type Trade,
  tradingDayAt,
} from '@riskrail/core';

/** Further back than any account at a funding firm lives without a payout or a reset. */
export const HISTORY_MS = 2 * 365 * 24 * 3_600_000;

/** The result of each trading day before the state's own, oldest first. */
export function pastDaysOf(trades: readonly Trade[], state: AccountState): DayResult[] {
  const once = new Map(trades.map((trade) => [trade.id, trade]));
  const past = [...once.values()].filter((trade) => !trade.voided && trade.at < state.day.start);
  const results = new Map<string, number>();
  for (const trade of past.sort((a, b) => a.at - b.at)) {
    const { date } = tradingDayAt(trade.at, state.schedule);
    results.set(date, addMoney(results.get(date) ?? 0, netResultOf(trade)));
  }
  return [...results].map(([date, realizedPnl]) => ({ date, realizedPnl }));
}
