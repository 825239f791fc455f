import type { AccountState, Execution, FillMark } from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { higher, lower, towards } from '../define/strictness.js';
import { breach, goal, type Verdict } from '../define/verdict.js';
import { perExecutions } from '../judging/per-executions.js';
import { counted, countUsage } from '../judging/usage.js';
import { count } from '../options/numbers.js';
import { formatDuration, positiveDuration } from '../options/times.js';
import { oneOf } from '../options/words.js';
import { expecting } from '../options/written.js';

const LIMITS = 'a limit per minute, per hour or per session';

const schema = z.object({
  limits: z
    .strictObject(
      {
        perMinute: count.optional().describe('The most trades in any 60 seconds.'),
        perHour: count.optional().describe('The most trades in any 60 minutes.'),
        perSession: count.optional().describe('The most trades in a trading day.'),
      },
      expecting(LIMITS),
    )
    .refine((limits) => Object.values(limits).some(Boolean), `needs a value: write ${LIMITS}`)
    .describe('Any of the three limits.'),
  cooldowns: z
    .strictObject({
      perMinute: positiveDuration
        .prefault('60s')
        .describe('The pause after going over the limit per minute.'),
      perHour: positiveDuration.prefault('30m').describe('The pause after going over the limit per hour.'),
    })
    .prefault({})
    .describe("How long each pause lasts. The session limit's lasts until the trading day ends."),
  count: oneOf(['entries', 'all'])
    .default('entries')
    .describe('Count orders that open or add, or exits too.'),
});

type Options = z.output<typeof schema>;

interface Period {
  readonly name: 'minute' | 'hour' | 'session';
  readonly limit: number;
  /** Both are null for the session, which is the trading day. */
  readonly windowMs: number | null;
  readonly cooldownMs: number | null;
}

interface Pace {
  readonly periods: readonly Period[];
  readonly countsExits: boolean;
}

/** The latest unbroken run of trades that went over. */
interface Overrun {
  readonly until: number;
  readonly from: FillMark;
  readonly orderId: number;
  readonly period: Period;
  readonly trades: number;
}

function paceOf({ limits, cooldowns, count }: Options): Pace {
  const periods = [
    { name: 'minute', limit: limits.perMinute, windowMs: 60_000, cooldownMs: cooldowns.perMinute },
    { name: 'hour', limit: limits.perHour, windowMs: 3_600_000, cooldownMs: cooldowns.perHour },
    { name: 'session', limit: limits.perSession, windowMs: null, cooldownMs: null },
  ] as const;
  return {
    periods: periods.flatMap(({ limit, ...period }) => (limit === undefined ? [] : [{ ...period, limit }])),
    countsExits: count === 'all',
  };
}

function counts(execution: Execution, pace: Pace): boolean {
  return !execution.ours && (pace.countsExits || execution.opened > 0);
}

/** The first millisecond of the period that ends at a time. A trade exactly 60 s old has left the minute. */
function startOf(period: Period, at: number, dayStart: number): number {
  return period.windowMs === null ? dayStart : at - period.windowMs + 1;
}

/** A search by halves, so that the gate's cost does not grow with the day's trades. */
function countSince(trades: readonly Execution[], start: number): number {
  let [low, high] = [0, trades.length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if ((trades[middle]?.first.at ?? start) < start) low = middle + 1;
    else high = middle;
  }
  return trades.length - low;
}

function findOverrun(trades: readonly Execution[], day: AccountState['day'], pace: Pace): Overrun | null {
  const windows = pace.periods.map((period) => ({ period, oldest: 0 }));
  let overrun: Overrun | null = null;
  let runEndedAt = -1;
  for (const [index, { first, orderId }] of trades.entries()) {
    for (const window of windows) {
      const { period } = window;
      const start = startOf(period, first.at, day.start);
      while ((trades[window.oldest]?.first.at ?? start) < start) window.oldest++;
      const inWindow = index - window.oldest + 1;
      if (inWindow <= period.limit) continue;

      const until = period.cooldownMs === null ? day.end : first.at + period.cooldownMs;
      const continues: boolean = runEndedAt >= index - 1 && first.at < (overrun?.until ?? 0);
      const from: FillMark = overrun && continues ? overrun.from : first;
      const longest: Omit<Overrun, 'from' | 'orderId'> =
        overrun && overrun.until > until ? overrun : { until, period, trades: inWindow };
      overrun = { ...longest, from, orderId };
      runEndedAt = index;
    }
  }
  return overrun;
}

function tradesIn(period: Period, trades: number, pace: Pace): string {
  const noun = pace.countsExits ? counted(trades, 'trade') : counted(trades, 'entry', 'entries');
  return `${noun} ${{ minute: 'in a minute', hour: 'in an hour', session: 'in a trading day' }[period.name]}`;
}

function breachOf({ until, from, orderId, period, trades }: Overrun, pace: Pace): Verdict {
  const reason = `${tradesIn(period, trades, pace)}; the limit is ${period.limit}`;
  return { ...breach(reason, goal.cooldown(until, { from })), cause: String(orderId) };
}

/** The entries would be the newest trades, so only the periods that end now can hold them. */
function judgeProposal(
  state: AccountState,
  made: readonly Execution[],
  entries: number,
  pace: Pace,
): Verdict | null {
  for (const period of pace.periods) {
    const trades = countSince(made, startOf(period, state.now, state.day.start)) + entries;
    if (trades <= period.limit) continue;
    const until = period.cooldownMs === null ? state.day.end : state.now + period.cooldownMs;
    const reason = `Would make ${tradesIn(period, trades, pace)}; the limit is ${period.limit}`;
    return { ...breach(reason, goal.cooldown(until)), cause: 'proposed' };
  }
  return null;
}

/** Limits trades per minute, hour and trading day. The entry that goes over is taken back, and a cooldown starts. */
export const tradeFrequencyLimit = defineRule({
  name: 'trade_frequency_limit',
  options: schema,
  prepare(options) {
    const pace = paceOf(options);
    const tradesOf = perExecutions(({ executions }) => executions.filter((each) => counts(each, pace)));
    return {
      pace,
      tradesOf,
      overrunIn: perExecutions((state) => findOverrun(tradesOf(state), state.day, pace)),
    };
  },
  describe(options) {
    const pace = paceOf(options);
    const limits = pace.periods.map((period) => {
      const pause =
        period.cooldownMs === null ? 'until the next one' : `for ${formatDuration(period.cooldownMs)}`;
      return `${tradesIn(period, period.limit, pace)} (then pause ${pause})`;
    });
    return `Make at most ${limits.join(', ')}`;
  },
  onQuotes: false,
  evaluate(event, state, { pace, tradesOf, overrunIn }) {
    if (event.type === 'order.proposed')
      return judgeProposal(state, tradesOf(event.gate?.current ?? state), event.gate?.entries ?? 0, pace);
    const overrun = overrunIn(state);
    return overrun && state.now < overrun.until ? breachOf(overrun, pace) : null;
  },
  usage: (state, { pace, tradesOf }) =>
    pace.periods.map((period) => {
      const used = countSince(tradesOf(state), startOf(period, state.now, state.day.start));
      return countUsage(`Trades per ${period.name}`, 'trades', period.limit, used);
    }),
  stricter: {
    limits: (next, previous) =>
      lower(next.perMinute, previous.perMinute) &&
      lower(next.perHour, previous.perHour) &&
      lower(next.perSession, previous.perSession),
    cooldowns: (next, previous) =>
      higher(next.perMinute, previous.perMinute) && higher(next.perHour, previous.perHour),
    count: towards('all'),
  },
});
