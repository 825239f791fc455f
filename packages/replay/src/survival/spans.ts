/**
 * An attempt that stays open would walk every later day, and there is one for each day. So runs of days are summed up
 * in a tree, and an attempt crosses in one step any run in which it can neither end nor be locked.
 */
import { floorOf, profitToPass, type Standing } from './attempt.js';
import { bookedFor, type DayPath } from './day-paths.js';
import type { BalanceRules, Terms } from './terms.js';

/** A run of days, with its figures measured from its own start. */
export interface Span {
  /** The place of its first day, and of the day after its last. */
  readonly from: number;
  readonly to: number;
  readonly result: number;
  readonly lowest: number;
  readonly highest: number;
  readonly bestClose: number;
  readonly bestDay: number;
  /** The deepest fall from the end of a day, or from the start. */
  readonly deepestFall: number;
  readonly content: DayPath | readonly [Span, Span];
}

function spanOfDay(day: DayPath, from: number): Span {
  let [result, lowest, highest] = [0, 0, 0];
  for (const { lots, opens } of day.changes) {
    result += bookedFor(lots, opens);
    lowest = Math.min(lowest, result);
    highest = Math.max(highest, result);
  }
  const bestClose = Math.max(0, result);
  return {
    from,
    to: from + 1,
    result,
    lowest,
    highest,
    bestClose,
    bestDay: result,
    deepestFall: -lowest,
    content: day,
  };
}

function joined(first: Span, second: Span): Span {
  const fallAcross = first.bestClose - (first.result + second.lowest);
  return {
    from: first.from,
    to: second.to,
    result: first.result + second.result,
    lowest: Math.min(first.lowest, first.result + second.lowest),
    highest: Math.max(first.highest, first.result + second.highest),
    bestClose: Math.max(first.bestClose, first.result + second.bestClose),
    bestDay: Math.max(first.bestDay, second.bestDay),
    deepestFall: Math.max(first.deepestFall, second.deepestFall, fallAcross),
    content: [first, second],
  };
}

/** Null when there are no days. */
export function spanOf(days: readonly DayPath[], from = 0, to = days.length): Span | null {
  const day = days[from];
  if (!day) return null;
  if (to - from === 1) return spanOfDay(day, from);
  const middle = Math.floor((from + to) / 2);
  const [first, second] = [spanOf(days, from, middle), spanOf(days, middle, to)];
  return first && second && joined(first, second);
}

/** Whether the profit stays more than `margin` above a floor that trails by `maxLoss`. */
function staysAbove({ profit, peak }: Standing, span: Span, maxLoss: number, margin: number): boolean {
  const lowest = profit + span.lowest;
  return lowest > margin || Math.max(peak - lowest, span.deepestFall) < maxLoss - margin;
}

function staysUnlocked(standing: Standing, span: Span, { drawdown }: BalanceRules): boolean {
  if (!drawdown || staysAbove(standing, span, drawdown.maxLoss, drawdown.buffer)) return true;
  // A day that starts inside the buffer is locked only halfway to the floor.
  const room = standing.profit - floorOf(standing, drawdown.maxLoss);
  const mostRoom = room + span.bestClose;
  return mostRoom <= drawdown.buffer && room + span.lowest > mostRoom / 2;
}

/** The standing after the span, or null when something may happen within it. */
export function crossed(standing: Standing, span: Span, terms: Terms, rules: BalanceRules): Standing | null {
  const { profit, peak, bestDay } = standing;
  const highest = profit + (rules.locksPass ? span.highest : span.bestClose);
  const isQuiet =
    highest < profitToPass(bestDay, terms) &&
    staysAbove(standing, span, terms.maxLoss, 0) &&
    staysUnlocked(standing, span, rules);
  if (!isQuiet) return null;
  return {
    profit: profit + span.result,
    peak: Math.max(peak, profit + span.bestClose),
    bestDay: Math.max(bestDay, span.bestDay),
  };
}
