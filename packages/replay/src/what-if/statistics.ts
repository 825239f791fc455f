import { addMoney } from '@riskrail/core';
import { netOf, sumOf } from '../history/fills.js';
import type { Lot } from '../history/history.js';
import { clockIn } from '../history/wording.js';
import type { TradesByDay } from './days.js';
import type { GuardedRun } from './guarded-run.js';
import type { CurvePoint, TradeStatistics, TradeTally } from './report.js';

/** Later trades of a day are counted with this one. */
export const LAST_TRADE_NUMBER = 10;
/** With more days than this, a point for each day makes a curve. */
const MAX_DAYS_BY_TRADE = 5;
const MAX_CURVE_POINTS = 1_000;

interface Result {
  readonly pnl: number;
  readonly hour: number;
  readonly number: number;
}

const enteredAt = (trade: readonly Lot[]): number =>
  trade.reduce((earliest, lot) => Math.min(earliest, lot.enteredAt), Number.POSITIVE_INFINITY);

function talliesBy(results: readonly Result[], key: 'hour' | 'number'): [number, TradeTally][] {
  const tallies = new Map<number, TradeTally>();
  for (const result of results) {
    const { trades, wins, pnl } = tallies.get(result[key]) ?? { trades: 0, wins: 0, pnl: 0 };
    tallies.set(result[key], {
      trades: trades + 1,
      wins: wins + (result.pnl > 0 ? 1 : 0),
      pnl: addMoney(pnl, result.pnl),
    });
  }
  return [...tallies].sort(([a], [b]) => a - b);
}

export function statisticsOf(days: TradesByDay, timezone: string): TradeStatistics {
  const clock = clockIn(timezone);
  const results = [...days.values()].flatMap((trades) =>
    trades
      .map((trade) => ({ at: enteredAt(trade), pnl: sumOf(trade.map(netOf)) }))
      .sort((a, b) => a.at - b.at)
      .map(({ at, pnl }, index) => ({
        pnl,
        hour: Number(clock(at).slice(0, 2)),
        number: Math.min(index + 1, LAST_TRADE_NUMBER),
      })),
  );
  const wins = results.map(({ pnl }) => pnl).filter((pnl) => pnl > 0);
  const losses = results.map(({ pnl }) => pnl).filter((pnl) => pnl < 0);
  const ratio = (part: number, whole: number): number | null => (whole === 0 ? null : part / whole);
  return {
    trades: results.length,
    wins: wins.length,
    losses: losses.length,
    winRate: ratio(wins.length, results.length),
    averageWin: ratio(sumOf(wins), wins.length),
    averageLoss: ratio(sumOf(losses), losses.length),
    profitFactor: ratio(sumOf(wins), -sumOf(losses)),
    byHour: talliesBy(results, 'hour').map(([hour, tally]) => ({ hour, ...tally })),
    byTradeNumber: talliesBy(results, 'number').map(([number, tally]) => ({ number, ...tally })),
  };
}

export function tradeCurveOf(days: TradesByDay, run: GuardedRun): CurvePoint[] | null {
  if (days.size > MAX_DAYS_BY_TRADE) return null;
  let [actualPnl, guardedPnl] = [0, 0];
  const points = [...days].flatMap(([date, trades]) =>
    trades.map((lots) => {
      actualPnl = addMoney(actualPnl, sumOf(lots.map(netOf)));
      guardedPnl = addMoney(guardedPnl, sumOf(lots.filter((lot) => !run.prevented.has(lot)).map(netOf)));
      return { date, at: lots.at(-1)?.exitedAt ?? 0, actualPnl, guardedPnl };
    }),
  );
  const every = Math.ceil(points.length / MAX_CURVE_POINTS);
  return points.filter((_point, index) => (points.length - 1 - index) % every === 0);
}
