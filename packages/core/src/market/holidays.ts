import { DateTime } from 'luxon';

export interface Holiday {
  /** YYYY-MM-DD. */
  readonly date: string;
  /** The Chicago time, as HH:mm, by which the firm wants accounts flat. Null when the day never opens. */
  readonly flatBy: string | null;
  /** Worked out from the usual US pattern, because the firm has not published that year. */
  readonly derived: boolean;
}

type Days = readonly (readonly [date: string, flatBy: string | null])[];

const LAST_PUBLISHED_YEAR = 2026;

const PUBLISHED: Days = [
  ['2026-01-01', null],
  ['2026-01-19', '11:45'],
  ['2026-02-16', '11:45'],
  ['2026-04-03', '08:00'],
  ['2026-05-25', '11:45'],
  ['2026-06-19', '11:45'],
  ['2026-07-03', '11:45'],
  ['2026-09-07', '11:45'],
  ['2026-11-26', '11:45'],
  ['2026-11-27', '12:00'],
  ['2026-12-24', '12:00'],
  ['2026-12-25', null],
  ['2027-01-01', null],
];

const MONDAY = 1;
const THURSDAY = 4;
const SATURDAY = 6;
const SUNDAY = 7;

/** The first such weekday on or after the date. */
function weekdayFrom(date: DateTime, weekday: number): DateTime {
  return date.plus({ days: (weekday - date.weekday + 7) % 7 });
}

/** A holiday on a weekend is kept on the nearest weekday. */
function observed(date: DateTime): DateTime {
  if (date.weekday === SATURDAY) return date.minus({ days: 1 });
  return date.weekday === SUNDAY ? date.plus({ days: 1 }) : date;
}

/** The Gregorian computus: the Sunday after the Paschal full moon. */
function easter(year: number): DateTime {
  const cycle = year % 19;
  const century = Math.floor(year / 100);
  const solarShift = century - Math.floor(century / 4);
  const lunarShift = Math.floor((8 * century + 13) / 25);
  const epact = (19 * cycle + 15 + solarShift - lunarShift) % 30;
  const correction = epact === 29 || (epact === 28 && cycle > 10) ? 1 : 0;
  const fullMoon = DateTime.utc(year, 3, 21).plus({ days: epact - correction });
  return weekdayFrom(fullMoon.plus({ days: 1 }), SUNDAY);
}

function usualHolidays(year: number): Days {
  const on = (month: number, day: number): DateTime => DateTime.utc(year, month, day);
  const thanksgiving = weekdayFrom(on(11, 22), THURSDAY);
  const days: (readonly [DateTime, string | null])[] = [
    // The exchanges give no Friday off for a New Year's Day that falls on a Saturday.
    [on(1, 1).weekday === SUNDAY ? on(1, 2) : on(1, 1), null],
    [easter(year).minus({ days: 2 }), null],
    [observed(on(12, 25)), null],
    [weekdayFrom(on(1, 15), MONDAY), '11:45'],
    [weekdayFrom(on(2, 15), MONDAY), '11:45'],
    [weekdayFrom(on(5, 25), MONDAY), '11:45'],
    [observed(on(6, 19)), '11:45'],
    [observed(on(7, 4)), '11:45'],
    [weekdayFrom(on(9, 1), MONDAY), '11:45'],
    [thanksgiving, '11:45'],
    [thanksgiving.plus({ days: 1 }), '12:00'],
    [on(12, 24), '12:00'],
  ];
  return days.map(([date, flatBy]) => [date.toFormat('yyyy-MM-dd'), flatBy]);
}

const usualByYear = new Map<number, Days>();

/** The holiday or early close on a date (YYYY-MM-DD), if there is one. */
export function holidayOn(date: string): Holiday | null {
  const published = PUBLISHED.find(([day]) => day === date);
  if (published) return { date, flatBy: published[1], derived: false };
  const year = Number(date.slice(0, 4));
  if (year === LAST_PUBLISHED_YEAR) return null;

  const days = usualByYear.get(year) ?? usualHolidays(year);
  usualByYear.set(year, days);
  const usual = days.find(([day]) => day === date);
  return usual ? { date, flatBy: usual[1], derived: true } : null;
}
