import { z } from 'zod';
import type { ObservationOptions } from './diagnostics.js';

export interface ProjectXOptions extends ObservationOptions {
  /** The platform's user name, not the e-mail address. */
  readonly userName: string;
  readonly apiKey: string;
  /** Default: `https://api.topstepx.com`. */
  readonly apiUrl?: string;
  /** `false` leaves this hub to another program. Default: TopstepX's, or `/hubs/user` on any other `apiUrl`. */
  readonly userHubUrl?: string | false;
  /** `false` leaves this hub to another program. Default: TopstepX's, or `/hubs/market` on any other `apiUrl`. */
  readonly marketHubUrl?: string | false;
  /** The hubs whose sockets your bot keeps. This client opens none of those, and takes their rows through `feed`. */
  readonly fedHubs?: readonly ('user' | 'market')[];
  /** This client's share of the login's 200 requests a minute, from 20 up. Default: 200. */
  readonly requestsPerMinute?: number;
  /** `false` keeps a risk manager from logging in again when the hubs stop working for its token. Default: true, unless a hub is fed. */
  readonly relogin?: boolean;
  /** Asked when the gateway refuses the key. If it gives another, that one is tried, and used from then on. */
  readonly reloadApiKey?: () => string | undefined | Promise<string | undefined>;
}

const TOPSTEPX_API_URL = 'https://api.topstepx.com';
export const GATEWAY_REQUESTS_PER_MINUTE = 200;

const address = (protocol: RegExp, example: string): z.ZodURL =>
  z.url({ protocol, error: `must be a URL such as ${example}` }).max(2_000);

export const hubAddress = (example: string): z.ZodURL => address(/^(http|ws)s?$/, example);

/** TopstepX's hubs are the default for TopstepX alone: they must never be sent another gateway's token. */
export function defaultHubUrl(apiUrl: string, hub: 'user' | 'market'): string {
  const { hostname, origin } = new URL(apiUrl);
  return `${hostname.endsWith('.topstepx.com') ? 'https://rtc.topstepx.com' : origin}/hubs/${hub}`;
}

export const credential = z
  .string('is missing')
  .trim()
  .min(1, 'is empty')
  .max(1_000, 'is longer than 1,000 characters');

export const callback = z.custom((value) => typeof value === 'function', 'must be a function');

export const observationShape = {
  clock: z.object({ now: callback, after: callback }).optional(),
  logger: z.object({ debug: callback, info: callback, warn: callback, error: callback }).optional(),
  onTraffic: callback.optional(),
  traceMarketData: z.boolean().optional(),
};

const switchable = (example: string): z.ZodType<string | false> =>
  z.union([z.literal(false), hubAddress(example)], `must be false, or a URL such as ${example}`);

export const optionsSchema = z.strictObject({
  userName: credential,
  apiKey: credential,
  apiUrl: address(/^https?$/, TOPSTEPX_API_URL).default(TOPSTEPX_API_URL),
  userHubUrl: switchable('https://rtc.topstepx.com/hubs/user').optional(),
  marketHubUrl: switchable('https://rtc.topstepx.com/hubs/market').optional(),
  requestsPerMinute: z.int().min(20).max(GATEWAY_REQUESTS_PER_MINUTE).default(GATEWAY_REQUESTS_PER_MINUTE),
  fedHubs: z
    .array(z.enum(['user', 'market']))
    .max(2)
    .optional(),
  relogin: z.boolean().optional(),
  reloadApiKey: callback.optional(),
  ...observationShape,
});

/** Names the fields at fault and never their values, which may be secret. */
export function describeIssues(error: z.ZodError): string {
  return error.issues
    .slice(0, 5)
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message))
    .join('; ');
}

/** For arguments whose faults are the programmer's. */
export function parseOrThrow<Value>(schema: z.ZodType<Value>, input: unknown, what: string): Value {
  const parsed = schema.safeParse(input);
  if (!parsed.success) throw new TypeError(`Invalid ${what}. ${describeIssues(parsed.error)}`);
  return parsed.data;
}
