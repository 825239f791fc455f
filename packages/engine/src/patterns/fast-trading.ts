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

/** Returns a function to call once for each entry. It learns the account's usual pace from them. */
export function watchPace(options: PatternSettings['fastTrading']): (entry: Execution) => Finding | null {
  const windowMs = durationToMs(options.window);
  const times: number[] = [];
  let lastFastAt = Number.NEGATIVE_INFINITY;

  return (entry) => {
    const { at } = entry.first;
    times.splice(times.findLastIndex((other) => other <= at) + 1, 0, at);
    if (times.length > MAX_REMEMBERED_ENTRIES) times.shift();

    const windowStart = times.findLastIndex((other) => other <= at - windowMs) + 1;
    const entries = times.findLastIndex((other) => other <= at) + 1 - windowStart;
    if (entries < options.minEntries) return null;
    const pace = usualPace(times.slice(0, windowStart), windowMs);
    if (entries < options.factor * pace) return null;

    const sameBurst = at - lastFastAt < windowMs;
    lastFastAt = at;
    if (sameBurst) return null;
    const usual = pace === 0 ? null : Math.round(pace * 10) / 10;
    const comparison = usual === null ? '' : `; the usual is ${usual}`;
    return {
      pattern: 'fast_trading',
      orderId: entry.orderId,
      message: `Entered ${entries} times in ${describeSpan(windowMs)}${comparison}`,
      evidence: { entries, windowMs, usual, entryOrderId: entry.orderId },
    };
  };
}
