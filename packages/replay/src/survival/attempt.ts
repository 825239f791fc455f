/** One account's way through the firm's terms, a day at a time. */
import type { Lot } from '../history/history.js';
import { bookedFor, type DayPath } from './day-paths.js';
import type { BalanceRules, Terms } from './terms.js';

/** Where an account stands between two days, measured from its starting balance. */
export interface Standing {
  readonly profit: number;
  /** The best end-of-day profit. */
  readonly peak: number;
  readonly bestDay: number;
}

export interface PlayedDay {
  readonly standing: Standing;
  /** The lowest profit that the day's closed trades show. */
  readonly lowest: number;
}

export type Outcome = 'passed' | 'failed' | 'open';

export const standingAt = (profit: number): Standing => ({ profit, peak: Math.max(0, profit), bestDay: 0 });

export const floorOf = ({ peak }: Standing, maxLoss: number): number => Math.min(0, peak - maxLoss);

export function profitToPass(bestDay: number, { target, consistency }: Terms): number {
  if (target === null) return Number.POSITIVE_INFINITY;
  return consistency === null ? target : Math.max(target, Math.round(bestDay / consistency));
}

/** Where `trailing_drawdown` locks a day that starts here. */
export function lockLineOf(standing: Standing, { drawdown }: BalanceRules): number {
  if (!drawdown) return Number.NEGATIVE_INFINITY;
  const floor = floorOf(standing, drawdown.maxLoss);
  const room = standing.profit - floor;
  return floor + (room > drawdown.buffer ? drawdown.buffer : Math.max(0, room / 2));
}

/** As in the replay itself, a lock prevents later entries, and what is open by then keeps its real result. */
export function playDay(start: Standing, { changes }: DayPath, terms: Terms, rules: BalanceRules): PlayedDay {
  const line = lockLineOf(start, rules);
  const locksAt = (profit: number): boolean =>
    profit <= line ||
    (rules.locksPass && profit >= profitToPass(Math.max(start.bestDay, profit - start.profit), terms));
  const prevented = new Set<Lot>();
  let { profit } = start;
  let lowest = profit;
  let isLocked = locksAt(profit);

  for (const [index, { at, opens, lots }] of changes.entries()) {
    if (opens && isLocked) for (const lot of lots) prevented.add(lot);
    profit += bookedFor(prevented.size === 0 ? lots : lots.filter((lot) => !prevented.has(lot)), opens);
    isLocked ||= locksAt(profit);
    // The order of the fills within an instant is not known, so only their sum can fail an account.
    if (changes[index + 1]?.at !== at) lowest = Math.min(lowest, profit);
  }
  const bestDay = Math.max(start.bestDay, profit - start.profit);
  return { standing: { profit, peak: Math.max(start.peak, profit), bestDay }, lowest };
}

/** The floor holds at every moment. A pass counts at the end of a day. */
export function outcomeOf(start: Standing, { standing, lowest }: PlayedDay, terms: Terms): Outcome {
  if (lowest <= floorOf(start, terms.maxLoss)) return 'failed';
  return standing.profit >= profitToPass(standing.bestDay, terms) ? 'passed' : 'open';
}
