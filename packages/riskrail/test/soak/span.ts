/** A figure that the records pin down only so far, as a wide book does a price. */
export interface Span {
  readonly low: number;
  readonly high: number;
}

/** Whether all of a span is past a limit, or only part of it. */
export type Certainty = 'certain' | 'possible';

/** Sums here are floats, and no two real amounts are this close. */
const ROUNDING = 1e-4;

export const exactly = (value: number): Span => ({ low: value, high: value });

export function hull(first: Span, second: Span): Span {
  return { low: Math.min(first.low, second.low), high: Math.max(first.high, second.high) };
}

export function plus(first: Span, second: Span): Span {
  return { low: first.low + second.low, high: first.high + second.high };
}

export function minus(first: Span, second: Span): Span {
  return { low: first.low - second.high, high: first.high - second.low };
}

/** `factor * span + offset`. */
export function scaled({ low, high }: Span, factor: number, offset = 0): Span {
  return hull(exactly(low * factor + offset), exactly(high * factor + offset));
}

export function atMost({ low, high }: Span, limit: number): Certainty | null {
  if (low > limit + ROUNDING) return null;
  return high <= limit + ROUNDING ? 'certain' : 'possible';
}

export function atLeast(span: Span, limit: number): Certainty | null {
  return atMost(scaled(span, -1), -limit);
}
