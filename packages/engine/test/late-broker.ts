import { type Broker, builtInInstrument, type Clock } from '@riskrail/core';
import type { Venue } from '@riskrail/simulator';
import { err, ok } from 'neverthrow';
import { gatewayError, mayHaveHappened } from '../../transport/src/api/errors.js';
import { calls } from '../../transport/src/wire/calls.js';
import { ORDER_TYPES, SIDES } from '../../transport/src/wire/fields.js';
import { parseUserEvents, USER_EVENTS } from '../../transport/src/wire/hub-events.js';
import { coreOrder } from '../../transport/src/wire/rows.js';

export interface Delays {
  /** How long the next request, reply or row takes. */
  nextMs(): number;
  isLost(): boolean;
}

/**
 * A venue behind a line with no sockets, on which requests overtake each other, rows come late, and replies get lost.
 * @param onEntry told of each order that a bot has placed or enlarged as an entry, as the venue takes it
 */
export function lateBroker(
  venue: Venue,
  clock: Clock,
  delays: Delays,
  onEntry: (orderId: number) => void,
): Broker {
  const pause = () => new Promise<void>((resolve) => clock.after(delays.nextMs(), resolve));
  const orderOf = (order) => ({ ...order, tag: order.customTag });

  async function read(list) {
    await pause();
    const rows = list();
    await pause();
    return ok({ rows, complete: true });
  }

  async function write(call, body, priority = 'exit') {
    await pause();
    const lost = err(mayHaveHappened(gatewayError('timeout')));
    if (delays.isLost()) return lost;
    const stopNoting = venue.onUserEvent(({ target, arguments: [{ data }] }) => {
      if (priority === 'normal' && target === 'GatewayUserOrder' && !data.parentOrderId)
        onEntry(body.orderId ?? data.id);
    });
    const reply = venue.call(call.name, body);
    stopNoting();
    await pause();
    if (delays.isLost()) return lost;
    const error = gatewayError(call.errors[reply.errorCode] ?? 'unknown_error');
    if (reply.success) return ok(reply.orderId);
    return err(error.code === 'unknown_error' ? mayHaveHappened(error) : error);
  }

  return {
    async connect(listener) {
      let lastArrivalAt = 0;
      venue.onUserEvent(({ target, arguments: [payload] }) => {
        lastArrivalAt = Math.max(lastArrivalAt, clock.now() + delays.nextMs());
        clock.after(lastArrivalAt - clock.now(), () => {
          for (const row of parseUserEvents(USER_EVENTS[target], payload).rows) {
            if (row.type !== 'account')
              listener(row.type === 'order' ? { ...row, order: coreOrder(row.order) } : row);
          }
        });
      });
      for (const stream of ['user', 'market'])
        listener({ type: 'stream', stream, state: 'up', reason: null, failures: 0 });
      return ok();
    },
    async disconnect() {},
    watchAccounts() {},
    refreshAccount() {},
    watchQuotes: () => () => {},
    refreshQuotes() {},
    keepWarm() {},
    budget: () => ({ limit: 200, windowMs: 60_000, remaining: 200, remainingForReads: 120 }),
    accounts: () =>
      read(() => [{ id: 101, name: 'A', balance: venue.balance(101), canTrade: true, isVisible: true }]),
    instrument: async (contractId) => ok(builtInInstrument(contractId)),
    lastPrice: async () => ok(null),
    positions: (id) => read(() => venue.positions(id)),
    openOrders: (id) =>
      read(() =>
        venue
          .workingOrders(id)
          .filter(({ status }) => status === 'open')
          .map(orderOf),
      ),
    recentOrders: (id) => read(() => venue.orders(id).map(orderOf)),
    trades: (id) => read(() => venue.trades(id)),
    closePosition: (accountId, contractId, size) =>
      write(size ? calls.reducePosition : calls.closePosition, { accountId, contractId, size }),
    cancelOrder: (accountId, orderId) => write(calls.cancelOrder, { accountId, orderId }),
    modifyOrder: (accountId, orderId, change, priority) =>
      write(calls.modifyOrder, { accountId, orderId, ...change }, priority),
    placeOrder: ({ type, side, tag, ...order }, priority) =>
      write(
        calls.placeOrder,
        { ...order, customTag: tag, type: ORDER_TYPES.indexOf(type), side: SIDES.indexOf(side) },
        priority,
      ),
  };
}
