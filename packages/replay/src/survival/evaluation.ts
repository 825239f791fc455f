import { lockLineOf, type Outcome, outcomeOf, playDay, type Standing, standingAt } from './attempt.js';
import type { DayPath } from './day-paths.js';
import { crossed, type Span, spanOf } from './spans.js';
import { type BalanceRules, NO_BALANCE_RULES, type Terms } from './terms.js';

/** How many of the attempts, one from each day with trades, ended each way. */
export interface StartCounts {
  readonly passed: number;
  readonly failed: number;
  readonly open: number;
}

export interface EvaluationResult {
  /** Of the attempt from the first day. */
  readonly outcome: 'passed' | 'failed' | 'open';
  /** The trading day on which it passed or failed. */
  readonly date: string | null;
  readonly starts: StartCounts;
}

export interface AttemptEnd {
  readonly outcome: Outcome;
  readonly date: string | null;
  /** The days with trades that it took. */
  readonly days: number;
}

const OPEN: AttemptEnd = { outcome: 'open', date: null, days: 0 };

function attempt(
  all: Span | null,
  start: number,
  opening: Standing,
  terms: Terms,
  rules: BalanceRules,
): AttemptEnd {
  const ahead = all ? [all] : [];
  let standing = opening;
  for (let span = ahead.pop(); span; span = ahead.pop()) {
    if (span.to <= start) continue;
    const after = span.from >= start ? crossed(standing, span, terms, rules) : null;
    if (after) {
      standing = after;
    } else if ('date' in span.content) {
      const played = playDay(standing, span.content, terms, rules);
      const outcome = outcomeOf(standing, played, terms);
      if (outcome !== 'open') return { outcome, date: span.content.date, days: span.to - start };
      standing = played.standing;
      // Below a floor of the trader's own that is tighter than the firm's, every later day is locked.
      if (standing.profit <= lockLineOf(standing, rules)) return OPEN;
    } else {
      ahead.push(span.content[1], span.content[0]);
    }
  }
  return OPEN;
}

/** Days whose trades are already settled, from an account that has made `profit` so far. */
export function firstAttempt(days: readonly DayPath[], profit: number, terms: Terms): AttemptEnd {
  return attempt(spanOf(days), 0, standingAt(profit), terms, NO_BALANCE_RULES);
}

/** A new account on each day after the first. */
export function laterAttempts(days: readonly DayPath[], terms: Terms, rules: BalanceRules): AttemptEnd[] {
  const all = spanOf(days);
  return days.slice(1).map((_day, index) => attempt(all, index + 1, standingAt(0), terms, rules));
}

export function resultOfAttempts(endings: readonly AttemptEnd[]): EvaluationResult {
  const count = (outcome: Outcome): number => endings.filter((each) => each.outcome === outcome).length;
  const { outcome, date } = endings[0] ?? OPEN;
  return { outcome, date, starts: { passed: count('passed'), failed: count('failed'), open: count('open') } };
}

/** Null when none passed. */
export function medianDaysToPass(endings: readonly AttemptEnd[]): number | null {
  const days = endings.flatMap((each) => (each.outcome === 'passed' ? each.days : [])).sort((a, b) => a - b);
  const [lower, upper] = [days[Math.ceil(days.length / 2) - 1], days[Math.floor(days.length / 2)]];
  return lower === undefined || upper === undefined ? null : (lower + upper) / 2;
}
