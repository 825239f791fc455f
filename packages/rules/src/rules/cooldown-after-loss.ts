import { type AccountState, type Execution, formatMoney, symbolIn, withExitsJoined } from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { towards } from '../define/strictness.js';
import { breach, goal, type Verdict } from '../define/verdict.js';
import { isExitInTransit } from '../judging/exit-in-transit.js';
import { perExecutions } from '../judging/per-executions.js';
import { counted, countUsage } from '../judging/usage.js';
import { listOf } from '../options/lists.js';
import { count, loss } from '../options/numbers.js';
import { formatDuration, positiveDuration } from '../options/times.js';
import { boolean } from '../options/words.js';
import { expecting } from '../options/written.js';

const TIERS = 'a list of tiers, each with a loss and a cooldown';
const cooldown = positiveDuration.describe('How long the pause lasts.');

const tier = z.strictObject(
  { loss: loss.describe('The loss on one exit, in dollars before fees.'), cooldown },
  expecting('a loss and a cooldown'),
);

const schema = z
  .object({
    tiers: listOf(tier, TIERS)
      .refine(
        (tiers) => new Set(tiers.map((each) => each.loss)).size === tiers.length,
        'has two tiers for one loss',
      )
      .transform((tiers) => tiers.toSorted((first, second) => first.loss - second.loss))
      .default([])
      .describe('The pause for each size of loss. The deepest tier reached applies.'),
    streak: z
      .strictObject(
        { losses: count.describe('Losing exits in a row, within one trading day.'), cooldown },
        expecting('a number of losses and a cooldown'),
      )
      .optional()
      .describe('A pause after several losses in a row, however small.'),
    closePositions: boolean.default(false).describe('Also close what is still open.'),
  })
  .refine(({ tiers, streak }) => tiers.length > 0 || streak !== undefined, {
    path: ['tiers'],
    message: `needs a value: write ${TIERS}`,
  });

type Options = z.output<typeof schema>;

interface Pause {
  readonly exit: Execution;
  readonly until: number;
  readonly reason: string;
}

interface Losses {
  readonly inARow: number;
  readonly until: number;
  readonly verdict: Verdict | null;
}

function tierMs(tiers: Options['tiers'], lost: number): number {
  return tiers.findLast((each) => lost >= each.loss)?.cooldown ?? 0;
}

function pauseAfter(
  exit: Execution,
  symbol: string,
  inARow: number,
  { tiers, streak }: Options,
): Pause | null {
  const lost = -(exit.profitAndLoss ?? 0);
  const forStreakMs = streak && inARow >= streak.losses ? streak.cooldown : 0;
  const forSizeMs = tierMs(tiers, lost);
  const ms = Math.max(forStreakMs, forSizeMs);
  if (ms === 0) return null;
  const cause =
    forStreakMs > forSizeMs
      ? `Lost on ${counted(inARow, 'trade')} in a row`
      : `Lost ${formatMoney(lost)} on one ${symbol} trade`;
  return { exit, until: exit.lastAt + ms, reason: `${cause}; no new risk for ${formatDuration(ms)}` };
}

function judgeLosses(state: Pick<AccountState, 'executions' | 'day' | 'ledger'>, options: Options): Losses {
  const { executions, day } = state;
  let inARow = 0;
  let latest: Pause | null = null;
  let longest: Pause | null = null;
  let streakIsToday = false;
  for (const exit of withExitsJoined(executions)) {
    if (exit.profitAndLoss === null) continue;
    if (!streakIsToday && exit.first.at >= day.start) [streakIsToday, inARow] = [true, 0];
    inARow = exit.profitAndLoss < 0 ? inARow + 1 : 0;
    const pause = pauseAfter(exit, symbolIn(state, exit.contractId), inARow, options);
    latest = pause ?? latest;
    if (pause && pause.until >= (longest?.until ?? 0)) longest = pause;
  }
  if (!streakIsToday) inARow = 0;
  if (!latest || !longest) return { inARow, until: 0, verdict: null };

  const reason =
    latest === longest ? latest.reason : `${latest.reason}, and an earlier loss's pause runs longer`;
  const lock = goal.cooldown(longest.until, { from: latest.exit.first });
  const goals = options.closePositions ? [lock, goal.flat()] : [lock];
  return {
    inARow,
    until: longest.until,
    verdict: { ...breach(reason, ...goals), cause: String(latest.exit.orderId) },
  };
}

/** Allows no new risk for a while after a losing trade, or after several in a row. */
export const cooldownAfterLoss = defineRule({
  name: 'cooldown_after_loss',
  options: schema,
  prepare: (options) => ({
    streak: options.streak,
    lossesIn: perExecutions((state) => judgeLosses(state, options)),
  }),
  describe({ tiers, streak, closePositions }) {
    const pauses = tiers.map(
      (each) => `${formatDuration(each.cooldown)} after a loss of ${formatMoney(each.loss)}`,
    );
    if (streak)
      pauses.push(
        `${formatDuration(streak.cooldown)} after ${counted(streak.losses, 'loss', 'losses')} in a row`,
      );
    return `${closePositions ? 'Close everything and take' : 'Take'} no new risk for ${pauses.join(', ')}`;
  },
  warnings: ({ tiers }) =>
    tiers
      .filter((each, index) => each.cooldown < (tiers[index - 1]?.cooldown ?? 0))
      .map(
        (each) =>
          `The pause after a loss of ${formatMoney(each.loss)} is shorter than the one after a smaller loss`,
      ),
  onQuotes: false,
  evaluate(event, state, { lossesIn }) {
    // An entry loses nothing by filling, and a cooldown that has begun refuses it as a lock.
    if (event.type === 'order.proposed') return null;
    const { until, verdict } = lossesIn(state);
    return state.now < until && !isExitInTransit(event, state) ? verdict : null;
  },
  usage: (state, { streak, lossesIn }) =>
    streak ? [countUsage('Losses in a row', 'trades', streak.losses, lossesIn(state).inARow)] : [],
  stricter: {
    tiers: (next, previous) =>
      [...next, ...previous].every(({ loss }) => tierMs(next, loss) >= tierMs(previous, loss)),
    streak: (next, previous) =>
      !previous ||
      (next !== undefined && next.losses <= previous.losses && next.cooldown >= previous.cooldown),
    closePositions: towards(true),
  },
});
