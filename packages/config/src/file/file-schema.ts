import { alertsSchema, heartbeatSchema } from '@riskrail/alerts';
import { defaultSchedule } from '@riskrail/core';
import { patternOptions } from '@riskrail/engine';
import { option, presets } from '@riskrail/rules';
import { z } from 'zod';
import { BY_NAME, toAccountRef } from '../api/policy.js';
import { isMapping } from '../text/key-names.js';

const MAX_ACCOUNTS = 1_000;
const MAX_PLUGINS = 100;
const TOO_MANY_ACCOUNTS = `has too many accounts: the most is ${MAX_ACCOUNTS}`;

function word<const Words extends readonly string[]>(words: Words): z.ZodType<Words[number]> {
  const lowerCase = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value);
  return z.preprocess(lowerCase, option.oneOf(words));
}

// These messages never quote the value: an address can hold a password.
function address(protocol: RegExp, expected: string): z.ZodString {
  const error = `is not an address that Riskrail can use: write ${expected}`;
  const isUsable = (text: string): boolean => protocol.test(text) && URL.canParse(text);
  return z.string({ error }).trim().max(2_000, error).refine(isUsable, error);
}

/** A section that `false`, `no` or `off` can stand for. */
function orOff<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema> | false> {
  const readOff = (value: unknown): unknown =>
    option.boolean.safeParse(value).data === false ? false : value;
  return z.preprocess(readOff, z.union([z.literal(false), schema]));
}

/** Lets the patterns take durations and amounts in every spelling that the rules take. */
function respelled(value: unknown, key = ''): unknown {
  if (isMapping(value)) {
    return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, respelled(each, name)]));
  }
  if (key === 'minLoss') return Math.abs(option.signedMoney.safeParse(value).data ?? Number.NaN);
  const isOn = option.boolean.safeParse(value).data;
  if (key === 'cooldown' && isOn !== undefined) return isOn ? value : undefined;
  if (isOn !== undefined && key !== 'enabled') return key === '' ? {} : { enabled: isOn };
  const durationMs = ['within', 'window', 'cooldown'].includes(key)
    ? option.duration.safeParse(value).data
    : undefined;
  return durationMs === undefined ? value : `${durationMs / 1_000}s`;
}

const ACCOUNT = "needs an account's id or name: write it as in [101, 102]";
const account = z
  .string({ error: ACCOUNT })
  .trim()
  .min(1, ACCOUNT)
  .max(200, ACCOUNT)
  .refine((ref) => !/^(?:0+|\d+(?: +\d+)+)$/.test(ref), ACCOUNT)
  .refine(
    (ref) => ref.toLowerCase() !== 'all',
    'is no account: write an id or name, or leave the key out to guard them all',
  )
  .transform(toAccountRef);
const accounts = z.preprocess(
  (value) => (typeof value === 'string' ? value.split(',') : value),
  z
    .array(account, { error: ACCOUNT })
    .min(1, 'is empty: write an account, or leave the key out to guard them all')
    .max(MAX_ACCOUNTS, TOO_MANY_ACCOUNTS),
);

const PRESET_NAMES = [BY_NAME, ...Object.keys(presets), 'none'];
const preset = word(PRESET_NAMES);
const mode = word(['enforce', 'observe']);
// Each rule is checked once the preset and the overrides are worked in, as only then are its options complete.
const rules = z.record(z.string(), z.unknown()).nullish();

function overridesWith(presetName: z.ZodType<string>) {
  const override = z.strictObject({ preset: presetName.optional(), mode: mode.optional(), rules });
  return z
    .record(z.string(), override.nullable())
    .refine((byAccount) => Object.keys(byAccount).length <= MAX_ACCOUNTS, TOO_MANY_ACCOUNTS)
    .default({})
    .describe('What differs for an account, by its id, its name or a pattern.');
}

/** The keys that decide what is closed or locked. */
export const policySchema = z.object({
  preset: preset
    .optional()
    .describe(
      "A firm's limits and hours. topstep picks them by each account's name. The others are for the accounts that this file names.",
    ),
  accounts: accounts
    .optional()
    .describe('Ids, names, or patterns such as "50KTC*". Default: every account of the login.'),
  mode: mode.default('enforce').describe('With observe, Riskrail reports and touches nothing.'),
  tradingDay: z
    .strictObject({
      reset: option.timeOfDay.default(defaultSchedule.reset),
      timezone: option.timezone.default(defaultSchedule.timezone),
    })
    .prefault({})
    .describe('When daily limits start again. Default: 17:00 in America/Chicago.'),
  rules: rules.describe('A rule is on when it is listed. Its keys replace those of the preset.'),
  overrides: overridesWith(preset),
});

export type PolicyFile = z.output<typeof policySchema>;

const NICKNAME = 'is not a nickname: write 1 to 40 characters, and not digits alone';
const nicknames = z
  .record(
    z.string(),
    z
      .string({ error: NICKNAME })
      .trim()
      .regex(/^(?!\d+$)[^\p{Cc}\p{Bidi_Control}]{1,40}$/u, NICKNAME),
  )
  .refine((byAccount) => Object.keys(byAccount).length <= MAX_ACCOUNTS, TOO_MANY_ACCOUNTS)
  .superRefine((byAccount, issues) => {
    const taken = new Set<string>();
    for (const [ref, nickname] of Object.entries(byAccount)) {
      const refuse = (message: string): void => issues.addIssue({ code: 'custom', path: [ref], message });
      if (ref.includes('*')) refuse("is a pattern: write one account's id or name");
      if (taken.has(nickname.toLowerCase())) refuse("is another account's nickname too: give each its own");
      taken.add(nickname.toLowerCase());
    }
  });

