import { z } from 'zod';
import { bySymbol, days, listOf } from '../options/lists.js';
import { date, duration, endTime, moment, timeOfDay, timezone } from '../options/times.js';
import { boolean, text } from '../options/words.js';
import { expecting } from '../options/written.js';

const MAX_WINDOWS = 12;
const DAY_MS = 86_400_000;

const hours = {
  start: timeOfDay.describe('When trading opens.'),
  end: endTime.describe('When it closes. Hours that cross midnight belong to the day on which they end.'),
};

const NOT_EMPTY = {
  path: ['end'],
  message: 'is the same as the start: for the whole day write 0:00 to 24:00',
};

const window = z
  .strictObject(hours, expecting('a start and an end'))
  .refine(({ start, end }) => start !== end, NOT_EMPTY);

/** Reads `short` as another way to write the long form. Unlike a union, it reports the fault in what was written. */
function withShorthand<Long extends z.ZodType, Short extends z.ZodType>(
  long: Long,
  short: Short,
  isShort: (written: unknown) => boolean,
  lengthen: (value: z.output<Short>) => z.output<Long>,
): z.ZodType<z.output<Long>, z.input<Long> | z.input<Short>> {
  const error = (issue: z.core.$ZodRawIssue): string | undefined => {
    if (issue.code !== 'invalid_union') return undefined;
    const [fault] = issue.errors[isShort(issue.input) ? 1 : 0] ?? [];
    return fault && [z.core.toDotPath(fault.path), fault.message].filter(Boolean).join(': ');
  };
  return z.union([long, short.transform(lengthen)], { error });
}

const windows = withShorthand(
  listOf(window, 'a list of hours')
    .min(1, 'needs a start and an end')
    .max(MAX_WINDOWS, `has more than ${MAX_WINDOWS} windows`),
  window,
  (written) => !Array.isArray(written),
  (only) => [only],
);

const holiday = withShorthand(
  z.strictObject(
    {
      date: date.describe('The day, as YYYY-MM-DD.'),
      end: timeOfDay.optional().describe('Its early close. Left out, the day never opens.'),
    },
    expecting('a date, or a date and an end'),
  ),
  date,
  (written) => typeof written === 'string',
  (only) => ({ date: only }),
);

/** A time alone, as in a blackout that comes every day. */
export function isDaily(written: string): boolean {
  return written.length === 'HH:mm'.length;
}

const blackout = z
  .strictObject(
    {
      start: moment.describe('A date and time, or a time alone for every day.'),
      end: moment.describe('When it ends, written as the start is.'),
      reason: text.optional().describe('Shown with the lock, such as "CPI release".'),
    },
    expecting('a start and an end'),
  )
  .refine(({ start, end }) => start.length === end.length, {
    path: ['end'],
    message:
      'must be written as the start is: both with a date or neither, and both with an offset or neither',
  })
  .refine(({ start, end }) => start.length !== end.length || (isDaily(start) ? start !== end : start < end), {
    path: ['end'],
    message: 'must come after the start',
  });

export const sessionSchema = z
  .object({
    ...hours,
    timezone: timezone.optional().describe("The zone of every time here. Default: the trading day's."),
    days: days.prefault('Mon-Fri').describe('The days on which trading is open.'),
    instruments: bySymbol(windows)
      .default({})
      .describe('Other hours for these symbols: one window or a list.'),
    respectHolidays: boolean.default(true).describe("Follow the firm's holidays and early closes."),
    earlyCloseMargin: duration
      .refine((ms) => ms < DAY_MS / 2, 'must be shorter than 12h')
      .prefault('0s')
      .describe('How long before an early close to be flat.'),
    holidays: listOf(holiday, 'a list of dates').default([]).describe('Your own days off and early closes.'),
    blackouts: listOf(blackout, 'a list of blackouts')
      .default([])
      .describe('Times to be flat, such as around news.'),
  })
  .refine(({ start, end }) => start !== end, NOT_EMPTY);

export type SessionOptions = z.output<typeof sessionSchema>;
export type Window = z.output<typeof window>;
