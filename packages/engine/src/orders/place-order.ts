import type { BrokerError, Order, OrderRequest } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { OrderFailure, PlacedOrder } from '../api/risk-manager.js';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import { orderOf, type Reservation } from '../guard/reservations.js';
import type { Waits } from '../time/waits.js';
import { isExit, pendingOrders } from './exposure.js';

const LOOKUP_WAITS_MS = [0, 700, 1_500];
/** Allows for a clock that is off. */
const LOOKUP_BACK_MS = 5 * 60_000;

function failure(error: BrokerError, tag: string): Result<never, OrderFailure> {
  return err({ ...error, rule: null, reason: error.message, tag });
}

async function lookUp(
  context: Context,
  guard: Guard,
  reservation: Reservation,
  waits: Waits,
): Promise<Order | undefined> {
  const { broker, clock, connections } = context;
  const since = connections.gatewayNow() - LOOKUP_BACK_MS;
  for (const delayMs of LOOKUP_WAITS_MS) {
    if (delayMs > 0 && !(await waits.pause(delayMs))) break;
    const streamed = orderOf(guard.state, reservation);
    if (streamed) return streamed;
    const recent = await broker.recentOrders(guard.state.id, since, 'verify');
    const order = recent.unwrapOr(null)?.rows.find((each) => each.tag === reservation.request.tag);
    if (!order) continue;
    guard.dispatch({ type: 'order.updated', at: clock.now(), order });
    return order;
  }
  return orderOf(guard.state, reservation);
}

/** Sends an order that has passed the check, exactly once. Its room is reserved before this first yields. */
export async function placeOrder(
  context: Context,
  guard: Guard,
  order: OrderRequest,
  waits: Waits,
): Promise<Result<PlacedOrder, OrderFailure>> {
  const { broker, clock, connections } = context;
  const tag = order.tag ?? `rr-${crypto.randomUUID()}`;
  const priority = isExit(guard.state, order, pendingOrders(guard.state, guard.reservations.all))
    ? 'exit'
    : 'normal';
  const reservation: Reservation = { request: { ...order, tag }, orderId: null, answeredAt: null };
  guard.reservations.all.add(reservation);

  const sent = await broker.placeOrder(reservation.request, priority);
  if (sent.isErr() && sent.error.retrySafe) {
    guard.reservations.all.delete(reservation);
    return failure(sent.error, tag);
  }
  reservation.orderId = sent.unwrapOr(null);
  const found = sent.isErr() ? await lookUp(context, guard, reservation, waits) : undefined;
  reservation.answeredAt = clock.now();
  if (connections.streams.user !== 'up') void guard.reader.read('full', 'normal');
  if (sent.isOk()) return ok({ orderId: sent.value, tag });

  if (found?.status === 'rejected')
    return failure({ code: 'rejected', message: 'The gateway rejected the order.', retrySafe: true }, tag);
  if (found) return ok({ orderId: found.id, tag });
  const message = `${sent.error.message} No order with the tag ${tag} has shown up yet. It still may, so check before sending it again.`;
  return failure({ ...sent.error, message }, tag);
}
