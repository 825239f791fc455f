export type DateOrder = 'mdy' | 'dmy';

/** A date and time as it was written, before the order of day and month or the time zone is settled. */
export interface WrittenTime {
  readonly year: number;
  /** The month and the day, unless `form` leaves their order open. */
  readonly first: number;
  readonly second: number;
  /** `exported` is TopstepX's own spelling, which is month first. `open` could be either way. */
  readonly form: 'certain' | 'exported' | 'open';
  /** Null when it is only a date. */
  readonly timeMs: number | null;
  readonly hasSeconds: boolean;
  readonly offsetMs: number | null;
}

type WrittenDate = Pick<WrittenTime, 'year' | 'first' | 'second' | 'form'>;

export const DAY_MS = 86_400_000;
const MINUTE_MS = 60_000;
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const ZONE_HOURS: Readonly<Record<string, number>> = {
  Z: 0,
  UTC: 0,
  GMT: 0,
  EST: -5,
  EDT: -4,
  CST: -6,
  CDT: -5,
  MST: -7,
  MDT: -6,
  PST: -8,
  PDT: -7,
};
const EXPORTED = /^(\d\d)\/(\d\d)\/(\d{4}) (\d\d):([0-5]\d):([0-5]\d) ([+-]\d\d):(\d\d)$/;
const CLOCK =
  /(?:T|,? (?:at )?)(\d{1,2}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?)? ?([a-z]{1,3})? ?(?:([+-]\d\d?):?(\d\d)?)?$/i;
const SERIAL = /^\d{5}(?:[.,]\d+)?$/;
/** A spreadsheet counts days from 1899-12-30. */
const SERIAL_OF_1970 = 25_569;
const MAX_CHARACTERS = 80;

const fullYear = (text: string): number => (text.length === 2 ? 2000 + Number(text) : Number(text));

function readDate(text: string): WrittenDate | null {
  const yearFirst = /^(\d{4})[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?$|^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (yearFirst) {
    const [year = 0, first = 0, second = 0] = yearFirst.slice(1).filter(Boolean).map(Number);
    return { year, first, second, form: 'certain' };
  }
  const [, a, , b, year] = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?$/.exec(text) ?? [];
  if (year !== undefined) {
    return { year: fullYear(year), first: Number(a), second: Number(b), form: 'open' };
  }
  const words = text.toLowerCase().match(/[a-z]{3,}/g) ?? [];
  const month = MONTHS.findIndex((name) => words.some((word) => word.startsWith(name))) + 1;
  const [one, other, extra] = text.match(/\d+/g) ?? [];
  if (month === 0 || one === undefined || other === undefined || extra !== undefined) return null;
  const [day, namedYear] = one.length === 4 ? [other, one] : [one, other];
  return { year: fullYear(namedYear), first: month, second: Number(day), form: 'certain' };
}

function readSerial(text: string): WrittenTime {
  const seconds = Math.round((Number(text.replace(',', '.')) - SERIAL_OF_1970) * (DAY_MS / 1_000));
  const date = new Date(seconds * 1_000);
  return {
    year: date.getUTCFullYear(),
    first: date.getUTCMonth() + 1,
    second: date.getUTCDate(),
    form: 'certain',
    timeMs: date.getTime() % DAY_MS,
    hasSeconds: true,
    offsetMs: null,
  };
}

function offsetOf(hours: string, minutes = '0'): number {
  const sign = hours.startsWith('-') ? -1 : 1;
  return (Number(hours) * 60 + sign * Number(minutes)) * MINUTE_MS;
}

const timeOfDay = (hour: number, minute: string, second: string): number =>
  (hour * 60 + Number(minute)) * MINUTE_MS + Number(second) * 1_000;

/** Null when it is no date at all. Whether the day exists is for `dateOf` to say. */
export function readWrittenTime(written: string): WrittenTime | null {
  const exported = EXPORTED.exec(written);
  if (exported && Number(exported[4]) < 24) {
    const [, first, second, year, hour, minute = '', seconds = '', offsetHours = '', offsetMinutes] =
      exported;
    return {
      year: Number(year),
      first: Number(first),
      second: Number(second),
      form: 'exported',
      timeMs: timeOfDay(Number(hour), minute, seconds),
      hasSeconds: true,
      offsetMs: offsetOf(offsetHours, offsetMinutes),
    };
  }
  if (written.length > MAX_CHARACTERS) return null;
  const text = written.replace(/\s+/g, ' ').replace(/[−–]/g, '-');
  if (SERIAL.test(text)) return readSerial(text);

  const clock = CLOCK.exec(text);
  const date = readDate(text.slice(0, clock?.index).trim());
  if (!date) return null;
  if (!clock) return { ...date, timeMs: null, hasSeconds: false, offsetMs: null };

  const [, hourText, minute = '', seconds, half, zone, offsetHours, offsetMinutes] = clock;
  const hour = half ? (Number(hourText) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hourText);
  if (Number(hourText) > (half ? 12 : 23)) return null;
  const zoneHours = ZONE_HOURS[zone?.toUpperCase() ?? ''];
  const zoneMs = zoneHours === undefined ? null : zoneHours * 60 * MINUTE_MS;
  return {
    ...date,
    timeMs: timeOfDay(hour, minute, seconds ?? '0'),
    hasSeconds: seconds !== undefined,
    offsetMs: offsetHours ? offsetOf(offsetHours, offsetMinutes) : zoneMs,
  };
}

/** Midnight UTC of its date. Null when there is no such day. */
export function dateOf(time: WrittenTime, order: DateOrder): number | null {
  const swapped = time.form !== 'certain' && order === 'dmy';
  const month = swapped ? time.second : time.first;
  const day = swapped ? time.first : time.second;
  if (time.year < 2000 || time.year > 2999 || month < 1 || month > 12 || day < 1) return null;
  const date = Date.UTC(time.year, month - 1, day);
  return date < Date.UTC(time.year, month, 1) ? date : null;
}
