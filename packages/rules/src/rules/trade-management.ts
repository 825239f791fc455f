import { type AccountState, type CoverTask, type Goal, type Position, ticksToPrice } from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { lower } from '../define/strictness.js';
import { goal, type Verdict } from '../define/verdict.js';
import { holding } from '../judging/sizes.js';
import { counted } from '../judging/usage.js';
import { count, wholeNumber } from '../options/numbers.js';
import { expecting } from '../options/written.js';

/** Absorbs binary noise in a price divided by a tick size. */
const TICK_NOISE = 1e-6;

const distanceFromEntry = z.strictObject(
  { ticks: count.describe('Its distance from the average entry price.') },
  expecting('its ticks, such as { ticks: 20 }'),
);

const schema = z
  .object({
    autoStopLoss: distanceFromEntry.optional().describe('Places a stop on a position that has none.'),
    autoTakeProfit: distanceFromEntry.optional().describe('Places a target on a position that has none.'),
    autoBreakeven: z
      .strictObject(
        {
          triggerTicks: count.describe('The open profit at which the stop moves.'),
          offsetTicks: wholeNumber().default(0).describe('The profit that the moved stop keeps.'),
        },
        expecting('its trigger ticks'),
      )
      .refine(({ triggerTicks, offsetTicks }) => offsetTicks < triggerTicks, {
        path: ['offsetTicks'],
        message: 'must be less than the trigger, or the stop would lie beyond the market',
      })
      .optional()
      .describe('Moves the stop to the entry price once the position is in profit.'),
    trailingStop: z
      .strictObject(
        {
          activationTicks: wholeNumber().describe('The open profit at which the trail starts.'),
          distanceTicks: count.describe('How far the stop stays behind the best price.'),
        },
        expecting('its activation ticks and distance ticks'),
      )
      .optional()
      .describe('Keeps the stop behind the best price since entry.'),
  })
  .refine(
    (options) =>
      options.autoStopLoss ?? options.autoTakeProfit ?? options.autoBreakeven ?? options.trailingStop,
    'nothing is switched on: set an automatic stop loss, take profit or breakeven, or a trailing stop',
  );

type Options = z.output<typeof schema>;

// Prices here are levels: ticks, with a short's sign turned, so that higher is better for either side.
function levelOf(price: number, position: Position, tickSize: number): number {
  return (Math.sign(position.size) * price) / tickSize;
}

/** An average price between two ticks counts as the one in the position's favour, so a stop risks no more than asked. */
function entryLevel(position: Position, tickSize: number): number {
  return Math.ceil(levelOf(position.averagePrice, position, tickSize) - TICK_NOISE);
}

/** Where the breakeven and the trail want the stop. Minus infinity while neither has begun. */
function movedStopLevel(
  state: AccountState,
  position: Position,
  tickSize: number,
  { autoBreakeven, trailingStop }: Options,
): number {
  // After a later fill the best price may date from another average price, and a stop set by it would lie beyond
  // the market. Each quote is judged and stops only tighten, so following the mark finds the same peaks.
  const isOneFill = state.matched && position.lastFillAt <= position.heldSince;
  const best = isOneFill ? (position.bestPrice ?? position.mark) : position.mark;
  let level = Number.NEGATIVE_INFINITY;
  if (best === null) return level;
  const bestLevel = levelOf(best, position, tickSize) + TICK_NOISE;
  const profitTicks = bestLevel - levelOf(position.averagePrice, position, tickSize);
  if (autoBreakeven && profitTicks >= autoBreakeven.triggerTicks) {
    level = entryLevel(position, tickSize) + autoBreakeven.offsetTicks;
  }
  if (trailingStop && profitTicks >= trailingStop.activationTicks) {
    level = Math.max(level, Math.floor(bestLevel) - trailingStop.distanceTicks);
  }
  return level;
}

/** The best level that a task already keeps for the position, or minus infinity. */
function keptLevel(
  state: AccountState,
  position: Position,
  tickSize: number,
  type: CoverTask['type'],
  moved: boolean,
): number {
  let level = Number.NEGATIVE_INFINITY;
  for (const task of state.tasks) {
    if (task.type !== type || (moved && !task.moveExisting)) continue;
    const { id, contractId, openedAt, side } = task.position;
    const isSameOpening =
      id === position.id && openedAt === position.openedAt && contractId === position.contractId;
    if (isSameOpening && (side === 'long') === position.size > 0) {
      level = Math.max(level, Math.round(levelOf(task.price, position, tickSize)));
    }
  }
  return level;
}

