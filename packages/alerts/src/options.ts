import { z } from 'zod';

const MAX_CHANNELS = 20;
const MAX_RECIPIENTS = 10;

// No message below quotes the value: a webhook's address is its password.
const text = z.string().trim().min(1, 'must not be empty').max(2000, 'must be at most 2,000 characters');
const word = text.regex(/^[\x21-\x7e]+$/, 'must have no spaces, line breaks or accented letters');

function isWebAddress(value: string): boolean {
  return /^https?:\/\/\S+$/i.test(value) && URL.canParse(value);
}

const webAddress = text.refine(isWebAddress, 'must be a web address that starts with https:// or http://');

const topicAddress = webAddress.refine(
  (value) => !isWebAddress(value) || /\/[\w-]{1,64}\/?$/.test(new URL(value).pathname),
  'must end with the topic, such as https://ntfy.sh/my-topic',
);

const mailAddress = text.regex(
  /^[^\s@<>,;"]+@[^\s@<>,;"]+$/,
  'must be an e-mail address, such as me@example.com',
);

const phoneNumber = text
  .overwrite((value) => value.replace(/[\s().-]/g, ''))
  .regex(/^\+[1-9]\d{6,14}$/, 'must be a phone number with + and its country code, such as +13125550123');

function oneOrMore(item: z.ZodString): z.ZodType<string[], unknown> {
  return z.preprocess(
    (value) => (typeof value === 'string' ? value.split(/[,;]/) : value),
    z.array(item).min(1, 'must name a recipient').max(MAX_RECIPIENTS, `must name at most ${MAX_RECIPIENTS}`),
  );
}

function lowerCase(value: unknown): unknown {
  return typeof value === 'string' ? value.trim().toLowerCase() : value;
}

const severity = z.preprocess(lowerCase, z.enum(['info', 'warning', 'critical']));
const PORT_RANGE = 'must be a port number from 1 to 65535';
const LIMIT_RANGE = 'must be a whole number from 10 to 100,000';

const webhook = z.strictObject({
  type: z.literal('webhook'),
  url: webAddress,
  token: word.optional().describe('Sent as a bearer token.'),
  minSeverity: severity.default('warning'),
});

const discord = z.strictObject({
  type: z.literal('discord'),
  url: webAddress,
  minSeverity: severity.default('warning'),
});

const slack = z.strictObject({
  type: z.literal('slack'),
  url: webAddress,
  minSeverity: severity.default('warning'),
});

const ntfy = z.strictObject({
  type: z.literal('ntfy'),
  url: topicAddress,
  token: word.optional().describe('The access token of a protected topic.'),
  dailyLimit: z.coerce
    .number(LIMIT_RANGE)
    .int(LIMIT_RANGE)
    .min(10, LIMIT_RANGE)
    .max(100_000, LIMIT_RANGE)
    .optional()
    .describe('The messages that the server allows in a day. Default: 250, as on the free tier.'),
  minSeverity: severity.default('warning'),
});

const email = z
  .strictObject({
    type: z.literal('email'),
    host: text.regex(
      /^(?:[\w.-]+|[\da-f]*:[\da-f]*:[\da-f:]*)$/i,
      'must be a host name alone, such as smtp.gmail.com',
    ),
    port: z.coerce.number(PORT_RANGE).int(PORT_RANGE).min(1, PORT_RANGE).max(65_535, PORT_RANGE).default(587),
    security: z
      .preprocess(lowerCase, z.enum(['tls', 'starttls', 'none']))
      .optional()
      .describe('Default: tls on port 465, none to this computer, and starttls otherwise.'),
    user: text.optional(),
    password: text.optional(),
    from: mailAddress,
    to: oneOrMore(mailAddress),
    minSeverity: severity.default('warning'),
  })
  .refine((options) => (options.user === undefined) === (options.password === undefined), {
    message: 'needs both user and password, or neither',
  });

const sms = z.strictObject({
  type: z.literal('sms'),
  accountSid: text.regex(/^AC\w+$/, 'must be the Twilio account SID, which starts with AC'),
  authToken: word,
  from: phoneNumber,
  to: oneOrMore(phoneNumber),
  baseUrl: webAddress.default('https://api.twilio.com'),
  minSeverity: severity.default('critical'),
});

/** The config's `alerts` list. */
export const alertsSchema = z
  .array(z.discriminatedUnion('type', [webhook, discord, slack, ntfy, email, sms]))
  .max(MAX_CHANNELS, `must have at most ${MAX_CHANNELS} entries`);

/** One place that alerts go to, defaults filled in. `url`, `token`, `password` and `authToken` are secrets. */
export type AlertOptions = z.output<typeof alertsSchema>[number];

/** The config's `heartbeat`. */
export const heartbeatSchema = z.strictObject({ url: webAddress });

export type HeartbeatOptions = z.output<typeof heartbeatSchema>;
