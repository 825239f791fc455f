import { DateTime } from 'luxon';
import { holidayOn } from './holidays.js';
import type { HoursGroup } from './products.js';
import { findProduct } from './symbols.js';

/** A stretch of time through which a market stays open, or stays shut. */
export interface MarketSpell {
  readonly open: boolean;
  readonly from: number;
  readonly until: number;
}

/** The exchange's hours in Chicago. A session that starts after its end starts on the evening before. */
const SESSIONS: Record<HoursGroup, readonly (readonly [start: string, end: string])[]> = {
  standard: [['17:00', '16:00']],
  grains: [
    ['19:00', '07:45'],
    ['08:30', '13:20'],
  ],
  livestock: [['08:30', '13:05']],
};

/** On a short day the exchange trades this long past the firm's flat-by time. */
const EARLY_CLOSE_LAG_MS = 15 * 60_000;
const DAYS_TO_SEARCH = 7;
const FRIDAY = 5;

function timeOn(day: DateTime, time: string): number {
  const [hour, minute] = time.split(':').map(Number);
  return day.set({ hour, minute }).toMillis();
}

function sessionsOn(day: DateTime, group: HoursGroup): MarketSpell[] {
  const holiday = holidayOn(day.toFormat('yyyy-MM-dd'));
  if (day.weekday > FRIDAY || holiday?.flatBy === null) return [];
  const latestEnd = holiday ? timeOn(day, holiday.flatBy) + EARLY_CLOSE_LAG_MS : Number.POSITIVE_INFINITY;
  return SESSIONS[group]
    .map(([start, end]) => ({
      open: true,
      from: timeOn(start > end ? day.minus({ days: 1 }) : day, start),
      until: Math.min(timeOn(day, end), latestEnd),
    }))
    .filter((session) => session.from < session.until);
}

function findSpell(group: HoursGroup, at: number): MarketSpell {
  const today = DateTime.fromMillis(at, { zone: 'America/Chicago' }).startOf('day');
  let shutSince = today.toMillis();
  for (let days = 0; days <= DAYS_TO_SEARCH; days++) {
    for (const session of sessionsOn(today.plus({ days }), group)) {
      if (at < session.from) return { open: false, from: shutSince, until: session.from };
      if (at < session.until) return session;
      shutSince = session.until;
    }
  }
  return { open: false, from: shutSince, until: today.plus({ days: DAYS_TO_SEARCH }).toMillis() };
}

// Every quote asks, and the answer changes a few times a day.
const latestSpells: Partial<Record<HoursGroup, MarketSpell>> = {};

/** Whether a symbol's market is open at a time, and until when that holds. */
export function marketSpellAt(symbol: string, at: number): MarketSpell {
  const group = findProduct(symbol)?.hours ?? 'standard';
  const latest = latestSpells[group];
  if (latest && at >= latest.from && at < latest.until) return latest;
  const spell = findSpell(group, at);
  latestSpells[group] = spell;
  return spell;
}

/** No product trades outside this one's hours. */
const LONGEST_HOURS = 'ES';
/** Time enough to mend a connection before the opening. */
const RUN_UP_MS = 10 * 60_000;

/** Whether anything trades. */
export function isExchangeOpen(at: number): boolean {
  return marketSpellAt(LONGEST_HOURS, at).open;
}

/** Whether nothing trades, and nothing is about to. */
export function isOpeningFarOff(at: number): boolean {
  const { open, until } = marketSpellAt(LONGEST_HOURS, at);
  return !open && until - at > RUN_UP_MS;
}
