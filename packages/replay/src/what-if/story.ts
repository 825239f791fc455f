import { addMoney, formatMoney } from '@riskrail/core';
import { isLossLimit } from './loss-rules.js';
import type { AffectedTrade, Breach, ReplayedDay, ReplayReport } from './report.js';

export interface Happening {
  readonly at: number;
  readonly label: 'Breach' | 'Observed' | 'Prevented' | 'Force-closed' | 'Pattern';
  readonly text: string;
}

export const differenceOf = ({
  actualPnl,
  guardedPnl,
}: Pick<ReplayReport, 'actualPnl' | 'guardedPnl'>): number => addMoney(guardedPnl, -actualPnl);

export function headlineOf(report: ReplayReport): string {
  const saved = differenceOf(report);
  if (report.days.length === 0) return 'There are no trades to replay';
  if (report.days.every((day) => day.prevented.length === 0))
    return 'These rules would have prevented no trade';
  return `These rules would have ${saved < 0 ? 'cost' : 'saved'} you ${formatMoney(Math.abs(saved))}`;
}

function describeTrade({ side, size, symbol, pnl, rule }: AffectedTrade): string {
  return `${rule}: ${side} ${size} ${symbol}, which ${pnl < 0 ? 'lost' : 'made'} ${formatMoney(Math.abs(pnl))}`;
}

export function describeBreach({ rule, reason }: Breach): string {
  return isLossLimit(rule)
    ? `${reason} (closed trades only; the trade that crossed it keeps its real result)`
    : reason;
}

/** What happened on a day, in order, for the terminal and the page alike. */
export function happeningsOf(day: ReplayedDay): Happening[] {
  const happenings: Happening[] = [
    ...day.breaches.map((breach): Happening => {
      const label = breach.mode === 'observe' ? 'Observed' : 'Breach';
      return { at: breach.at, label, text: `${breach.rule}: ${describeBreach(breach)}` };
    }),
    ...day.prevented.map((trade): Happening => {
      return { at: trade.enteredAt, label: 'Prevented', text: describeTrade(trade) };
    }),
    ...day.forceClosed.map((trade): Happening => {
      return {
        at: trade.exitedAt,
        label: 'Force-closed',
        text: `${describeTrade(trade)}; that result is kept`,
      };
    }),
    ...day.patterns.map(({ at, message }): Happening => ({ at, label: 'Pattern', text: message })),
  ];
  return happenings.sort((a, b) => a.at - b.at);
}

const PATTERN_NAMES: Readonly<Record<string, string>> = {
  quick_reentry: 'Re-entering straight after a loss',
  sizing_up: 'Sizing up after a loss',
  adding_to_loser: 'Adding to a loser',
  fast_trading: 'Trading far faster than usual',
};

export interface PatternTally {
  readonly name: string;
  readonly times: number;
  readonly days: number;
  /** The actual P&L of the days on which it showed. */
  readonly pnl: number;
  readonly example: string;
}

/** The most frequent first. */
export function tallyPatterns(days: readonly ReplayedDay[]): PatternTally[] {
  const tallies = Object.entries(PATTERN_NAMES).map(([pattern, name]) => {
    const hit = days.filter((day) => day.patterns.some((seen) => seen.pattern === pattern));
    const seen = hit.flatMap((day) => day.patterns).filter((each) => each.pattern === pattern);
    const pnl = hit.reduce((sum, day) => addMoney(sum, day.actualPnl), 0);
    return { name, times: seen.length, days: hit.length, pnl, example: seen.at(-1)?.message ?? '' };
  });
  return tallies.filter((tally) => tally.times > 0).sort((a, b) => b.times - a.times);
}
