import { type AccountState, type DayResult, dayResultOf, type Trade, tradingDayAt } from '@riskrail/core';

/** Further back than any account at a funding firm lives without a payout or a reset. */
export const HISTORY_MS = 2 * 365 * 24 * 3_600_000;

/** The result of each trading day before the state's own, oldest first. */
export function pastDaysOf(trades: readonly Trade[], state: AccountState): DayResult[] {
  const once = new Map(trades.map((trade) => [trade.id, trade]));
  const past = [...once.values()].filter((trade) => !trade.voided && trade.at < state.day.start);
  const byDate = new Map<string, Trade[]>();
  for (const trade of past.sort((a, b) => a.at - b.at || a.id - b.id)) {
    const { date } = tradingDayAt(trade.at, state.schedule);
    if (!byDate.has(date)) byDate.set(date, []);
    byDate.get(date)?.push(trade);
  }
  return [...byDate].map(([date, ofDay]) => dayResultOf(date, ofDay));
}
