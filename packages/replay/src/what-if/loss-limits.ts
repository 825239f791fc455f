import { defaultSchedule, type Rule, type Schedule, tradingDayAt } from '@riskrail/core';
import { dailyRealizedLoss } from '@riskrail/rules';
import { costsOf, type Moment, momentsOf, netOf, resultOf, sumOf } from '../history/fills.js';
import type { History, Progress } from '../history/history.js';
import { termsOf } from '../survival/terms.js';
import { runGuarded } from './guarded-run.js';
import type { LimitOutcome } from './report.js';
import { survivalUnder, trialOf } from './survival.js';

// biome-ignore format: a ladder reads best as one line
const ROUND_LIMITS = [25, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 7500, 10_000, 20_000];
const MAX_LIMITS = 10;

export interface LimitOptions {
  /** Dollars above 0. Default: round figures up to the worst point of the worst day. */
  readonly limits?: readonly number[];
  /** A limit to try beside the round figures, such as the configured one. */
  readonly include?: number;
  /** The account's rules. They are not applied: if they have a preset, each limit is also judged by its firm's terms. */
  readonly rules?: readonly Rule[];
  /** The balance before the first trade. Default: the preset's starting balance. */
  readonly balance?: number;
  readonly tradingDay?: Partial<Schedule>;
  readonly onProgress?: Progress;
}

/** A trading day, or several that a held position joins. It starts flat and unlocked, so it can be replayed alone. */
interface Stretch {
  readonly moments: Moment[];
  deepestDailyLoss: number;
}

function stretchesOf(moments: readonly Moment[], schedule: Schedule): Stretch[] {
  const stretches: Stretch[] = [];
  let dayEnd = 0;
  let pnl = 0;
  let openLots = 0;
  for (const moment of moments) {
    const isNewDay = moment.at >= dayEnd;
    if (isNewDay) [dayEnd, pnl] = [tradingDayAt(moment.at, schedule).end, 0];
    let stretch = stretches.at(-1);
    if (!stretch || (isNewDay && openLots === 0)) {
      stretch = { moments: [], deepestDailyLoss: 0 };
      stretches.push(stretch);
    }
    stretch.moments.push(moment);
    for (const fill of moment.fills) {
      openLots += fill.opens ? fill.lots.length : -fill.lots.length;
      pnl = sumOf([pnl, resultOf(fill) ?? 0, -costsOf(fill)]);
      stretch.deepestDailyLoss = Math.max(stretch.deepestDailyLoss, -pnl);
    }
  }
  return stretches;
}

/** Replays the history once for each daily loss limit, under that rule alone. Tightest first. */
export function tryLossLimits(history: History, options: LimitOptions = {}): LimitOutcome[] {
  const schedule = { ...defaultSchedule, ...options.tradingDay };
  const all = momentsOf(history.lots);
  const terms = termsOf(options.rules ?? []);
  const trial = terms && trialOf(all, schedule, terms, options.balance);
  const stretches = stretchesOf(all, schedule);
  const deepest = stretches.reduce((most, stretch) => Math.max(most, stretch.deepestDailyLoss), 0);
  const reached = ROUND_LIMITS.filter((limit) => limit <= deepest).length;
  const round = ROUND_LIMITS.slice(0, reached + 1).slice(-MAX_LIMITS);
  const limits = [...new Set([...(options.limits ?? round), options.include ?? []].flat())].sort(
    (a, b) => a - b,
  );

  return limits.map((limit, index) => {
    // A day that never comes to the limit stays as it was.
    const moments = stretches
      .filter((each) => each.deepestDailyLoss >= limit)
      .flatMap((each) => each.moments);
    const run = runGuarded(moments, {
      rules: [dailyRealizedLoss({ limit })],
      schedule,
      balance: null,
      onProgress: (share) => options.onProgress?.('Trying loss limits', (index + share) / limits.length),
    });
    const guardedPnl = sumOf(history.lots.filter((lot) => !run.prevented.has(lot)).map(netOf));
    const daysLocked = new Set(run.breaches.map(({ date }) => date)).size;
    return { limit, guardedPnl, daysLocked, ...(trial && survivalUnder(trial, run)) };
  });
}
