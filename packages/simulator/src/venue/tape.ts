import type { Bar, PastPrices } from './past-prices.js';
import { type WireRecord, wireTime } from './wire.js';

export interface BarQuery {
  startTime: number;
  endTime: number;
  unit: number;
  unitNumber: number;
  limit: number;
  includePartialBar: boolean;
}

export const BAR_UNIT = { second: 1, minute: 2, hour: 3, day: 4, week: 5, month: 6, tick: 7 } as const;

const DAY_MS = 86_400_000;
const UNIT_MS = [0, 1000, 60_000, 3_600_000, DAY_MS, 7 * DAY_MS];
const FIRST_SUNDAY = 3 * DAY_MS;
const KEPT_SECONDS = 86_400;
const KEPT_TICKS = 20_000;

/** A contract's recent prices, from which bars of any length are built. */
export class Tape {
  readonly #seconds: Bar[] = [];
  readonly #ticks: Bar[] = [];

  record(at: number, price: number, volume: number): void {
    const tick = { at, o: price, h: price, l: price, c: price, v: volume };
    append(this.#ticks, tick, KEPT_TICKS);
    const second = at - (at % 1000);
    const current = this.#seconds.at(-1);
    if (current && current.at >= second) extend(current, tick);
    else append(this.#seconds, { ...tick, at: second }, KEPT_SECONDS);
  }

  /** Newest first, as the gateway sends them. */
  bars(query: BarQuery, now: number, past: PastPrices): WireRecord[] {
    const bars = query.unit === BAR_UNIT.tick ? this.#tickBars(query) : this.#timeBars(query, now, past);
    return bars
      .slice(-query.limit)
      .reverse()
      .map(({ at, ...prices }) => ({ t: wireTime(at), ...prices }));
  }

  #timeBars(query: BarQuery, now: number, past: PastPrices): Bar[] {
    const from = periodStart(query.startTime, query);
    const unfinishedFrom = query.includePartialBar ? Number.POSITIVE_INFINITY : periodStart(now, query);
    const until = Math.min(query.endTime, unfinishedFrom - 1);
    const bars = query.startTime < past.endsAt ? pastBars(past, query, from, until) : [];
    for (const second of this.#seconds) {
      if (second.at < from || second.at > until) continue;
      const at = periodStart(second.at, query);
      const current = bars.at(-1);
      if (current?.at === at) extend(current, second);
      else bars.push({ ...second, at });
    }
    return bars;
  }

  #tickBars({ startTime, endTime, unitNumber, includePartialBar }: BarQuery): Bar[] {
    const ticks = this.#ticks.filter(({ at }) => at >= startTime && at <= endTime);
    const bars: Bar[] = [];
    for (const [index, tick] of ticks.entries()) {
      const current = bars.at(-1);
      if (current && index % unitNumber !== 0) extend(current, tick);
      else bars.push({ ...tick });
    }
    if (!includePartialBar && ticks.length % unitNumber !== 0) bars.pop();
    return bars;
  }
}

/** Oldest first, and no more than the query's limit. */
function pastBars(past: PastPrices, query: BarQuery, from: number, until: number): Bar[] {
  const bars: Bar[] = [];
  for (const part of past.newestFirst(from, until, query.unit === BAR_UNIT.second)) {
    const earlier = { ...part, at: periodStart(part.at, query) };
    const later = bars.at(-1);
    if (later?.at === earlier.at) {
      extend(earlier, later);
      bars.pop();
    }
    if (bars.length === query.limit) break;
    bars.push(earlier);
  }
  return bars.reverse().map((bar) => past.inPrices(bar));
}

function periodStart(at: number, { unit, unitNumber }: BarQuery): number {
  const unitMs = UNIT_MS[unit];
  if (unitMs === undefined) {
    const date = new Date(at);
    const months = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
    return Date.UTC(1970, Math.floor(months / unitNumber) * unitNumber);
  }
  const origin = unit === BAR_UNIT.week ? FIRST_SUNDAY : 0;
  const periodMs = unitMs * unitNumber;
  return origin + Math.floor((at - origin) / periodMs) * periodMs;
}

function extend(bar: Bar, next: Bar): void {
  bar.h = Math.max(bar.h, next.h);
  bar.l = Math.min(bar.l, next.l);
  bar.c = next.c;
  bar.v += next.v;
}

/** Trims in bulk, so that a long run pays for it rarely. */
function append(bars: Bar[], bar: Bar, kept: number): void {
  if (bars.push(bar) >= kept * 2) bars.splice(0, kept);
}
