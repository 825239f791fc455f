import { defineRule } from '../define/define-rule.js';
import { higher, keepsAll, towards } from '../define/strictness.js';
import { breach, goal, type Verdict } from '../define/verdict.js';
import { forbiddenInPlay } from '../judging/symbols-in-play.js';
import { counted, countUsage } from '../judging/usage.js';
import { unknownSymbolWarnings } from '../options/lists.js';
import { closeAhead, closingWarning } from '../session/closing.js';
import { type SessionOptions, sessionSchema, type Window } from '../session/session-options.js';
import { type Session, sessionsOf, shutReason } from '../session/session-state.js';

const NAME = 'session_block_outside';

function symbolLocks(symbols: readonly string[], session: Session): Verdict {
  const reasons = symbols.map((symbol) => `${symbol}: ${shutReason(session.spellOf(symbol), session.zone)}`);
  const locks = symbols.map((symbol) =>
    goal.lockout(session.spellOf(symbol).opensAt, { symbol, standing: true }),
  );
  return { ...breach(reasons.join('. '), ...locks), cause: symbols.toSorted().join() };
}

function isWithin(inner: Window, outer: Window): boolean {
  const [innerCrosses, outerCrosses] = [inner.start > inner.end, outer.start > outer.end];
  const startsInside = innerCrosses === outerCrosses ? inner.start >= outer.start : outerCrosses;
  return startsInside && inner.end <= outer.end;
}

function opensNoWider(next: SessionOptions, previous: SessionOptions): boolean {
  const hoursOf = (symbol: string, options: SessionOptions): readonly Window[] =>
    options.instruments[symbol] ?? [options];
  const listedFit = Object.keys({ ...next.instruments, ...previous.instruments }).every((symbol) =>
    hoursOf(symbol, next).every((inner) => hoursOf(symbol, previous).some((outer) => isWithin(inner, outer))),
  );
  return listedFit && isWithin(next, previous);
}

function hoursNoWider(
  _next: unknown,
  _previous: unknown,
  next: SessionOptions,
  previous: SessionOptions,
): boolean {
  return opensNoWider(next, previous);
}

/** Someone who writes 8:30 to 3:10 means the afternoon, and would be given nearly 19 hours. */
function afternoonWarnings(windows: readonly Window[]): string[] {
  return windows
    .filter(({ start, end }) => start > end && start < '13:00' && end >= '01:00' && end < '07:00')
    .map(({ start, end }) => `${start} to ${end} runs through the night; did you mean ${end.slice(1)} PM?`);
}

/** Locks the account, or single symbols, out of the market outside trading hours, on holidays and in blackouts. */
export const sessionBlockOutside = defineRule({
  name: NAME,
  options: sessionSchema,
  prepare: sessionsOf,
  describe({ start, end, timezone, days, instruments, respectHolidays, blackouts }) {
    const dayNames = days.map((day) => day.replace(/^./, (initial) => initial.toUpperCase())).join(' ');
    const symbols = Object.keys(instruments);
    const parts = [
      `Trade only ${start}-${end} ${timezone ?? "in the trading day's zone"}, ${dayNames.replace(/^Mon Tue Wed Thu Fri$/, 'Mon-Fri')}`,
      respectHolidays && 'holidays observed',
      symbols.length > 0 && `other hours for ${symbols.join(', ')}`,
      blackouts.length > 0 && counted(blackouts.length, 'blackout'),
    ];
    return parts.filter(Boolean).join('; ');
  },
  warnings: (options) => [
    ...unknownSymbolWarnings(Object.keys(options.instruments)),
    ...afternoonWarnings([options, ...Object.values(options.instruments).flat()]),
  ],
  onQuotes: false,
  needs: ({ instruments }) => (Object.keys(instruments).length > 0 ? ['symbols'] : []),
  // The close that was last announced, so that a scalper's every entry does not announce it again.
  memory: null as number | null,
  remember: (_event, state, sessionIn, announced) => closeAhead(state, sessionIn(state)) ?? announced,
  discover: (state, sessionIn, closesAt) =>
    closesAt === null ? null : { news: [closingWarning(state, sessionIn(state), closesAt)] },
  outlook(state, sessionIn) {
    const closesAt = closeAhead(state, sessionIn(state));
    return closesAt === null ? {} : { warnings: [closingWarning(state, sessionIn(state), closesAt)] };
  },
  evaluate(event, state, sessionIn) {
    const session = sessionIn(state);
    if (session.isAllOpen) return null;
    if (session.allShut) return session.allShut;
    const symbols = forbiddenInPlay(NAME, event, state, session);
    return symbols && symbolLocks(symbols, session);
  },
  usage(state, sessionIn) {
    const { from, until, why } = sessionIn(state).general;
    const seconds = (ms: number): number => Math.floor(ms / 1_000);
    return why === null
      ? [countUsage('Session', 'seconds', seconds(until - from), seconds(state.now - from))]
      : [];
  },
  stricter: {
    start: hoursNoWider,
    end: hoursNoWider,
    instruments: hoursNoWider,
    days: (next, previous) => keepsAll(previous, next),
    respectHolidays: towards(true),
    earlyCloseMargin: higher,
    holidays: keepsAll,
    blackouts: (next, previous) =>
      previous.every(({ start, end }) => next.some((other) => other.start === start && other.end === end)),
  },
});
