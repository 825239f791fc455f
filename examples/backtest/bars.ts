import type { PriceBar } from 'riskrail';

export const BAR_MS = 60_000;
const TICK = 0.25;

export interface Bar extends PriceBar {
  readonly endsAt: number;
}

/** Roughly the exchange's week, in UTC: it is shut from 21:00 to 23:00 each day, and from Friday to Sunday night. */
function isOpen(at: number): boolean {
  const time = new Date(at);
  const [day, hour] = [time.getUTCDay(), time.getUTCHours()];
  return hour === 23 ? day <= 4 : hour < 21 && day >= 1 && day <= 5;
}

/** A seeded random walk. Put your own bars here. */
export function* randomBars(start: number, days: number): Generator<Bar> {
  let seed = 7;
  function ticksUpTo(most: number): number {
    seed = (seed * 48_271) % 2_147_483_647;
    return (seed % (most + 1)) * TICK;
  }

  let close = 21_000;
  for (let at = start; at < start + days * 86_400_000; at += BAR_MS) {
    if (!isOpen(at)) continue;
    const open = close;
    close = open + ticksUpTo(40) - ticksUpTo(40);
    const [high, low] = [Math.max(open, close) + ticksUpTo(8), Math.min(open, close) - ticksUpTo(8)];
    yield { endsAt: at + BAR_MS, open, high, low, close };
  }
}