const hubUrl = address(/^(?:https?|wss?):\/\//i, 'one that starts with https:// or wss://');

const MAX_BOT_KEYS = 100;
const botKey = z.strictObject({
  name: z
    .string()
    .trim()
    .regex(/^\P{Cc}{1,60}$/u, 'is not a name: write 1 to 60 characters')
    .describe('Names the bot in the audit trail and on the dashboard.'),
  key: z
    .string()
    .trim()
    .regex(/^\P{Cc}{1,1000}$/u, 'is not a key: write 1 to 1,000 characters')
    .describe('What the bot gives as its API key. Keep it in .env.'),
  accounts: accounts.optional().describe('Default: every guarded account.'),
});
const NO_BOT_KEYS = "is empty: write a key, or leave it out to let bots use the login's own";
const botKeys = z
  .array(botKey, { error: ({ input }) => (input === null ? NO_BOT_KEYS : undefined) })
  .min(1, NO_BOT_KEYS)
  .max(MAX_BOT_KEYS, `has too many entries: the most is ${MAX_BOT_KEYS}`)
  .superRefine((keys, issues) => {
    for (const [index, entry] of keys.entries()) {
      const field = (['name', 'key'] as const).find((each) =>
        keys.slice(0, index).some((earlier) => earlier[each] === entry[each]),
      );
      if (field)
        issues.addIssue({
          code: 'custom',
          path: [index, field],
          message: 'is given twice: use one for each bot',
        });
    }
  });
/** The bare key, or `true`, switches it on as it comes. */
const botGateway = z.preprocess(
  (value) => (value === null || option.boolean.safeParse(value).data ? {} : value),
  z.strictObject({
    port: option.wholeNumber(0, 65_535).default(7421).describe('0 takes any free port.'),
    keys: botKeys.optional().describe("Keys for bots, so that none holds the login's own."),
  }),
);

export const fileSchema = z.strictObject({
  ...policySchema.shape,
  plugins: z
    .preprocess(
      (value) => (typeof value === 'string' ? [value] : (value ?? [])),
      z
        .array(
          z
            .string()
            .trim()
            .regex(/^\P{Cc}{1,1000}$/u, 'is not a path or a package: write one such as ./my-rules.mjs'),
        )
        .max(MAX_PLUGINS, `has too many entries: the most is ${MAX_PLUGINS}`),
    )
    .default([])
    .describe('Modules with rules and presets of your own: paths from this file, or package names.'),
  nicknames: nicknames.optional().describe('What to call an account, by its id or its name.'),
  dataDir: z
    .string()
    .trim()
    .regex(/^\P{Cc}{1,1000}$/u, 'is not a folder name: write a Windows path in single quotes')
    .default('.riskrail')
    .describe('The folder for the database and the logs, relative to this file.'),
  gateway: z
    .strictObject({
      apiUrl: address(/^https?:\/\//i, 'one that starts with https://').optional(),
      userHubUrl: orOff(hubUrl).optional().describe('With false, accounts are watched by polling alone.'),
      marketHubUrl: hubUrl.optional(),
      requestsPerMinute: option
        .wholeNumber(20, 200)
        .optional()
        .describe("Riskrail's share of the login's 200 requests a minute."),
      relogin: option.boolean
        .optional()
        .describe('With false, only `riskrail reconnect` logs in again to mend the streams.'),
    })
    .prefault({})
    .describe("Default: TopstepX's gateway."),
  storage: z
    .strictObject({ url: address(/^postgres(?:ql)?:\/\//i, 'one that starts with postgres://').optional() })
    .prefault({})
    .describe('Default: SQLite in data_dir.'),
  dashboard: z
    .strictObject({ port: option.wholeNumber(0, 65_535).default(7420).describe('0 takes any free port.') })
    .prefault({}),
  botGateway: orOff(botGateway)
    .optional()
    .describe('Serves the ProjectX protocol on this computer, and checks every order that bots send to it.'),
  logLevel: word(['debug', 'info', 'warn', 'error']).default('info'),
  alerts: alertsSchema.default([]).describe('Where alerts are sent.'),
  heartbeat: heartbeatSchema.optional().describe('An address that is pinged while protection is up.'),
  journal: z
    .strictObject({
      enabled: option.boolean.default(true),
      keepDays: option.wholeNumber(1, 3_650).default(30),
      maxMegabytes: option.wholeNumber(10, 1_000_000).default(1_000),
    })
    .prefault({})
    .describe('The record of events that riskrail replay --journal reads.'),
  patterns: orOff(z.preprocess((value) => respelled(value), patternOptions))
    .prefault({})
    .describe(
      'Tunes the warnings about trading patterns, and gives them cooldowns. With false there are none.',
    ),
});

/** The two schemas for a file whose plugins bring these presets. */
export function schemasWith(pluginPresets: readonly string[]): [typeof policySchema, typeof fileSchema] {
  if (pluginPresets.length === 0) return [policySchema, fileSchema];
  const name = word([...PRESET_NAMES, ...pluginPresets]);
  const keys = { preset: name.optional(), overrides: overridesWith(name) };
  return [policySchema.extend(keys), fileSchema.extend(keys)];
}
