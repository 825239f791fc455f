import { DateTime, IANAZone } from 'luxon';

/** When one trading day ends and the next begins. */
export interface Schedule {
  /** HH:mm on the 24-hour clock. */
  readonly reset: string;
  /** An IANA name, such as `America/Chicago`. */
  readonly timezone: string;
}

export interface TradingDay {
  /** YYYY-MM-DD: the date on which it ends. */
  readonly date: string;
  readonly start: number;
  readonly end: number;
}

export const defaultSchedule: Schedule = { reset: '17:00', timezone: 'America/Chicago' };

export function isTimezone(name: string): boolean {
  return IANAZone.isValidZone(name);
}

function computeDay(at: number, schedule: Schedule): TradingDay {
  const [hour, minute] = schedule.reset.split(':').map(Number);
  const noon = DateTime.fromMillis(at, { zone: schedule.timezone }).set({ hour: 12 });
  // Calendar days, not spans of 24 hours: two days a year are an hour shorter or longer.
  const resetAfter = (days: number): number =>
    noon.plus({ days }).set({ hour, minute, second: 0, millisecond: 0 }).toMillis();
  const startsIn = at >= resetAfter(0) ? 0 : -1;
  const end = resetAfter(startsIn + 1);
  const date = DateTime.fromMillis(end - 1, { zone: schedule.timezone }).toFormat('yyyy-MM-dd');
  return { date, start: resetAfter(startsIn), end };
}

// Time zone arithmetic is slow, and nearly every call asks about the same day as the one before it.
let latest: { readonly schedule: Schedule; readonly day: TradingDay } | null = null;

export function tradingDayAt(at: number, schedule: Schedule = defaultSchedule): TradingDay {
  if (latest?.schedule.reset === schedule.reset && latest.schedule.timezone === schedule.timezone) {
    if (at >= latest.day.start && at < latest.day.end) return latest.day;
  }
  latest = { schedule, day: computeDay(at, schedule) };
  return latest.day;
}
