import { judgeProposal, lockCovers, type OrderRequest, type Peer, symbolOf } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import { z } from 'zod';
import type { OrderRefusal } from '../api/risk-manager.js';
import { describeIssues } from '../api/settings.js';
import type { Guard } from '../guard/guard.js';
import { isExit, pendingOrders, proposalFor } from './exposure.js';

const MAX_SIZE = 100_000;
const MAX_TEXT = 100;

const ticks = z.int().positive().optional();

// Strict, because a misspelt `stopLossTicks` would leave a position with no stop.
const orderSchema = z.strictObject({
  accountId: z.int(),
  contractId: z.string().min(1).max(MAX_TEXT),
  side: z.enum(['buy', 'sell']),
  type: z.enum(['market', 'limit', 'stop', 'trailing_stop', 'join_bid', 'join_ask']),
  size: z.int().positive().max(MAX_SIZE),
  limitPrice: z.number().optional(),
  stopPrice: z.number().optional(),
  trailTicks: ticks,
  stopLossTicks: ticks,
  takeProfitTicks: ticks,
  tag: z.string().min(1).max(MAX_TEXT).optional(),
});

const compiledOrderSchema = z.compile(orderSchema);

export function refusal(
  code: OrderRefusal['code'],
  rule: string | null,
  reason: string,
): Result<never, OrderRefusal> {
  return err({ code, rule, reason, message: `The order was not sent. ${reason}`, retrySafe: true });
}

export function validated(order: OrderRequest): Result<void, OrderRefusal> {
  if (z.validate(compiledOrderSchema, order)) return ok();
  const { error } = orderSchema.safeParse(order);
  return error ? refusal('invalid_order', null, `It is not a valid order: ${describeIssues(error)}`) : ok();
}

export interface CheckInputs {
  readonly now: number;
  /** Why the account's state cannot be relied on, if it cannot. */
  readonly doubt: string | null;
  readonly peers: readonly Peer[];
}

export function checkOrder(
  guard: Guard,
  order: OrderRequest,
  { now, doubt, peers }: CheckInputs,
): Result<void, OrderRefusal> {
  const { state } = guard;
  const pending = pendingOrders(state, guard.reservations.all);
  if (isExit(state, order, pending)) return ok();

  const symbol = symbolOf(order.contractId);
  const lock = state.locks.find(
    (each) => lockCovers(each, symbol) && (each.until === null || each.until > now),
  );
  if (lock) return refusal('locked', lock.rule, lock.reason);
  if (doubt !== null)
    return refusal('state_unknown', null, `${doubt}, so no entry can be judged. Try again shortly`);

  const current = peers === state.peers ? state : { ...state, peers };
  const breach = judgeProposal(current, proposalFor(state, order, pending, now), guard.rules);
  return breach ? refusal('rule_breach', breach.rule, breach.reason) : ok();
}
