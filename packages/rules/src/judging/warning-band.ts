import { toDollars, toMicros } from '@riskrail/core';
import { type Verdict, warning } from '../define/verdict.js';
import { share } from '../options/numbers.js';

const MAX_REMEMBERED_WARNINGS = 512;

export const warnAt = share.default(0.8).describe('The share of the limit at which to warn.');

/** The exact dollars at which a warning starts. */
export function shareOf(dollars: number, part: number): number {
  return toDollars(Math.round(toMicros(dollars) * part));
}

/**
 * Makes the warning for a figure. Near a limit every quote asks for one, and prices keep returning to the same few
 * ticks, so each sentence is written once.
 */
export function warningsBy(reasonFor: (figure: number) => string): (figure: number) => Verdict {
  const written = new Map<number, Verdict>();
  return (figure) => {
    const known = written.get(figure);
    if (known) return known;
    if (written.size >= MAX_REMEMBERED_WARNINGS) written.clear();
    const verdict = warning(reasonFor(figure));
    written.set(figure, verdict);
    return verdict;
  };
}
