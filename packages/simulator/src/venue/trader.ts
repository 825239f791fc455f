import type { Exchange } from './exchange.js';
import type { OrderDesk } from './order-desk.js';
import type { OrderChanges, OrderTicket, VenueOrder } from './records.js';

/** The rest of an order, for `buy` and `sell`. */
export type OrderDetails = Omit<OrderTicket, 'accountId' | 'contractId' | 'side' | 'size'>;

/**
 * A person at the platform's own screen. Their orders reach the hubs like any other, but use no token, spend no rate
 * budget and are not in the request log. A refused order comes back with status `rejected` and a `rejection`.
 */
export interface Trader {
  /** Places any order, and returns it as it stands afterwards. */
  place(ticket: OrderTicket): VenueOrder;
  /** Buys at the market, unless `details` give another type. */
  buy(accountId: number, contractId: string, size: number, details?: OrderDetails): VenueOrder;
  /** Sells at the market, unless `details` give another type. */
  sell(accountId: number, contractId: string, size: number, details?: OrderDetails): VenueOrder;
  /** Closes a position and leaves its stops and targets working. Returns null when there is none. */
  close(accountId: number, contractId: string): VenueOrder | null;
  /** Returns false when the order can no longer be cancelled. */
  cancel(orderId: number): boolean;
  /** Returns false when the order is not resting, or the change is refused. */
  modify(orderId: number, changes: OrderChanges): boolean;
}

export function createTrader(exchange: Exchange, desk: OrderDesk): Trader {
  const published = <Outcome>(outcome: Outcome): Outcome => {
    exchange.pushes.flush();
    return outcome;
  };
  const place = (ticket: OrderTicket): VenueOrder => published({ ...desk.place(ticket, 'trader') });
  return {
    place,
    buy: (accountId, contractId, size, details) =>
      place({ ...details, accountId, contractId, size, side: 'buy' }),
    sell: (accountId, contractId, size, details) =>
      place({ ...details, accountId, contractId, size, side: 'sell' }),
    close(accountId, contractId) {
      const size = Math.abs(exchange.account(accountId).positionSize(contractId));
      return size === 0 ? null : published({ ...desk.close(accountId, contractId, size, 'trader') });
    },
    cancel: (orderId) => published(desk.cancel(exchange.order(orderId))),
    modify: (orderId, changes) => published(desk.modify(exchange.order(orderId), changes)),
  };
}
