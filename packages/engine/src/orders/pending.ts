/** Every order of an account that may yet fill: those that the gateway shows, and those on their way to it. */
import {
  type AccountState,
  instrumentIn,
  isStop,
  type Order,
  type OrderChange,
  type OrderRequest,
  priceToTicks,
} from '@riskrail/core';
import {
  orderOf,
  outstandingSize,
  type Reservation,
  type Reservations,
  tradedSize,
} from '../guard/reservations.js';

export interface Pending {
  /** With its changes made. The id is negative while the gateway has given none. */
  readonly order: Order;
  /** The most contracts that it may still add to the trades. */
  readonly size: number;
  /** Some of it has filled, so it already counts as a trade. */
  readonly begun: boolean;
  /** Its cancel was accepted. It still takes up room, since a part may have filled first. */
  readonly isCancelled: boolean;
  readonly stopLossTicks: number | undefined;
  /** There when it came through the gate in this run. */
  readonly reservation: Reservation | undefined;
}

/** The row that the gateway would show for a request. */
export function rowOf(request: OrderRequest, id: number, createdAt: number): Order {
  const { accountId, contractId, type, side, size } = request;
  return {
    id,
    accountId,
    contractId,
    status: 'open',
    type,
    side,
    size,
    filledSize: 0,
    limitPrice: request.limitPrice ?? null,
    stopPrice: request.stopPrice ?? request.trailPrice ?? null,
    tag: request.tag ?? null,
    parentOrderId: null,
    linkedOrderId: null,
    createdAt,
  };
}

/** An order that is being judged, as it would be pending. */
export function proposed(request: OrderRequest, at: number): Pending {
  const { size, stopLossTicks } = request;
  const order = rowOf(request, -1, at);
  return { order, size, begun: false, isCancelled: false, stopLossTicks, reservation: undefined };
}

/** A price that the order's type has no use for is left out, as the gateway leaves it out. */
export function changed(order: Order, { size, limitPrice, stopPrice, trailPrice }: OrderChange): Order {
  const isTrailing = order.type === 'trailing_stop';
  const newStopPrice = isTrailing ? (trailPrice ?? stopPrice) : stopPrice;
  return {
    ...order,
    size: size ?? order.size,
    limitPrice: order.limitPrice === null ? null : (limitPrice ?? order.limitPrice),
    stopPrice: order.stopPrice === null && !isTrailing ? null : (newStopPrice ?? order.stopPrice),
  };
}

function withChanges(row: Order, { changes }: Reservations): Order {
  let order = row;
  for (const { orderId, change } of changes) {
    if (orderId === row.id)
      order = changed(order, { ...change, size: Math.max(order.size, change.size ?? 0) });
  }
  return order;
}

/** The distance of the stop that waits for a resting entry, whoever placed it. */
function bracketTicksOf(state: AccountState, entry: Order): number | undefined {
  const leg = state.orders.find(
    (each) => each.parentOrderId === entry.id && each.status === 'suspended' && isStop(each),
  );
  const price = entry.limitPrice ?? entry.stopPrice;
  const tickSize = leg && tickSizeOf(state, entry.contractId);
  if (!tickSize || price === null || leg.stopPrice === null) return undefined;
  return Math.abs(priceToTicks(price - leg.stopPrice, tickSize));
}

export function tickSizeOf(state: AccountState, contractId: string): number | undefined {
  return instrumentIn(state, contractId)?.tickSize;
}

/** Bracket legs that wait for their entry are among them, with the status `suspended`. */
export function pendingOrders(state: AccountState, reservations: Reservations): Pending[] {
  const pending: Pending[] = [];
  const add = (row: Order, size: number, reservation: Reservation | undefined): void => {
    const order = withChanges(row, reservations);
    pending.push({
      order,
      size: size + order.size - row.size,
      begun: size < row.size,
      isCancelled: reservations.cancels.has(row.id),
      stopLossTicks: bracketTicksOf(state, row) ?? reservation?.request.stopLossTicks,
      reservation,
    });
  };

  const reserved = new Map([...reservations.all].map((each) => [orderOf(state, each) ?? each, each]));
  for (const row of state.orders) {
    add(row, row.size - tradedSize(state, row.id, row), reserved.get(row));
    reserved.delete(row);
  }
  for (const [ended, reservation] of reserved) {
    const { request, orderId } = reservation;
    // One that has ended and is still reserved has filled, whatever its type.
    const row: Order =
      'status' in ended
        ? { ...ended, type: 'market' }
        : rowOf(request, orderId ?? -2 - pending.length, state.now);
    add(row, outstandingSize(state, reservation), reservation);
  }
  return pending;
}
