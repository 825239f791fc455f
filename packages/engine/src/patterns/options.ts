import { z } from 'zod';

const UNIT_MS: Readonly<Record<string, number>> = { s: 1_000, m: 60_000, h: 3_600_000 };
const DURATION = /^(?:\d+(?:\.\d{1,2})? ?(?:s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?) ?)+$/i;
/** The state keeps an hour of the day before, so a longer look back would be cut short at each reset. */
const MAX_DURATION_MS = 3_600_000;
const MAX_COOLDOWN_MS = 24 * 3_600_000;
const MAX_DURATION_LENGTH = 200;

/** `1m30s` is 90,000. */
export function durationToMs(text: string): number {
  let totalMs = 0;
  for (const [, amount, unit = ''] of text.toLowerCase().matchAll(/([\d.]+)\s*([smh])/g)) {
    totalMs += Number(amount) * (UNIT_MS[unit] ?? 0);
  }
  return totalMs;
}

function durationUpTo(maxMs: number, most: string): z.ZodString {
  const error = `must be a time of up to ${most}, with its unit, such as 30s or 10m`;
  const isValid = (text: string): boolean =>
    DURATION.test(text) && durationToMs(text) > 0 && durationToMs(text) <= maxMs;
  return z.string({ error }).max(MAX_DURATION_LENGTH, { error, abort: true }).refine(isValid, { error });
}

const duration = durationUpTo(MAX_DURATION_MS, 'an hour');
const cooldown = durationUpTo(MAX_COOLDOWN_MS, '24 hours')
  .optional()
  .describe('With this, the pattern starts a cooldown, and the entry that showed it is taken back.');

// A config file hands every value over as the text that was written.
function numberFrom(min: number): z.ZodType<number, number | string> {
  const error = `must be a number of at least ${min}`;
  return z
    .union([z.number(), z.string().trim().min(1, { error })], { error })
    .transform(Number)
    .pipe(z.number({ error }).min(min, { error }));
}

const enabled = z.union([z.boolean(), z.stringbool()], { error: 'must be true or false' }).default(true);

/** Validates `PatternOptions` and fills in the defaults. Its output is valid input. */
export const patternOptions = z.strictObject({
  /** An entry within `within` of an exit that lost at least `minLoss` dollars. */
  quickReentry: z
    .strictObject({ enabled, within: duration.default('30s'), minLoss: numberFrom(0).default(0), cooldown })
    .prefault({}),
  /** Opening at least `factor` times the size that lost, within `within` of the loss. */
  sizingUp: z
    .strictObject({
      enabled,
      within: duration.default('10m'),
      factor: numberFrom(1).default(1.5),
      minLoss: numberFrom(0).default(0),
      cooldown,
    })
    .prefault({}),
  /** Adding to a position at least `minTicks` worse than its average price. */
  addingToLoser: z.strictObject({ enabled, minTicks: numberFrom(1).default(4), cooldown }).prefault({}),
  /** Moving a position's stop at least `minTicks` further from the market. */
  wideningStop: z.strictObject({ enabled, minTicks: numberFrom(1).default(2), cooldown }).prefault({}),
  /** At least `minEntries` entries in `window`, and `factor` times as many as usual. */
  fastTrading: z
    .strictObject({
      enabled,
      window: duration.default('10m'),
      factor: numberFrom(1).default(3),
      minEntries: numberFrom(2).default(6),
      cooldown,
    })
    .prefault({}),
});

/** Every pattern is on unless it says `enabled: false`. It only warns, unless it has a `cooldown`. */
export type PatternOptions = z.input<typeof patternOptions>;

export type PatternSettings = z.output<typeof patternOptions>;
