import { isTimezone } from '@riskrail/core';
import { DateTime } from 'luxon';
import { z } from 'zod';
import { expecting, Misread, plain, reading } from './written.js';

const UNITS = [
  { short: 'd', ms: 86_400_000, names: /^(d|days?)$/ },
  { short: 'h', ms: 3_600_000, names: /^(h|hrs?|hours?)$/ },
  { short: 'm', ms: 60_000, names: /^(m|mins?|minutes?)$/ },
  { short: 's', ms: 1_000, names: /^(s|secs?|seconds?)$/ },
  { short: 'ms', ms: 1, names: /^(ms|milliseconds?)$/ },
] as const;

const MAX_DURATION_MS = 366 * 86_400_000;
const DURATION = 'a duration such as 90s, 15 min or 1h30m';

function readDuration(written: string): number | Misread {
  const text = plain(written);
  if (text === '0') return 0;
  if (/^[\d.]+$/.test(text)) return new Misread(`has no unit: write ${text}s or ${text}m`);
  if (/^\d+(:\d+)+$/.test(text)) return new Misread(`has no unit: write ${DURATION}`);
  if (/\d,\d|[1-9]\d*\.\d{3}(?!\d)/.test(text)) {
    return new Misread(`is ambiguous, as its mark can mean decimals or thousands: write ${DURATION}`);
  }
  if (!/^(\d+(\.\d+)? ?[a-z]+ ?)+$/.test(text)) return new Misread(`is not allowed: write ${DURATION}`);

  let totalMs = 0;
  for (const [, amount, name = ''] of text.matchAll(/([\d.]+) ?([a-z]+)/g)) {
    const unit = UNITS.find((each) => each.names.test(name));
    if (!unit) return new Misread('has an unknown unit: use ms, s, m, h or d');
    totalMs += Number(amount) * unit.ms;
  }
  return totalMs > MAX_DURATION_MS ? new Misread('is too long: the most is 366 days') : Math.round(totalMs);
}

export const duration: z.ZodType<number, string> = z
  .string({
    error: ({ input }) =>
      typeof input === 'number'
        ? `${input} has no unit: write "${input}s" or "${input}m"`
        : expecting(DURATION).error({ input }),
  })
  .transform(reading(readDuration));

export const positiveDuration = duration.refine((ms) => ms > 0, 'must be longer than 0s');

/** Milliseconds as people write them, such as `1h 30m`. `option.duration` reads it back. */
export function formatDuration(ms: number): string {
  const parts: string[] = [];
  let restMs = Math.round(ms);
  for (const unit of UNITS) {
    if (restMs >= unit.ms) parts.push(`${Math.floor(restMs / unit.ms)}${unit.short}`);
    restMs %= unit.ms;
  }
  return parts.join(' ') || '0s';
}

const TIME = 'a time such as 8:30, 15:10 or 3:10 PM';

function readTime(written: string): string | Misread {
  const text = plain(written)
    .replace(/^noon$/, '12:00')
    .replace(/^midnight$/, '0:00');
  const [, hours, minutes, half] =
    /^(\d{1,2})(?::([0-5]\d)(?::00)?)? ?(?:([ap])\.? ?m\.?)?$/.exec(text) ?? [];
  const hour = Number(hours);
  const isValid = half ? hour >= 1 && hour <= 12 : minutes !== undefined && hour <= 23;
  if (!isValid) return new Misread(`is not allowed: write ${TIME}`);
  const hourOfDay = half ? (hour % 12) + (half === 'p' ? 12 : 0) : hour;
  return `${String(hourOfDay).padStart(2, '0')}:${minutes ?? '00'}`;
}

export const timeOfDay: z.ZodType<string, string> = z.string(expecting(TIME)).transform(reading(readTime));

/** The end of a stretch of hours. Midnight is the end of its own day, `24:00`. */
export const endTime: z.ZodType<string, string> = z.string(expecting(TIME)).transform(
  reading((written) => {
    const time = written.trim() === '24:00' ? '00:00' : readTime(written);
    return time === '00:00' ? '24:00' : time;
  }),
);

const DATE = 'a date such as 2026-12-24';

function readDate(written: string): string | Misread {
  const text = plain(written);
  if (/^\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}$/.test(text)) {
    return new Misread(`is ambiguous, as day and month can come in either order: write ${DATE}`);
  }
  const [, year, month, day] = /^(\d{4})[-/](\d{1,2})[-/](\d{1,2})$/.exec(text) ?? [];
  const iso = year && DateTime.utc(Number(year), Number(month), Number(day)).toISODate();
  return iso || new Misread(`is not allowed: write ${DATE}`);
}

export const date: z.ZodType<string, string> = z.string(expecting(DATE)).transform(reading(readDate));

const MOMENT = 'a date and time such as 2026-12-10 7:25, or a time alone for every day';

function readMoment(written: string): string | Misread {
  const text = plain(written);
  const [, day, time = ''] = /^(\d+[-/.]\d+[-/.]\d+)[t ](.+)$/.exec(text) ?? [];
  if (day === undefined) {
    const daily = readTime(text);
    return daily instanceof Misread ? new Misread(`is not allowed: write ${MOMENT}`) : daily;
  }
  if (/(z|[-+]\d\d:?\d\d)$/.test(time)) {
    const exact = DateTime.fromISO(`${day}T${time.toUpperCase().replace(' ', '')}`, { zone: 'utc' });
    return exact.toISO() ?? new Misread(`is not allowed: write ${MOMENT}`);
  }
  const isoDay = readDate(day);
  if (isoDay instanceof Misread) return isoDay;
  const isoTime = readTime(time);
  return isoTime instanceof Misread ? isoTime : `${isoDay}T${isoTime}`;
}

/** Gives `HH:mm`, `YYYY-MM-DDTHH:mm` in no zone, or an ISO time in UTC when an offset was written. */
export const moment: z.ZodType<string, string> = z.string(expecting(MOMENT)).transform(reading(readMoment));

const TIMEZONE = 'a time zone by its city, such as America/Chicago';

export const timezone: z.ZodType<string, string> = z.string(expecting(TIMEZONE)).transform(
  reading((written) => {
    const name = written.trim().replaceAll(' ', '_');
    if (/^(utc|gmt)$/i.test(name)) return 'UTC';
    // Node knows EST as a fixed offset, which is an hour out all summer.
    if (/^[a-z]{2,4}$/i.test(name)) {
      return new Misread(`is ambiguous, as it may or may not follow daylight saving: write ${TIMEZONE}`);
    }
    return isTimezone(name) ? name : new Misread(`is not allowed: write ${TIMEZONE}`);
  }),
);
