/**
 * When the releases come out, in Chicago time. Copied at second hand in November 2026 from the schedules of the Bureau
 * of Labor Statistics and the Federal Reserve. The date of the Fed's December 2027 meeting is not known.
 */
import { DateTime } from 'luxon';

export const RELEASE_NAMES = ['cpi', 'ppi', 'jobs', 'fomc'] as const;
export type ReleaseName = (typeof RELEASE_NAMES)[number];

interface Series {
  readonly title: string;
  readonly times: readonly string[];
  /** MM-DD, by year. */
  readonly dates: Readonly<Record<number, string>>;
}

export const NEWS_TIMEZONE = 'America/Chicago';

const CALENDAR: Readonly<Record<ReleaseName, Series>> = {
  cpi: {
    title: 'CPI',
    times: ['07:30'],
    dates: { 2027: '01-13 02-11 03-10 04-13 05-12 06-10 07-14 08-11 09-14 10-14 11-10 12-10' },
  },
  ppi: {
    title: 'PPI',
    times: ['07:30'],
    dates: { 2027: '01-14 02-12 03-12 04-14 05-13 06-11 07-15 08-10 09-10 10-15 11-12 12-15' },
  },
  jobs: {
    title: 'the jobs report',
    times: ['07:30'],
    dates: { 2027: '01-08 02-05 03-05 04-02 05-07 06-04 07-02 08-06 09-03 10-08 11-05 12-03' },
  },
  fomc: {
    title: 'FOMC',
    times: ['13:00', '13:30'],
    dates: { 2027: '01-27 03-17 04-28 06-09 07-28 09-15 11-17' },
  },
};

export interface Release {
  readonly at: number;
  readonly title: string;
}

/** @param time an ISO time, in Chicago unless it has an offset */
export function releaseAt(time: string, title: string): Release {
  return { at: DateTime.fromISO(time, { zone: NEWS_TIMEZONE }).toMillis(), title };
}

const worked = new Map<ReleaseName, readonly Release[]>();

/** Oldest first. */
export function releasesOf(name: ReleaseName): readonly Release[] {
  const { title, times, dates } = CALENDAR[name];
  const releases =
    worked.get(name) ??
    Object.entries(dates)
      .flatMap(([year, days]) => days.split(' ').map((day) => `${year}-${day}`))
      .flatMap((date) => times.map((time) => releaseAt(`${date}T${time}`, title)));
  worked.set(name, releases);
  return releases;
}
