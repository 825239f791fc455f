import { z } from 'zod';
import { bound, type Shape } from './binding.js';

/** Thrown by `Venue.call` for an unknown call or a malformed body. Over HTTP these are 404 and 400. */
export class BadRequestError extends Error {
  override readonly name = 'BadRequestError';
}

/** The gateway treats a null field as a missing one. */
function optional<Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> {
  return schema.nullish().transform((value) => value ?? undefined);
}

const text = z.string().max(1000);
const time = z.iso.datetime({ offset: true, local: true }).transform((value) => {
  const hasOffset = /(Z|[+-]\d\d:\d\d)$/.test(value);
  return Date.parse(hasOffset ? value : `${value}Z`);
});
const accountId = z.int();
const account = z.object({ accountId });
const order = account.extend({ orderId: z.int() });
const position = account.extend({ contractId: text });
const bracket = optional(z.object({ ticks: z.int(), type: z.int() }));
const prices = {
  limitPrice: optional(z.number()),
  stopPrice: optional(z.number()),
  trailPrice: optional(z.number()),
};

const SCHEMAS = {
  'Auth/loginKey': z.object({ userName: text, apiKey: text }),
  'Auth/validate': z.unknown(),
  'Auth/logout': z.unknown(),
  'Account/search': z.object({ onlyActiveAccounts: optional(z.boolean()) }),
  'Contract/search': z.object({ searchText: optional(text), live: optional(z.boolean()) }),
  'Contract/searchById': z.object({ contractId: text }),
  'Contract/available': z.object({ live: optional(z.boolean()) }),
  'History/retrieveBars': z.object({
    contractId: text,
    startTime: time,
    endTime: time,
    unit: z.int(),
    unitNumber: z.int(),
    limit: z.int(),
    includePartialBar: z.boolean().default(false),
  }),
  'Order/search': account.extend({ startTimestamp: time, endTimestamp: optional(time) }),
  'Order/searchOpen': account,
  'Order/searchById': order,
  'Order/v2/query': z.object({
    filter: account.extend({
      statuses: optional(z.array(z.int()).max(100)),
      contractId: optional(text),
      createdAfter: optional(time),
      createdBefore: optional(time),
    }),
    pageSize: optional(z.int().positive()),
    pageOffset: optional(z.int().nonnegative()),
    includeTotalCount: optional(z.boolean()),
  }),
  'Order/place': position.extend({
    type: z.int(),
    side: z.literal([0, 1]),
    size: z.int(),
    ...prices,
    customTag: optional(text),
    stopLossBracket: bracket,
    takeProfitBracket: bracket,
  }),
  'Order/cancel': order,
  'Order/modify': order.extend({ size: optional(z.int()), ...prices }),
  'Position/searchOpen': account,
  'Position/closeContract': position,
  'Position/partialCloseContract': position.extend({ size: z.int() }),
  'Trade/search': account.extend({ startTimestamp: optional(time), endTimestamp: optional(time) }),
};

/** A REST call, named as in its path after `/api/`. */
export type CallName =
  | `Auth/${'loginKey' | 'validate' | 'logout'}`
  | 'Account/search'
  | `Contract/${'search' | 'searchById' | 'available'}`
  | 'History/retrieveBars'
  | `Order/${'search' | 'searchOpen' | 'searchById' | 'v2/query' | 'place' | 'cancel' | 'modify'}`
  | `Position/${'searchOpen' | 'closeContract' | 'partialCloseContract'}`
  | 'Trade/search';

export type RequestOf<Name extends CallName> = z.output<(typeof SCHEMAS)[Name]>;

const isCallName = (name: string): name is CallName => Object.hasOwn(SCHEMAS, name);

const CALL_NAMES = new Map(Object.keys(SCHEMAS).map((name) => [name.toLowerCase(), name as CallName]));

/** The call that a path names, in any letter case. */
export const callNamed = (written: string): CallName | undefined => CALL_NAMES.get(written.toLowerCase());

const shapes = new Map<CallName, Shape>();

/** The body as ASP.NET binds it: fields in any letter case, and numbers from strings. */
export function boundBody(name: CallName, body: unknown): unknown {
  const shape =
    shapes.get(name) ?? (z.toJSONSchema(SCHEMAS[name], { io: 'input', unrepresentable: 'any' }) as Shape);
  shapes.set(name, shape);
  return bound(body, shape);
}

export function requireCallName(name: string): void {
  if (isCallName(name)) return;
  throw new BadRequestError(`The gateway has no call "${name}". It has: ${Object.keys(SCHEMAS).join(', ')}.`);
}

export function parseRequest<Name extends CallName>(name: Name, body: unknown): RequestOf<Name> {
  requireCallName(name);
  const parsed = SCHEMAS[name].safeParse(body);
  if (parsed.success) return parsed.data as RequestOf<Name>;
  const problems = parsed.error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`);
  throw new BadRequestError(`Bad request to ${name}. ${problems.join('; ')}`);
}
