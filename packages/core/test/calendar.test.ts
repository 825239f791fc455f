import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { holidayOn, isTimezone, marketSpellAt, tradingDayAt } from '../src/index.js';

const time = Date.parse;

describe('the trading day', () => {
  it.each([
    ['just before the reset', '2026-11-03T16:59:59.999-06:00', '2026-11-03', '2026-11-02T17:00-06:00', 24],
    ['at the reset', '2026-11-03T17:00-06:00', '2026-11-04', '2026-11-03T17:00-06:00', 24],
    ['at midnight', '2026-11-04T00:00-06:00', '2026-11-04', '2026-11-03T17:00-06:00', 24],
    ['back before the reset', '2026-11-03T16:00-06:00', '2026-11-03', '2026-11-02T17:00-06:00', 24],
    ['as the clocks go forward', '2026-03-08T03:00-05:00', '2026-03-08', '2026-03-07T17:00-06:00', 23],
    ['on the first summer evening', '2026-03-08T17:00-05:00', '2026-03-09', '2026-03-08T17:00-05:00', 24],
    ['as the clocks go back', '2026-11-01T01:30-06:00', '2026-11-01', '2026-10-31T17:00-05:00', 25],
    ['on the first winter evening', '2026-11-01T17:00-06:00', '2026-11-02', '2026-11-01T17:00-06:00', 24],
  ])('%s', (_, at, date, start, hours) => {
    expect(tradingDayAt(time(at))).toEqual({
      date,
      start: time(start),
      end: time(start) + hours * 3_600_000,
    });
  });

  it.each([
    ['17:00', 'America/Chicago', '2026-11-02', '2026-11-01T23:00Z'],
    ['17:00', 'Asia/Tokyo', '2026-11-03', '2026-11-02T08:00Z'],
    ['06:30', 'Asia/Tokyo', '2026-11-03', '2026-11-01T21:30Z'],
    ['00:00', 'UTC', '2026-11-02', '2026-11-02T00:00Z'],
  ])('can reset at %s in %s', (reset, timezone, date, start) => {
    expect(tradingDayAt(time('2026-11-02T15:00Z'), { reset, timezone })).toMatchObject({
      date,
      start: time(start),
    });
  });

  it('leaves no gap and no overlap, even with a reset in the hour that the clocks skip or repeat', () => {
    const changes = fc.constantFrom(time('2026-03-08T08:00Z'), time('2026-11-01T07:00Z'));
    const resets = fc.constantFrom('00:00', '01:30', '02:30', '17:00');
    const property = fc.property(
      changes,
      fc.integer({ min: -60, max: 60 }),
      resets,
      (change, steps, reset) => {
        const at = change + steps * 1_800_000;
        const schedule = { reset, timezone: 'America/Chicago' };
        const day = tradingDayAt(at, schedule);
        expect(day.start).toBeLessThanOrEqual(at);
        expect(day.end).toBeGreaterThan(at);
        expect(tradingDayAt(day.end, schedule).start).toBe(day.end);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it('knows a time zone from a typo', () => {
    expect(['America/Chicago', 'America/Chigaco'].map(isTimezone)).toEqual([true, false]);
  });
});

describe('holidays', () => {
  /** Each weekday holiday of a year, by the time at which accounts must be flat. */
  function holidaysOf(year: number) {
    const found: Record<string, string[]> = {};
    for (let at = Date.UTC(year, 0, 1); at < Date.UTC(year + 1, 0, 1); at += 86_400_000) {
      const holiday = holidayOn(new Date(at).toISOString().slice(0, 10));
      if (!holiday || new Date(at).getUTCDay() % 6 === 0) continue;
      const key = holiday.flatBy ?? 'closed';
      found[key] = [...(found[key] ?? []), holiday.date.slice(5)];
    }
    return found;
  }

  it('has the published days of 2026 and no others', () => {
    expect(holidaysOf(2026)).toEqual({
      '11:45': ['01-19', '02-16', '05-25', '06-19', '07-03', '09-07', '11-26'],
      '08:00': ['04-03'],
      '12:00': ['11-27', '12-24'],
      closed: ['01-01', '12-25'],
    });
  });

  it.each([
    [2027, '01-18 02-15 05-31 06-18 07-05 09-06 11-25', '11-26', '01-01 03-26 12-24'],
    [2028, '01-17 02-21 05-29 06-19 07-04 09-04 11-23', '11-24', '04-14 12-25'],
    [2029, '01-15 02-19 05-28 06-19 07-04 09-03 11-22', '11-23 12-24', '01-01 03-30 12-25'],
    [2034, '01-16 02-20 05-29 06-19 07-04 09-04 11-23', '11-24', '01-02 04-07 12-25'],
  ])('derives %d from the US pattern', (year, short, noon, closed) => {
    expect(holidaysOf(year)).toEqual({
      '11:45': short.split(' '),
      '12:00': noon.split(' '),
      closed: closed.split(' '),
    });
  });

  it.each(['2030-04-19', '2035-03-23', '2038-04-23', '2049-04-16', '2076-04-17'])(
    'closes on Good Friday, %s',
    (date) => {
      expect(holidayOn(date)).toEqual({ date, flatBy: null, derived: true });
    },
  );

  it("marks no published day as derived, New Year's Day 2027 included", () => {
    expect(holidayOn('2027-01-01')).toEqual({ date: '2027-01-01', flatBy: null, derived: false });
  });
});

describe('market hours', () => {
  const chicago = (when: string) => time(`2026-${when}-06:00`);

  it.each([
    ['ES', 'on a Monday morning', '11-02T09:00', true, '11-02T16:00'],
    ['ES', 'in the daily break', '11-02T16:00', false, '11-02T17:00'],
    ['ES', 'as it reopens', '11-02T17:00', true, '11-03T16:00'],
    ['ES', 'just before that', '11-02T16:59', false, '11-02T17:00'],
    ['ES', 'before the break', '11-02T15:59', true, '11-02T16:00'],
    ['ES', 'on Friday evening', '11-06T18:00', false, '11-08T17:00'],
    ['ES', 'on Thanksgiving morning', '11-26T11:00', true, '11-26T12:00'],
    ['ES', 'on Thanksgiving afternoon', '11-26T13:00', false, '11-26T17:00'],
    ['ES', 'on the evening before Christmas', '12-24T18:00', false, '12-27T17:00'],
    ['NEW', 'as a product that nobody knows', '11-02T03:00', true, '11-02T16:00'],
    ['ZC', 'overnight', '11-02T19:00', true, '11-03T07:45'],
    ['ZC', 'in the morning pause', '11-03T08:00', false, '11-03T08:30'],
    ['ZC', 'by day', '11-03T08:30', true, '11-03T13:20'],
    ['ZC', 'after its close', '11-03T14:00', false, '11-03T19:00'],
    ['LE', 'overnight', '11-03T03:00', false, '11-03T08:30'],
    ['LE', 'by day', '11-03T09:00', true, '11-03T13:05'],
  ])('%s %s', (symbol, _, at, open, until) => {
    expect(marketSpellAt(symbol, chicago(at))).toMatchObject({ open, until: chicago(until) });
  });

  it('has no session that would start after an early close', () => {
    const spell = marketSpellAt('LE', time('2026-04-03T08:00-05:00'));
    expect(spell).toMatchObject({ open: false, until: time('2026-04-06T08:30-05:00') });
  });
});
