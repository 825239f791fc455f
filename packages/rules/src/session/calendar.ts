import { holidayOn } from '@riskrail/core';
import { DateTime } from 'luxon';
import { WEEKDAYS } from '../options/lists.js';
import { zoneNamed } from './remembering-zone.js';
import { isDaily, type SessionOptions, type Window } from './session-options.js';

const FIRM_ZONE = 'America/Chicago';
const FIRM_OPENING = '17:00';
const DAYS_BEHIND = 1;
/** A short look ahead finds nearly every opening, and time zone arithmetic is slow. */
const DAYS_AHEAD = [4, 62] as const;
const DAY_MS = 86_400_000;

interface Span {
  readonly from: number;
  readonly until: number;
}

interface Closure extends Span {
  readonly why: string;
}

/** A stretch of time through which trading stays open, or stays shut for one reason. */
export interface Spell extends Span {
  /** Null while open. */
  readonly why: string | null;
  /** While shut: the next opening, or null when none is in sight. */
  readonly opensAt: number | null;
  /** While open: no close is in sight, and `until` is only as far as was searched. */
  readonly isEndless?: true;
}

function timeOn(day: DateTime, time: string): number {
  const [hour = 0, minute] = time.split(':').map(Number);
  return (hour === 24 ? day.plus({ days: 1 }).startOf('day') : day.set({ hour, minute })).toMillis();
}

function spanEndingOn(day: DateTime, { start, end }: Window): Span {
  return { from: timeOn(start > end ? day.minus({ days: 1 }) : day, start), until: timeOn(day, end) };
}

function dateOf(day: DateTime): string {
  return day.toISODate() ?? '';
}

/** The firm's holidays are Chicago times whatever the rule's zone, and end at the firm's next opening. */
function firmClosures(date: string, marginMs: number): Closure[] {
  const holiday = holidayOn(date);
  if (!holiday) return [];
  const day = DateTime.fromISO(date, { zone: zoneNamed(FIRM_ZONE) });
  const until = timeOn(day, FIRM_OPENING);
  const note = holiday.derived ? ' (derived from the usual US holidays)' : '';
  if (holiday.flatBy === null) {
    return [
      { from: timeOn(day.minus({ days: 1 }), FIRM_OPENING), until, why: `${date} is a holiday${note}` },
    ];
  }
  const why = `${date} closes early, at ${holiday.flatBy} in Chicago${note}`;
  return [{ from: timeOn(day, holiday.flatBy) - marginMs, until, why }];
}

function ownClosures(day: DateTime, spans: readonly Span[], options: SessionOptions): Closure[] {
  return options.holidays
    .filter(({ date }) => date === dateOf(day))
    .flatMap(({ date, end }) => {
      const why = end === undefined ? `${date} is a day off` : `${date} closes early, at ${end}`;
      const closesAt = end === undefined ? 0 : timeOn(day, end) - options.earlyCloseMargin;
      return spans.map(({ from, until }) => ({ from: Math.max(from, closesAt), until, why }));
    });
}

function blackoutsOver(days: readonly DateTime[], zone: string, options: SessionOptions): Closure[] {
  return options.blackouts.flatMap(({ start, end, reason }) => {
    const why = reason ? `Blackout: ${reason}` : 'Blackout';
    if (isDaily(start)) return days.map((day) => ({ ...spanEndingOn(day, { start, end }), why }));
    return [
      {
        from: DateTime.fromISO(start, { zone }).toMillis(),
        until: DateTime.fromISO(end, { zone }).toMillis(),
        why,
      },
    ];
  });
}

function covers(span: Span, at: number): boolean {
  return span.from <= at && at < span.until;
}

function searchSpell(
  windows: readonly Window[],
  options: SessionOptions,
  zone: string,
  at: number,
  daysAhead: number,
): Spell {
  const today = DateTime.fromMillis(at, { zone: zoneNamed(zone) }).startOf('day');
  // One day more than is searched, since its hours can begin on the evening before.
  const days = Array.from({ length: DAYS_BEHIND + daysAhead + 2 }, (_, index) =>
    today.plus({ days: index - DAYS_BEHIND }),
  );
  const openings: Span[] = [];
  const closures = blackoutsOver(days, zone, options);
  for (const day of days) {
    const isTradingDay = options.days.some((name) => WEEKDAYS.indexOf(name) + 1 === day.weekday);
    const spans = isTradingDay ? windows.map((window) => spanEndingOn(day, window)) : [];
    openings.push(...spans);
    closures.push(...ownClosures(day, spans, options));
    if (options.respectHolidays) closures.push(...firmClosures(dateOf(day), options.earlyCloseMargin));
  }

  const isOpen = (time: number): boolean =>
    openings.some((span) => covers(span, time)) && !closures.some((span) => covers(span, time));
  const horizon = today.toMillis() + daysAhead * DAY_MS;
  const edges = [...openings, ...closures].flatMap(({ from, until }) => [from, until]).sort((a, b) => a - b);
  const open = isOpen(at);
  const changesAt = edges.find((edge) => edge > at && edge <= horizon && isOpen(edge) !== open) ?? null;
  const from = edges.findLast((edge) => edge <= at && isOpen(edge - 1) !== open) ?? at;
  if (open && changesAt === null) return { from, until: horizon, why: null, opensAt: null, isEndless: true };
  if (open && changesAt !== null) return { from, until: changesAt, why: null, opensAt: null };

  const hours = windows.map(({ start, end }) => `${start}-${end}`).join(' and ');
  const why =
    closures.find((closure) => covers(closure, at))?.why ?? `Outside trading hours (${hours} ${zone})`;
  return { from, until: changesAt ?? at + DAY_MS, why, opensAt: changesAt };
}

/** Whether these hours are open at a time, and until when that holds. */
export function spellAt(
  windows: readonly Window[],
  options: SessionOptions,
  zone: string,
  at: number,
): Spell {
  const near = searchSpell(windows, options, zone, at, DAYS_AHEAD[0]);
  return near.why === null || near.opensAt !== null
    ? near
    : searchSpell(windows, options, zone, at, DAYS_AHEAD[1]);
}
