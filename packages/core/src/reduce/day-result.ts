import type { Trade } from '../account/records.js';
import type { DayResult } from '../account/state.js';
import { addMoney } from '../market/money.js';
import { netResultOf } from './trades.js';

/** When a firm closes an account out, every fill comes well within this. */
const CLOSE_OUT_MS = 60_000;

/** @param trades one trading day's, oldest first */
export function dayResultOf(date: string, trades: readonly Trade[]): DayResult {
  let realizedPnl = 0;
  let lowestTradedOn: number | undefined;
  let lastAt = Number.NEGATIVE_INFINITY;
  for (const trade of trades.filter(({ voided }) => !voided)) {
    const tradesOn = trade.profitAndLoss === null || trade.at - lastAt >= CLOSE_OUT_MS;
    if (tradesOn) lowestTradedOn = Math.min(lowestTradedOn ?? realizedPnl, realizedPnl);
    realizedPnl = addMoney(realizedPnl, netResultOf(trade));
    lastAt = trade.at;
  }
  return { date, realizedPnl, ...(lowestTradedOn !== undefined && { lowestTradedOn }) };
}
