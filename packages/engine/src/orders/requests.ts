/** What a bot may ask for. The schemas are strict, because a misspelt `stopLossTicks` would leave a position with no stop. */
import { type AskedOrder, type BrokerError, COVER_TAG_PREFIX } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import { z } from 'zod';
import type { OrderRefusal, RequestFailure } from '../api/risk-manager.js';
import { describeIssues } from '../api/settings.js';

export const MAX_SIZE = 100_000;
const MAX_TEXT = 100;
const MAX_REASON = 500;

const text = z.string().min(1).max(MAX_TEXT);
const size = z.int().positive().max(MAX_SIZE);
const ticks = z.int().positive().optional();
const price = z.number().optional();
const prices = { limitPrice: price, stopPrice: price, trailTicks: ticks, trailPrice: price };

const order = z.strictObject({
  accountId: z.int(),
  contractId: text,
  side: z.enum(['buy', 'sell']),
  type: z.enum(['market', 'limit', 'stop', 'trailing_stop', 'join_bid', 'join_ask']),
  size,
  ...prices,
  stopLossTicks: ticks,
  stopLossType: z.enum(['stop', 'trailing_stop']).optional(),
  takeProfitTicks: ticks,
  tag: text
    .regex(new RegExp(`^(?!${COVER_TAG_PREFIX})`), `${COVER_TAG_PREFIX} marks Riskrail's own orders`)
    .optional(),
});
const cancel = z.strictObject({ accountId: z.int(), orderId: z.int().positive() });
const change = cancel
  .extend({ size: size.optional(), ...prices })
  .refine(
    ({ accountId: _account, orderId: _order, ...fields }) =>
      Object.values(fields).some((each) => each !== undefined),
    'give a size, limitPrice, stopPrice or trailTicks',
  );
const close = z.strictObject({ accountId: z.int(), contractId: text, size: size.optional() });

const SCHEMAS = { order, change, cancel, close };
/** `checkOrder` may run on every quote. */
const compiledOrder = z.compile(order);

export const sendOptions = z.strictObject({ by: text.optional(), lookUp: z.boolean().optional() });

export function refusal(
  code: OrderRefusal['code'],
  rule: string | null,
  reason: string,
): Result<never, OrderRefusal> {
  return err({ code, rule, reason, message: `The order was not sent. ${reason}`, retrySafe: true });
}

export function failure(error: BrokerError): RequestFailure {
  return { ...error, rule: null, reason: error.message };
}

export function validated(what: keyof typeof SCHEMAS, request: unknown): Result<void, OrderRefusal> {
  if (what === 'order' && z.validate(compiledOrder, request)) return ok();
  const { error } = SCHEMAS[what].safeParse(request);
  if (!error) return ok();
  return refusal(
    'invalid_order',
    null,
    `It is not a valid ${what}: ${describeIssues(error).slice(0, MAX_REASON)}`,
  );
}

/** The fields of a request that are valid by themselves, which is what may be stored and shown. */
export function readableFields(request: unknown): AskedOrder {
  const given: Record<string, unknown> = { ...(typeof request === 'object' && request) };
  const valid = Object.entries(order.shape).filter(
    ([name, schema]) => given[name] !== undefined && schema.safeParse(given[name]).success,
  );
  const id = cancel.shape.orderId.safeParse(given.orderId).data;
  return {
    ...Object.fromEntries(valid.map(([name]) => [name, given[name]])),
    ...(id !== undefined && { id }),
  };
}
