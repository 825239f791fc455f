import {
  builtInInstrument,
  type OrderRequest,
  priceToTicks,
  type Side,
  signOf,
  ticksToPrice,
} from '@riskrail/core';
import { err, ok } from 'neverthrow';
import { z } from 'zod';
import { type GatewayError, type GatewayResult, gatewayError } from '../api/errors.js';
import { describeIssues } from '../api/options.js';
import { calls } from '../wire/calls.js';
import { amount, contractId, id, ORDER_TYPES, SIDES, size, text } from '../wire/fields.js';
import type { OrderAmendment } from './api.js';
import type { CallContext, Caller } from './caller.js';
import type { Reads } from './reads.js';

const ticks = z.int().positive().max(1_000_000);
const bracketTicks = z.int().min(4, 'must be a plain distance of 4 ticks or more').max(1_000_000).optional();
const PRICE_FIELDS = { limit: 'limitPrice', stop: 'stopPrice', trailing_stop: 'trailTicks' } as const;

/** One report, and nothing in the vendor's API description, so a longer tag is still sent. */
const REPORTED_TAG_LIMIT = 64;

function withTagBlamed(error: GatewayError, tag = ''): GatewayError {
  if (tag.length <= REPORTED_TAG_LIMIT || !error.message.includes('HTTP 500')) return error;
  const cause = `The likely cause is its tag of ${tag.length} characters: keep tags to ${REPORTED_TAG_LIMIT}.`;
  return { ...error, message: `${error.message} ${cause}` };
}

const changeSchema = z.strictObject({
  size: size.positive().optional(),
  limitPrice: amount.optional(),
  stopPrice: amount.optional(),
  trailTicks: ticks.optional(),
  trailPrice: amount.optional(),
});

/** Strict, because a misspelt `stopLossTicks` would otherwise place an order with no stop. */
const orderSchema = changeSchema
  .extend({
    accountId: id,
    contractId,
    side: z.enum(SIDES),
    type: z.enum(ORDER_TYPES).exclude(['unknown', 'stop_limit']),
    size: size.positive(),
    stopLossTicks: bracketTicks,
    stopLossType: z.enum(['stop', 'trailing_stop']).optional(),
    takeProfitTicks: bracketTicks,
    tag: text.optional(),
  })
  .superRefine((order, issues) => {
    for (const [type, field] of Object.entries(PRICE_FIELDS)) {
      const needed = order.type === type;
      const price = field === 'trailTicks' ? (order.trailTicks ?? order.trailPrice) : order[field];
      if (needed === (price !== undefined)) continue;
      const message = needed ? `a ${type} order needs it` : `only a ${type} order takes it`;
      issues.addIssue({ code: 'custom', path: [field], message });
    }
  });

function bracket(
  distance: number | undefined,
  sign: number,
  type: 'stop' | 'trailing_stop' | 'limit',
): { ticks: number; type: number } | undefined {
  return distance === undefined ? undefined : { ticks: distance * sign, type: ORDER_TYPES.indexOf(type) };
}

const done = (): void => {};

/** The gateway's writes, in plain values. */
export class Writes {
  readonly #caller: Caller;
  readonly #reads: Reads;

  constructor(caller: Caller, reads: Reads) {
    this.#caller = caller;
    this.#reads = reads;
  }

  async close(accountId: number, contractId: string, context: CallContext): GatewayResult<void> {
    return (await this.#caller.call(calls.closePosition, { accountId, contractId }, context)).map(done);
  }

  async reduce(
    accountId: number,
    contractId: string,
    size: number,
    context: CallContext,
  ): GatewayResult<void> {
    return (await this.#caller.call(calls.reducePosition, { accountId, contractId, size }, context)).map(
      done,
    );
  }

  async cancel(accountId: number, orderId: number, context: CallContext): GatewayResult<void> {
    return (await this.#caller.call(calls.cancelOrder, { accountId, orderId }, context)).map(done);
  }

  async place(input: OrderRequest, context: CallContext): GatewayResult<number> {
    const parsed = orderSchema.safeParse(input, { jitless: true });
    if (!parsed.success) return err(gatewayError('invalid_request', describeIssues(parsed.error)));
    const order = parsed.data;
    const trail = order.trailTicks
      ? await this.#trailPrice(order, order.trailTicks, context)
      : ok(order.trailPrice);
    if (trail.isErr()) return err(trail.error);

    const request = {
      accountId: order.accountId,
      contractId: order.contractId,
      type: ORDER_TYPES.indexOf(order.type),
      side: SIDES.indexOf(order.side),
      size: order.size,
      limitPrice: order.limitPrice,
      stopPrice: order.stopPrice,
      trailPrice: trail.value,
      customTag: order.tag,
      stopLossBracket: bracket(order.stopLossTicks, -signOf(order.side), order.stopLossType ?? 'stop'),
      takeProfitBracket: bracket(order.takeProfitTicks, signOf(order.side), 'limit'),
    };
    const placed = await this.#caller.call(calls.placeOrder, request, context);
    return placed.map(({ orderId }) => orderId).mapErr((error) => withTagBlamed(error, order.tag));
  }

  async modify(
    accountId: number,
    orderId: number,
    input: OrderAmendment,
    context: CallContext,
  ): GatewayResult<void> {
    const parsed = changeSchema.safeParse(input);
    if (!parsed.success) return err(gatewayError('invalid_request', describeIssues(parsed.error)));
    const { trailTicks, ...change } = parsed.data;
    const trail = trailTicks
      ? await this.#newTrailPrice(accountId, orderId, trailTicks, context)
      : ok(change.trailPrice);
    if (trail.isErr()) return err(trail.error);
    const request = { accountId, orderId, ...change, trailPrice: trail.value };
    return (await this.#caller.call(calls.modifyOrder, request, context)).map(done);
  }

  async #newTrailPrice(
    accountId: number,
    orderId: number,
    trailTicks: number,
    context: CallContext,
  ): GatewayResult<number> {
    const order = await this.#reads.order(accountId, orderId, context);
    if (order.isErr()) return err(order.error);
    if (order.value.type === 'trailing_stop') return this.#trailPrice(order.value, trailTicks, context);
    return err(gatewayError('invalid_request', 'trailTicks: only a trailing_stop order takes it'));
  }

  /** The gateway wants the price at which the stop starts, and works the distance out from its last trade. */
  async #trailPrice(
    { contractId, side }: { contractId: string; side: Side },
    trailTicks: number,
    context: CallContext,
  ): GatewayResult<number> {
    const known = builtInInstrument(contractId);
    const instrument = known ? ok(known) : await this.#reads.contract(contractId, context);
    if (instrument.isErr()) return err(instrument.error);
    const { tickSize } = instrument.value;
    const quote = await this.#reads.lastPrice(contractId, context);
    if (quote.isErr()) return err(quote.error);
    const last = quote.value?.last;
    if (!last) return err(gatewayError('no_price'));
    return ok(ticksToPrice(priceToTicks(last, tickSize) + signOf(side) * trailTicks, tickSize));
  }
}
