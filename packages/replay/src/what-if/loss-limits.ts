import { addMoney, defaultSchedule, type Schedule, tradingDayAt } from '@riskrail/core';
import { dailyRealizedLoss } from '@riskrail/rules';
import type { History, Progress } from '../history.js';
import { type Moment, momentsOf, netOf, sumOf } from './fills.js';
import { runGuarded } from './guarded-run.js';
import type { LimitOutcome } from './report.js';

// biome-ignore format: a ladder reads best as one line
const ROUND_LIMITS = [25, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 7500, 10_000, 20_000];
const MAX_LIMITS = 10;

export interface LimitOptions {
  /** Dollars above 0. Default: round figures up to the worst point of the worst day. */
  readonly limits?: readonly number[];
  /** A limit to try beside the round figures, such as the configured one. */
  readonly include?: number;
  readonly tradingDay?: Partial<Schedule>;
  readonly onProgress?: Progress;
}

function deepestDailyLoss(moments: readonly Moment[], schedule: Schedule): number {
  let dayEnd = 0;
  let pnl = 0;
  let deepest = 0;
  for (const { at, fills } of moments) {
    if (at >= dayEnd) [dayEnd, pnl] = [tradingDayAt(at, schedule).end, 0];
    for (const fill of fills) if (!fill.opens) pnl = addMoney(pnl, sumOf(fill.lots.map(netOf)));
    deepest = Math.max(deepest, -pnl);
  }
  return deepest;
}

/** Replays the history once for each daily loss limit, under that rule alone. Tightest first. */
export function tryLossLimits(history: History, options: LimitOptions = {}): LimitOutcome[] {
  const schedule = { ...defaultSchedule, ...options.tradingDay };
  const moments = momentsOf(history.lots);
  const deepest = deepestDailyLoss(moments, schedule);
  const reached = ROUND_LIMITS.filter((limit) => limit <= deepest).length;
  const round = ROUND_LIMITS.slice(0, reached + 1).slice(-MAX_LIMITS);
  const limits = [...new Set([...(options.limits ?? round), options.include ?? []].flat())].sort(
    (a, b) => a - b,
  );

  return limits.map((limit, index) => {
    const run = runGuarded(moments, {
      rules: [dailyRealizedLoss({ limit })],
      schedule,
      balance: null,
      onProgress: (share) => options.onProgress?.('Trying loss limits', (index + share) / limits.length),
    });
    const guardedPnl = sumOf(history.lots.filter((lot) => !run.prevented.has(lot)).map(netOf));
    return { limit, guardedPnl, daysLocked: new Set(run.breaches.map(({ date }) => date)).size };
  });
}
