import type { Execution } from '@riskrail/core';
import { describeSpan, type Finding } from './finding.js';
import { durationToMs, type PatternSettings } from './options.js';

const MAX_REMEMBERED_ENTRIES = 500;

/** The mean number of entries in the windows that had any. 0 when there were none. */
function usualPace(times: readonly number[], windowMs: number): number {
  let windows = 0;
  let windowEnd = Number.NEGATIVE_INFINITY;
  for (const at of times) {
    if (at < windowEnd) continue;
    windows++;
    windowEnd = at + windowMs;
  }
  return windows === 0 ? 0 : times.length / windows;
}

/** What is known of an account's pace: the times of its latest entries, and when it was last fast. */
export type Pace = { readonly times: readonly number[]; readonly lastFastAt: number | null };

export const NO_PACE: Pace = { times: [], lastFastAt: null };

/** Takes in one entry. A burst is found once. */
export function paceAfter(
  before: Pace,
  entry: Execution,
  options: PatternSettings['fastTrading'],
): { readonly pace: Pace; readonly finding: Finding | null } {
  const windowMs = durationToMs(options.window);
  const { at } = entry.first;
  const place = before.times.findLastIndex((other) => other <= at) + 1;
  const times = before.times.toSpliced(place, 0, at).slice(-MAX_REMEMBERED_ENTRIES);

  const windowStart = times.findLastIndex((other) => other <= at - windowMs) + 1;
  const entries = times.findLastIndex((other) => other <= at) + 1 - windowStart;
  const mean = entries < options.minEntries ? null : usualPace(times.slice(0, windowStart), windowMs);
  if (mean === null || entries < options.factor * mean) return { pace: { ...before, times }, finding: null };

  const pace = { times, lastFastAt: at };
  if (before.lastFastAt !== null && at - before.lastFastAt < windowMs) return { pace, finding: null };
  const usual = mean === 0 ? null : Math.round(mean * 10) / 10;
  const comparison = usual === null ? '' : `; the usual is ${usual}`;
  const message = `Entered ${entries} times in ${describeSpan(windowMs)}${comparison}`;
  const evidence = { entries, windowMs, usual, entryOrderId: entry.orderId };
  return { pace, finding: { pattern: 'fast_trading', orderId: entry.orderId, message, evidence } };
}
