/** The soak's own calendar, for November 2026 after the clocks went back: Chicago is six hours behind UTC. */
export const DAY_MS = 86_400_000;
const BEHIND_UTC_MS = 6 * 3_600_000;

/** Midnight in Chicago, on a Monday. The two weeks after it have no holiday that shortens a session. */
export const FIRST_MONDAY = Date.parse('2026-11-09T00:00:00-06:00');

/** Milliseconds since midnight of a time such as `10:01`. */
export function msOf(time: string): number {
  const [hours = 0, minutes = 0] = time.split(':').map(Number);
  return (hours * 60 + minutes) * 60_000;
}

export function timeOfDay(at: number): number {
  return (at - BEHIND_UTC_MS) % DAY_MS;
}

/** The latest moment, up to `at`, at which Chicago's clocks showed this time. */
export function latest(time: string, at: number): number {
  return at - ((timeOfDay(at) - msOf(time) + DAY_MS) % DAY_MS);
}

/** Midnight of a weekday, counted from the first Monday. Weekends are skipped, backwards too. */
export function weekday(index: number): number {
  return FIRST_MONDAY + (index + 2 * Math.floor(index / 5)) * DAY_MS;
}
