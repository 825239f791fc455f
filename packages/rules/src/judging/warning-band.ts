import { toDollars, toMicros } from '@riskrail/core';
import { share } from '../options/numbers.js';

export const warnAt = share.default(0.8).describe('The share of the limit at which to warn.');

/** The exact dollars at which a warning starts. */
export function shareOf(dollars: number, part: number): number {
  return toDollars(Math.round(toMicros(dollars) * part));
}
