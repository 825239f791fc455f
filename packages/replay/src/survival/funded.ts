import { toMicros } from '@riskrail/core';
import { outcomeOf, playDay, standingAt } from './attempt.js';
import type { DayPath } from './day-paths.js';
import { NO_BALANCE_RULES, type Terms } from './terms.js';

/** A funded account from the first day. What a trader would withdraw is not known, so nothing is. */
export interface FundedResult {
  /** The days with trades that it lived through. */
  readonly daysSurvived: number;
  /** The trading day on which it reached the floor. */
  readonly failedOn: string | null;
  /** By five days of $150 or more. The first puts the floor at the starting balance, and none counts once that is touched. */
  readonly payouts: number;
  /** The same by the firm's other path: three days, with the best at most 40% of the profit. */
  readonly payoutsByConsistency: number;
}

const WINNING_DAY = toMicros(150);
const WINNING_DAYS = 5;
const CONSISTENT_DAYS = 3;
const BEST_DAY_PERCENT = 40;

interface SurvivedDay {
  readonly result: number;
  readonly profit: number;
  readonly lowest: number;
  readonly traded: boolean;
}

/** What has been done since the last payout. */
interface Cycle {
  readonly days: number;
  readonly winningDays: number;
  readonly bestDay: number;
  readonly profit: number;
}

const NEW_CYCLE: Cycle = { days: 0, winningDays: 0, bestDay: 0, profit: 0 };

function payoutsIn(days: readonly SurvivedDay[], isDue: (cycle: Cycle) => boolean): number {
  let payouts = 0;
  let cycle = NEW_CYCLE;
  for (const { result, profit, lowest } of days.filter((day) => day.traded)) {
    if (payouts > 0 && lowest <= 0) break;
    cycle = {
      days: cycle.days + 1,
      winningDays: cycle.winningDays + (result >= WINNING_DAY ? 1 : 0),
      bestDay: Math.max(cycle.bestDay, result),
      profit: cycle.profit + result,
    };
    if (profit <= 0 || cycle.profit <= 0 || !isDue(cycle)) continue;
    payouts++;
    cycle = NEW_CYCLE;
  }
  return payouts;
}

export function fundedResult(days: readonly DayPath[], openingProfit: number, terms: Terms): FundedResult {
  const survived: SurvivedDay[] = [];
  let standing = standingAt(openingProfit);
  for (const day of days) {
    const played = playDay(standing, day, terms, NO_BALANCE_RULES);
    if (outcomeOf(standing, played, terms) === 'failed') break;
    const { profit } = played.standing;
    survived.push({
      result: profit - standing.profit,
      profit,
      lowest: played.lowest,
      traded: day.changes.length > 0,
    });
    standing = played.standing;
  }
  return {
    daysSurvived: survived.length,
    failedOn: days[survived.length]?.date ?? null,
    payouts: payoutsIn(survived, (cycle) => cycle.winningDays >= WINNING_DAYS),
    payoutsByConsistency: payoutsIn(
      survived,
      (cycle) => cycle.days >= CONSISTENT_DAYS && cycle.bestDay * 100 <= cycle.profit * BEST_DAY_PERCENT,
    ),
  };
}
