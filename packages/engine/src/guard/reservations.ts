import {
  type AccountEvent,
  type AccountState,
  executionOf,
  findOrder,
  type Order,
  type OrderRequest,
} from '@riskrail/core';

/** An order that no read has shown this long after its reply is taken never to have arrived. */
const UNSEEN_MS = 10_000;

/** The room that an order takes up from the moment it passes the check until the state shows what became of it. */
export interface Reservation {
  readonly request: OrderRequest & { readonly tag: string };
  orderId: number | null;
  answeredAt: number | null;
}

export function orderOf(state: AccountState, { request, orderId }: Reservation): Order | undefined {
  if (orderId !== null) return findOrder(state, orderId);
  const hasTag = (order: Order): boolean => order.tag === request.tag;
  return state.orders.find(hasTag) ?? state.ledger.endedOrders.findLast(hasTag);
}

/** The contracts of a reserved order that may yet fill, or that have filled with no trade seen for them. */
export function outstandingSize(state: AccountState, reservation: Reservation): number {
  const order = orderOf(state, reservation);
  const orderId = order?.id ?? reservation.orderId;
  const isCutShort =
    order?.status === 'cancelled' || order?.status === 'expired' || order?.status === 'rejected';
  const size = isCutShort ? order.filledSize : (order?.size ?? reservation.request.size);
  return Math.max(0, size - (orderId === null ? 0 : (executionOf(state, orderId)?.size ?? 0)));
}

export class Reservations {
  readonly all = new Set<Reservation>();

  /** Releases those that the state now accounts for. */
  review(state: AccountState, event: AccountEvent): void {
    for (const reservation of this.all) {
      const { answeredAt } = reservation;
      const order = orderOf(state, reservation);
      const isAlive = order !== undefined && state.orders.includes(order);
      const isOverdue =
        event.type === 'account.read' &&
        answeredAt !== null &&
        Math.abs(event.read.at - answeredAt) >= UNSEEN_MS;
      if (outstandingSize(state, reservation) === 0 || (isOverdue && !isAlive)) this.all.delete(reservation);
    }
  }
}
