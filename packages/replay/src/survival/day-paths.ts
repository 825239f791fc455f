import { type Schedule, toMicros, tradingDayAt } from '@riskrail/core';
import { type Moment, netOf } from '../history/fills.js';
import type { Lot } from '../history/history.js';

/** What one fill did to the balance. */
interface Change {
  readonly at: number;
  readonly opens: boolean;
  readonly lots: readonly Lot[];
}

/** A trading day's way from its first fill to its last. A lot belongs, whole, to the day of its exit. */
export interface DayPath {
  readonly date: string;
  readonly changes: readonly Change[];
}

/** Half of a lot's costs are paid at its entry. */
export function bookedFor(lots: readonly Lot[], opens: boolean): number {
  return lots.reduce((sum, lot) => {
    const atEntry = -toMicros(lot.costs / 2);
    return sum + (opens ? atEntry : toMicros(netOf(lot)) - atEntry);
  }, 0);
}

/** The days on which trades were closed, oldest first. */
export function dayPathsOf(moments: readonly Moment[], schedule: Schedule): DayPath[] {
  const paths: { date: string; changes: Change[] }[] = [];
  const pathOf = new Map<Lot, (typeof paths)[number]>();
  let dayEnd = 0;
  for (const { at, fills } of moments) {
    for (const { lots } of fills.filter((fill) => !fill.opens)) {
      if (at >= dayEnd) {
        const { date, end } = tradingDayAt(at, schedule);
        paths.push({ date, changes: [] });
        dayEnd = end;
      }
      const path = paths.at(-1);
      if (path) for (const lot of lots) pathOf.set(lot, path);
    }
  }
  for (const { at, fills } of moments) {
    for (const { opens, lots } of fills) {
      for (const path of new Set(lots.map((lot) => pathOf.get(lot)))) {
        path?.changes.push({ at, opens, lots: lots.filter((lot) => pathOf.get(lot) === path) });
      }
    }
  }
  return paths;
}

/** The same days, those that are left empty included. */
export function without(paths: readonly DayPath[], prevented: { has(lot: Lot): boolean }): DayPath[] {
  return paths.map(({ date, changes }) => ({
    date,
    changes: changes
      .map((change) => ({ ...change, lots: change.lots.filter((lot) => !prevented.has(lot)) }))
      .filter(({ lots }) => lots.length > 0),
  }));
}
