/** Changes and cancels, once they have passed. */
import type { OrderChange } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { RequestFailure } from '../api/risk-manager.js';
import type { ReservedChange } from '../guard/reservations.js';
import { type Counter, PRIORITIES, shown } from './counter.js';
import { failure } from './requests.js';

/** The room for the larger of the two sizes is reserved before this first yields. */
export async function modifyOrder(
  counter: Counter,
  orderId: number,
  change: OrderChange,
  passedAs: 'entry' | 'exit',
): Promise<Result<void, RequestFailure>> {
  const { context, guard } = counter;
  const { changes } = guard.reservations;
  const reserved: ReservedChange = { orderId, change, answeredAt: null };
  changes.add(reserved);
  const sent = await context.broker.modifyOrder(guard.state.id, orderId, change, PRIORITIES[passedAs], 'bot');
  reserved.answeredAt = context.clock.now();
  if (sent.isOk()) await shown(counter, () => !changes.has(reserved));
  else if (sent.error.retrySafe) changes.delete(reserved);
  return sent.mapErr(failure);
}

export async function cancelOrder(counter: Counter, orderId: number): Promise<Result<void, RequestFailure>> {
  const { context, guard } = counter;
  const { cancels } = guard.reservations;
  const sent = await context.broker.cancelOrder(guard.state.id, orderId, 'bot');
  if (sent.isErr()) return err(failure(sent.error));
  cancels.set(orderId, context.clock.now());
  await shown(counter, () => !cancels.has(orderId));
  return ok();
}
