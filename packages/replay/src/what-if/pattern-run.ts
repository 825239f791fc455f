import type { Schedule } from '@riskrail/core';
import { type PatternOptions, watchPatterns } from '@riskrail/engine';
import type { Moment } from '../history/fills.js';
import { openPaperAccount } from './paper-account.js';
import type { SeenPattern } from './report.js';

const MOMENTS_PER_PROGRESS = 2_000;

/** Plays every fill as it happened, under no rule, past the watcher that live trading uses. */
export function findPatterns(
  moments: readonly Moment[],
  schedule: Schedule,
  options: PatternOptions | undefined,
  onProgress: (share: number) => void,
): { readonly date: string; readonly pattern: SeenPattern }[] {
  const watch = watchPatterns(options);
  const found: { date: string; pattern: SeenPattern }[] = [];
  const account = openPaperAccount({
    rules: [],
    schedule,
    startAt: moments[0]?.at ?? 0,
    balance: null,
    onStep(_event, before, { state: after }) {
      for (const { at, pattern, message, evidence } of watch(before, after)) {
        found.push({ date: after.day.date, pattern: { at, pattern, message, evidence } });
      }
    },
  });
  for (const [index, { at, fills }] of moments.entries()) {
    if ((index + 1) % MOMENTS_PER_PROGRESS === 0) onProgress(index / moments.length);
    for (const fill of fills) account.fill(fill, at);
  }
  return found;
}
