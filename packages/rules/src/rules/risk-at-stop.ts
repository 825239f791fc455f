import {
  type AccountState,
  exitsOf,
  formatMoney,
  type Goal,
  type Rule,
  type StopRisk,
  stopRiskOf,
  ticksToPrice,
} from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { isSame, lower, towards } from '../define/strictness.js';
import { breach, goal, warning } from '../define/verdict.js';
import { judgeProposedRisk } from '../judging/proposed-risk.js';
import { positionKey } from '../judging/sizes.js';
import { describeExcess, type Excess, excessesOf, roomOf, type StopLimits } from '../judging/stop-limits.js';
import { dollarUsage } from '../judging/usage.js';
import { loss } from '../options/numbers.js';
import { duration, formatDuration } from '../options/times.js';
import { boolean, oneOf } from '../options/words.js';

/** Absorbs binary noise in a price divided by a tick size. */
const TICK_NOISE = 1e-9;

const RESPONSES = { warn: 'warn', reduce_size: 'cut the position', tighten_stop: 'move the stop in' };

const schema = z
  .object({
    maxPerTrade: loss.optional().describe("The most that one position's stops may lose, in dollars."),
    withinRoom: boolean
      .default(false)
      .describe(
        "All stops filling must leave the account short of its daily loss limit and above its floor's buffer.",
      ),
    requireStop: boolean.default(false).describe("Refuse a bot's entry that has no known stop."),
    enforcement: oneOf(['warn', 'reduce_size', 'tighten_stop'])
      .default('warn')
      .describe('What to do about a position that risks too much.'),
    gracePeriod: duration.prefault('5s').describe('How long a position may risk too much.'),
  })
  .refine(
    ({ maxPerTrade, withinRoom }) => maxPerTrade !== undefined || withinRoom,
    'nothing is limited: set a maximum per trade, or switch on within room',
  );

/** Since when each position has risked too much. */
type Watches = Readonly<Record<string, number>>;

function risksIn(state: AccountState): StopRisk[] {
  return state.positions.flatMap((position) => stopRiskOf(state, position) ?? []);
}

function excessesIn(state: AccountState, limits: StopLimits, rules: readonly Rule[]): Excess[] {
  if (state.positions.length === 0) return [];
  const risks = risksIn(state);
  return excessesOf(risks, limits, roomOf(state, risks, limits, rules) ?? Number.POSITIVE_INFINITY);
}

/** The nearest stops are the ones that stay. */
function reduced(state: AccountState, { position, allowed }: Excess): Goal {
  const riskOf = (size: number): number =>
    stopRiskOf(state, { ...position, size: size * Math.sign(position.size) })?.dollars ?? 0;
  let size = Math.abs(position.size) - 1;
  while (size > 0 && riskOf(size) > allowed) size--;
  return goal.reduce(position, size);
}

function tightened(state: AccountState, excess: Excess): Goal {
  const { position, allowed } = excess;
  const { instrument, size, averagePrice, mark } = position;
  if (!instrument) return reduced(state, excess);
  const direction = Math.sign(size);
  const ticks = allowed / Math.abs(size) / instrument.tickValue;
  const level = Math.ceil((direction * averagePrice) / instrument.tickSize - ticks - TICK_NOISE);
  const price = ticksToPrice(direction * level, instrument.tickSize);
  if (mark !== null && (mark - price) * direction <= 0) return goal.close(position);

  // Enforcement moves neither a trailing stop nor one that also reverses.
  const isStuck = exitsOf(state, position).stops.some(
    ({ order, exitSize, entrySize }) =>
      exitSize > 0 &&
      (entrySize > 0 || order.type === 'trailing_stop') &&
      ((order.stopPrice ?? price) - price) * direction < 0,
  );
  return isStuck ? reduced(state, excess) : goal.stop(position, price);
}

/** Limits what a position would lose at its stops: per trade, and against the room that the account has left. */
export const riskAtStop = defineRule({
  name: 'risk_at_stop',
  options: schema,
  describe({ maxPerTrade, withinRoom, requireStop, enforcement, gracePeriod }) {
    const limits = [
      maxPerTrade !== undefined && `at most ${formatMoney(maxPerTrade)} a position`,
      withinRoom && 'less than the room before a loss limit',
    ];
    const response = `after ${formatDuration(gracePeriod)} past that, ${RESPONSES[enforcement]}`;
    return `Risk ${limits.filter(Boolean).join(' and ')} at the stops; ${response}${requireStop ? '; refuse entries with no stop' : ''}`;
  },
  onQuotes: false,
  onWiderStops: true,
  memory: {} as Watches,
  remember(event, state, options, watches, rules) {
    // Between a fill's rows, its loss is counted both as realized and as risked.
    if (event.type === 'order.proposed' || !state.matched) return watches;
    const keys = excessesIn(state, options, rules).map(({ position }) => positionKey(position));
    const next = Object.fromEntries(keys.map((key) => [key, Math.min(watches[key] ?? state.now, state.now)]));
    return isSame(next, watches) ? watches : next;
  },
  evaluate(event, state, options, watches, rules) {
    if (event.type === 'order.proposed') return judgeProposedRisk(event, state, options, rules);
    if (!state.matched || Object.keys(watches).length === 0) return null;
    const overdue = excessesIn(state, options, rules).filter(
      ({ position }) => state.now - (watches[positionKey(position)] ?? state.now) >= options.gracePeriod,
    );
    if (overdue.length === 0) return null;
    const reason = overdue.map((excess) => describeExcess(excess, 'risks')).join('. ');
    const cause = overdue.map(({ position }) => positionKey(position)).join();
    if (options.enforcement === 'warn') return { ...warning(reason), cause };
    const goals = overdue.map((excess) =>
      (options.enforcement === 'reduce_size' ? reduced : tightened)(state, excess),
    );
    // A nearer stop may have gone missing on the stream.
    return { ...breach(reason, ...goals), cause, confirm: [state.id] };
  },
  usage(state, { maxPerTrade }) {
    if (maxPerTrade === undefined) return [];
    return [
      dollarUsage(
        'Risk at the stop',
        maxPerTrade,
        Math.max(0, ...risksIn(state).map(({ dollars }) => dollars)),
      ),
    ];
  },
  stricter: {
    maxPerTrade: lower,
    withinRoom: towards(true),
    requireStop: towards(true),
    enforcement: (_next, previous) => previous === 'warn',
    gracePeriod: lower,
  },
  replayGap: () => ({ judged: 'not_at_all', reason: 'Past trades do not show which stops were working' }),
});
