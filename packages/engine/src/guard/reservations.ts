import {
  type AccountEvent,
  type AccountState,
  executionOf,
  findOrder,
  type Order,
  type OrderChange,
  type OrderRequest,
} from '@riskrail/core';

/** A request of which no read has shown a sign this long after its reply is taken never to have arrived. */
const UNSEEN_MS = 10_000;
/** Trades that are ahead of their order's row are among the latest. */
const LATEST_EXECUTIONS = 64;

/** The room that an order takes up from the moment it passes the check until the state shows what became of it. */
export interface Reservation {
  readonly request: OrderRequest & { readonly tag: string };
  /** It passed as an exit. */
  readonly isExit: boolean;
  orderId: number | null;
  answeredAt: number | null;
}

/** The same for a change. Until the order's row shows it, the order may fill at either size. */
export interface ReservedChange {
  readonly orderId: number;
  readonly change: OrderChange;
  answeredAt: number | null;
}

export function orderOf(state: AccountState, { request, orderId }: Reservation): Order | undefined {
  if (orderId !== null) return findOrder(state, orderId);
  const hasTag = (order: Order): boolean => order.tag === request.tag;
  return state.orders.find(hasTag) ?? state.ledger.endedOrders.findLast(hasTag);
}

/** How much of an order the trades show, at a cost that does not grow with the day's trades while it is unfilled. */
export function tradedSize(state: AccountState, orderId: number | null, row: Order | undefined): number {
  if (row && row.filledSize > 0) return executionOf(state, row.id)?.size ?? 0;
  const id = row?.id ?? orderId;
  return state.executions.slice(-LATEST_EXECUTIONS).find((each) => each.orderId === id)?.size ?? 0;
}

/** The contracts of a reserved order that may yet fill, or that have filled with no trade seen for them. */
export function outstandingSize(state: AccountState, reservation: Reservation): number {
  const order = orderOf(state, reservation);
  const isCutShort =
    order?.status === 'cancelled' || order?.status === 'expired' || order?.status === 'rejected';
  const size = isCutShort ? order.filledSize : (order?.size ?? reservation.request.size);
  return Math.max(0, size - tradedSize(state, reservation.orderId, order));
}

function shows(order: Order, { size, limitPrice, stopPrice }: OrderChange): boolean {
  const hasStopPrice = order.type === 'trailing_stop' || (stopPrice ?? order.stopPrice) === order.stopPrice;
  return (
    (size ?? order.size) === order.size &&
    (limitPrice ?? order.limitPrice) === order.limitPrice &&
    hasStopPrice
  );
}

function isOverdue(answeredAt: number | null, event: AccountEvent | undefined): boolean {
  return (
    event?.type === 'account.read' && answeredAt !== null && Math.abs(event.read.at - answeredAt) >= UNSEEN_MS
  );
}

/** What bots have asked of one account that its state does not show yet. */
export class Reservations {
  readonly all = new Set<Reservation>();
  readonly changes = new Set<ReservedChange>();
  /** The orders whose cancel the gateway has accepted, and when. */
  readonly cancels = new Map<number, number>();
  /** The contracts in which a close has just left for a position that the state did not show. */
  readonly unseenCloses = new Set<string>();
  readonly #waits = new Map<() => void, () => boolean>();

  /** Calls back after the first review that finds the condition true. Returns a function that gives up. */
  when(condition: () => boolean, callback: () => void): () => void {
    this.#waits.set(callback, condition);
    return () => void this.#waits.delete(callback);
  }

  /** Releases what the state now accounts for. Call it after each step, and after each reply. */
  review(state: AccountState, event?: AccountEvent): void {
    for (const reservation of this.all) {
      const order = orderOf(state, reservation);
      const isAlive = order !== undefined && state.orders.includes(order);
      const isLost = !isAlive && isOverdue(reservation.answeredAt, event);
      if (isLost || outstandingSize(state, reservation) === 0) this.all.delete(reservation);
    }
    for (const reserved of this.changes) {
      if (reserved.answeredAt === null) continue;
      const order = findOrder(state, reserved.orderId);
      const isShown = order && (!state.orders.includes(order) || shows(order, reserved.change));
      if (isShown || isOverdue(reserved.answeredAt, event)) this.changes.delete(reserved);
    }
    for (const [orderId, answeredAt] of this.cancels) {
      const order = findOrder(state, orderId);
      if ((order && !state.orders.includes(order)) || isOverdue(answeredAt, event))
        this.cancels.delete(orderId);
    }
    for (const [callback, condition] of this.#waits) {
      if (condition() && this.#waits.delete(callback)) callback();
    }
  }
}
