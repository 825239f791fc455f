import type { BrokerError, Order, OrderRequest } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { OrderFailure, PlacedOrder } from '../api/risk-manager.js';
import { orderOf, type Reservation } from '../guard/reservations.js';
import { type Counter, PRIORITIES, readForBot } from './counter.js';
import { failure } from './requests.js';
import { entriesBehind, withdrawIfUnbacked } from './unbacked-exits.js';

const LOOKUP_WAITS_MS = [0, 700, 1_500];
/** Allows for a clock that is off. */
const LOOKUP_BACK_MS = 5 * 60_000;

async function findByTag(
  { context, guard, waits }: Counter,
  reservation: Reservation,
): Promise<Order | undefined> {
  const { broker, clock, connections } = context;
  const since = connections.gatewayNow() - LOOKUP_BACK_MS;
  for (const delayMs of LOOKUP_WAITS_MS) {
    if (delayMs > 0 && !(await waits.pause(delayMs))) break;
    const streamed = orderOf(guard.state, reservation);
    if (streamed) return streamed;
    const recent = await broker.recentOrders(guard.state.id, since, 'normal', 'bot');
    const order = recent.unwrapOr(null)?.rows.find((each) => each.tag === reservation.request.tag);
    if (!order) continue;
    guard.dispatch({ type: 'order.updated', at: clock.now(), order });
    return order;
  }
  return orderOf(guard.state, reservation);
}

/** Sends an order that has passed the check, exactly once. Its room is reserved before this first yields. */
export async function placeOrder(
  counter: Counter,
  order: OrderRequest,
  passedAs: 'entry' | 'exit',
  lookUp: boolean,
): Promise<Result<PlacedOrder, OrderFailure>> {
  const { context, guard } = counter;
  const { reservations } = guard;
  const tag = order.tag ?? `rr-${crypto.randomUUID()}`;
  const failed = (error: BrokerError): Result<never, OrderFailure> => err({ ...failure(error), tag });
  const isExit = passedAs === 'exit';
  const entries = isExit ? entriesBehind(guard, order) : [];
  const reservation: Reservation = { request: { ...order, tag }, isExit, orderId: null, answeredAt: null };
  reservations.all.add(reservation);

  const sent = await context.broker.placeOrder(reservation.request, PRIORITIES[passedAs], 'bot');
  const isTurnedDown = sent.isErr() && sent.error.retrySafe;
  if (isTurnedDown) reservations.all.delete(reservation);
  else withdrawIfUnbacked(counter, reservation, entries);
  reservation.orderId = sent.unwrapOr(null);
  reservation.answeredAt = context.clock.now();
  reservations.review(guard.state);
  if (sent.isErr() && isTurnedDown) return failed(sent.error);

  const found = sent.isErr() && lookUp ? await findByTag(counter, reservation) : undefined;
  if (context.connections.streams.user !== 'up') void readForBot(counter, 'full');
  if (sent.isOk()) return ok({ orderId: sent.value, tag });
  if (found?.status === 'rejected')
    return failed({ code: 'rejected', message: 'The gateway rejected the order.', retrySafe: true });
  if (found) return ok({ orderId: found.id, tag });
  const message = `${sent.error.message} No order with the tag ${tag} has shown up yet. It still may, so check before sending it again.`;
  return failed({ ...sent.error, message });
}
