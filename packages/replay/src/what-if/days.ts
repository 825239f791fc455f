import { type Schedule, symbolOf, tradingDayAt } from '@riskrail/core';
import { type Moment, netOf, sizeOf, sumOf } from '../history/fills.js';
import type { Lot } from '../history/history.js';
import type { GuardedRun } from './guarded-run.js';
import type { AffectedTrade, Breach, ReplayedDay, SeenPattern } from './report.js';

/** A day's trades, each as the lots that one order closed. */
export type TradesByDay = ReadonlyMap<string, readonly (readonly Lot[])[]>;

function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** Oldest first. */
export function tradesByDay(moments: readonly Moment[], schedule: Schedule): TradesByDay {
  const days = new Map<string, Lot[][]>();
  const orders = new Map<number, Lot[]>();
  for (const { at, fills } of moments) {
    for (const { orderId, lots } of fills.filter((fill) => !fill.opens)) {
      const trade = orders.get(orderId) ?? [];
      if (trade.length === 0) addTo(days, tradingDayAt(at, schedule).date, trade);
      orders.set(orderId, trade);
      for (const lot of lots) trade.push(lot);
    }
  }
  return days;
}

function affected(
  trades: readonly (readonly Lot[])[],
  ruleOf: (lot: Lot) => string | undefined,
): AffectedTrade[] {
  return trades.flatMap((trade) => {
    const byRule = new Map<string, Lot[]>();
    for (const lot of trade) {
      const rule = ruleOf(lot);
      if (rule !== undefined) addTo(byRule, rule, lot);
    }
    return [...byRule].map(([rule, lots]) => {
      const first = lots.reduce((earliest, lot) => (lot.enteredAt < earliest.enteredAt ? lot : earliest));
      const { contractId, side, enteredAt, exitedAt } = first;
      const pnl = sumOf(lots.map(netOf));
      return { rule, symbol: symbolOf(contractId), side, size: sizeOf(lots), enteredAt, exitedAt, pnl };
    });
  });
}

/** Adds the locks that stopped a trade on a day that lists no breach of their rule, such as a session's. */
function withSilentLocks(breaches: readonly Breach[], lots: readonly Lot[], run: GuardedRun): Breach[] {
  const all = [...breaches];
  const listed = new Set(breaches.map((breach) => breach.rule));
  for (const lot of lots) {
    const lock = run.prevented.get(lot);
    if (!lock || listed.has(lock.rule)) continue;
    listed.add(lock.rule);
    all.push({ at: lot.enteredAt, rule: lock.rule, reason: lock.reason, mode: 'enforce' });
  }
  return all.sort((a, b) => a.at - b.at);
}

/** Hands out dated items, oldest first. Those of a day with entries but no exit go to the next day with trades. */
function dispenser<Item extends { readonly date: string }>(items: readonly Item[]): (date: string) => Item[] {
  let next = 0;
  return (date) => {
    const start = next;
    while (next < items.length && (items[next]?.date ?? '') <= date) next++;
    return items.slice(start, next);
  };
}

export function daysOf(
  days: TradesByDay,
  run: GuardedRun,
  patterns: readonly { readonly date: string; readonly pattern: SeenPattern }[],
): ReplayedDay[] {
  const breachesUpTo = dispenser(run.breaches);
  const patternsUpTo = dispenser(patterns);
  return [...days].map(([date, trades]) => {
    const lots = trades.flat();
    return {
      date,
      trades: trades.length,
      actualPnl: sumOf(lots.map(netOf)),
      guardedPnl: sumOf(lots.filter((lot) => !run.prevented.has(lot)).map(netOf)),
      breaches: withSilentLocks(
        breachesUpTo(date).map(({ breach }) => breach),
        lots,
        run,
      ),
      prevented: affected(trades, (lot) => run.prevented.get(lot)?.rule),
      forceClosed: affected(trades, (lot) => run.forceClosed.get(lot)),
      patterns: patternsUpTo(date).map(({ pattern }) => pattern),
    };
  });
}
