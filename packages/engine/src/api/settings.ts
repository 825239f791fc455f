import { defaultSchedule, isTimezone, type Rule, type Schedule } from '@riskrail/core';
import { z } from 'zod';
import { patternOptions } from '../patterns/options.js';
import { isAccountPattern, type Named, refersTo, refsFor } from './account-refs.js';
import type { AccountRef, RiskManagerOptions, RuleSettings } from './risk-manager.js';

const MAX_RULES = 200;
const MAX_ACCOUNTS = 10_000;

function having(methods: readonly string[], expected: string): z.ZodType {
  const hasThem = (value: unknown): boolean =>
    typeof value === 'object' &&
    value !== null &&
    methods.every((name) => typeof Reflect.get(value, name) === 'function');
  return z.custom(hasThem, `expected ${expected}`);
}

const mode = z.enum(['enforce', 'observe']);

const preset = having(['candidates', 'guess', 'rules', 'advice'], 'a picker of presets, such as topstep()');

const rules = z
  .array(
    having(['evaluate'], 'a rule, such as maxContracts({ limit: 5 })').pipe(
      z.looseObject({ name: z.string().min(1) }),
    ),
  )
  .max(MAX_RULES)
  .superRefine((list, context) => {
    const repeated = list.find((rule, index) => list.findIndex(({ name }) => name === rule.name) < index);
    if (repeated) context.addIssue({ code: 'custom', message: `the rule ${repeated.name} is listed twice` });
  });

const settingsSchema = z.strictObject({
  accounts: z
    .array(z.union([z.int().positive(), z.string().min(1)]))
    .min(1)
    .max(MAX_ACCOUNTS)
    .optional(),
  preset: preset.optional(),
  rules,
  overrides: z
    .record(
      z.string(),
      z.strictObject({
        rules: rules.optional(),
        without: z.array(z.string()).optional(),
        preset: z.union([z.literal(false), preset]).optional(),
        mode: mode.optional(),
      }),
    )
    .optional(),
  mode: mode.optional(),
  tradingDay: z
    .strictObject({
      reset: z
        .string()
        .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'expected a time such as "17:00"')
        .optional(),
      timezone: z.string().refine(isTimezone, 'expected a time zone such as America/Chicago').optional(),
    })
    .optional(),
  patterns: z.preprocess((value) => (value === false ? undefined : value), patternOptions.optional()),
});

const optionsSchema = settingsSchema.extend({
  broker: having(['connect', 'closePosition'], 'a broker, such as projectX({ userName, apiKey })'),
  storage: having(['open', 'close', 'write', 'loadAccounts', 'loadTrades'], 'a StorageAdapter').optional(),
  clock: having(['now', 'after'], 'a Clock, with now() and after()').optional(),
  logger: having(['debug', 'info', 'warn', 'error'], 'a logger with debug, info, warn and error').optional(),
  monitor: z.object({}).optional(),
  isSecondLine: z.custom((value) => typeof value === 'function', 'expected a function').optional(),
});

/** Throws a TypeError that names each value at fault. */
export function assertValid(schema: z.ZodType, value: unknown, what: string): void {
  const { error } = schema.safeParse(value);
  if (error) throw new TypeError(`Invalid ${what}: ${describeIssues(error)}`);
}

export function describeIssues(error: z.ZodError): string {
  return error.issues
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message))
    .join('; ');
}

export function assertOptions(options: RiskManagerOptions): void {
  assertValid(optionsSchema, options, 'risk manager options');
}

export function mergedSettings(
  current: RuleSettings,
  change: readonly Rule[] | Partial<RuleSettings>,
): RuleSettings {
  const merged = { ...current, ...(Array.isArray(change) ? { rules: change } : change) };
  assertValid(settingsSchema, merged, 'rule settings');
  return merged;
}

export function isGuarded(
  settings: RuleSettings,
  account: Named & { readonly isVisible?: boolean | null },
): boolean {
  const refs = refsFor(settings.accounts ?? ['*'], account);
  // A hidden account is guarded only when it is named.
  return refs.some((ref) => account.isVisible !== false || !isAccountPattern(ref));
}

/** The ids and exact names in the settings. */
export function namedRefs({ accounts = [], overrides = {} }: RuleSettings): AccountRef[] {
  const refs = [...accounts, ...Object.keys(overrides)].map(String);
  return [...new Set(refs)].filter((ref) => !isAccountPattern(ref));
}

export function isNamed(settings: RuleSettings, account: Named): boolean {
  return namedRefs(settings).some((ref) => refersTo(ref, account));
}

export function scheduleOf({ tradingDay }: RuleSettings): Schedule {
  return {
    reset: tradingDay?.reset ?? defaultSchedule.reset,
    timezone: tradingDay?.timezone ?? defaultSchedule.timezone,
  };
}