function priceAt(level: number, position: Position, tickSize: number): number {
  return ticksToPrice(Math.sign(position.size) * level, tickSize);
}

function stopGoal(state: AccountState, position: Position, tickSize: number, options: Options): Goal | null {
  const moved = movedStopLevel(state, position, tickSize, options);
  const initial = entryLevel(position, tickSize) - (options.autoStopLoss?.ticks ?? Number.POSITIVE_INFINITY);
  if (moved >= initial && moved > keptLevel(state, position, tickSize, 'stop', true)) {
    return goal.stop(position, priceAt(moved, position, tickSize));
  }
  if (initial <= keptLevel(state, position, tickSize, 'stop', false)) return null;
  return { ...goal.stop(position, priceAt(initial, position, tickSize)), moveExisting: false };
}

function targetGoal(
  state: AccountState,
  position: Position,
  tickSize: number,
  options: Options,
): Goal | null {
  if (!options.autoTakeProfit || Number.isFinite(keptLevel(state, position, tickSize, 'target', false)))
    return null;
  const level = entryLevel(position, tickSize) + options.autoTakeProfit.ticks;
  return goal.target(position, priceAt(level, position, tickSize));
}

function adding(verdict: Verdict | null, position: Position, wanted: Goal | null): Verdict | null {
  if (wanted?.type !== 'stop' && wanted?.type !== 'target') return verdict;
  const isMoved = wanted.type === 'stop' && wanted.moveExisting;
  const what = isMoved
    ? `stop at ${wanted.price} or better`
    : `${wanted.type}, at ${wanted.price} if it has none`;
  const sentence = `Keeping ${holding(position)} under a ${what}`;
  if (!verdict) return { kind: 'adjust', reason: sentence, goals: [wanted] };
  return { kind: 'adjust', reason: `${verdict.reason}. ${sentence}`, goals: [...verdict.goals, wanted] };
}

/** Places missing stops and targets, moves the stop to breakeven, and trails it. Stops only ever tighten. */
export const tradeManagement = defineRule({
  name: 'trade_management',
  options: schema,
  describe({ autoStopLoss, autoTakeProfit, autoBreakeven, trailingStop }) {
    const ticks = (amount: number): string => counted(amount, 'tick');
    const parts = [
      autoStopLoss && `a stop ${ticks(autoStopLoss.ticks)} away`,
      autoTakeProfit && `a target ${ticks(autoTakeProfit.ticks)} away`,
      autoBreakeven &&
        `a stop at entry plus ${ticks(autoBreakeven.offsetTicks)} from ${ticks(autoBreakeven.triggerTicks)} of profit`,
      trailingStop &&
        `a stop trailing by ${ticks(trailingStop.distanceTicks)} from ${ticks(trailingStop.activationTicks)} of profit`,
    ];
    return `Give each position ${parts.filter(Boolean).join(', ')}`;
  },
  onQuotes: ({ autoBreakeven, trailingStop }) => autoBreakeven !== undefined || trailingStop !== undefined,
  evaluate(event, state, options) {
    if (event.type === 'order.proposed') return null;
    let verdict: Verdict | null = null;
    for (const position of state.positions) {
      if (!position.instrument) continue;
      verdict = adding(verdict, position, stopGoal(state, position, position.instrument.tickSize, options));
      verdict = adding(verdict, position, targetGoal(state, position, position.instrument.tickSize, options));
    }
    return verdict;
  },
  stricter: {
    autoStopLoss: (next, previous) => lower(next?.ticks, previous?.ticks),
    autoTakeProfit: (next, previous) => lower(next?.ticks, previous?.ticks),
    autoBreakeven: (next, previous) =>
      lower(next?.triggerTicks, previous?.triggerTicks) &&
      (next?.offsetTicks ?? 0) >= (previous?.offsetTicks ?? 0),
    trailingStop: (next, previous) =>
      lower(next?.activationTicks, previous?.activationTicks) &&
      lower(next?.distanceTicks, previous?.distanceTicks),
  },
  replayGap: () => ({
    judged: 'not_at_all',
    reason: 'Past trades show neither stops nor the prices between fills',
  }),
});
