import type { VenueAccount } from './account.js';
import { isWorking, type VenueOrder, type VenuePosition, type VenueTrade } from './records.js';

/** How far the gateway's lists run behind its hubs, in milliseconds. Each is 0 by default. */
export interface ListLag {
  /** `Order/searchOpen` leaves out an order for this long after it is made. */
  newOrdersMs?: number;
  /** `Order/searchOpen` still shows a resting order as open for this long after it ends. */
  endedOrdersMs?: number;
  /** `Position/searchOpen` keeps a position's last row for this long after it closes, unless another opens. */
  closedPositionsMs?: number;
  /** `Trade/search` leaves out a trade for this long after it is made. */
  tradesMs?: number;
}

/** What the gateway's lists show of an account. */
export interface Lists {
  positions: VenuePosition[];
  openOrders: VenueOrder[];
  /** In the order booked. */
  trades: VenueTrade[];
}

export function checkedLag(lag: ListLag): ListLag {
  for (const [name, ms = 0] of Object.entries(lag)) {
    if (!(ms >= 0)) throw new RangeError(`${name} must be zero or more, not ${ms}.`);
  }
  return { ...lag };
}

export function listedPositions(account: VenueAccount, lag: ListLag, now: number): VenuePosition[] {
  const held = [...account.holdings.values()].map(({ position }) => ({ ...position }));
  const lingering = [...account.lastClosed.values()].filter(
    ({ position, at }) =>
      now - at < (lag.closedPositionsMs ?? 0) && !account.holdings.has(position.contractId),
  );
  return [...held, ...lingering.map(({ position }) => ({ ...position }))];
}

export function listedOrders(account: VenueAccount, lag: ListLag, now: number): VenueOrder[] {
  const { newOrdersMs = 0, endedOrdersMs = 0 } = lag;
  const listed: VenueOrder[] = [];
  for (const order of endedOrdersMs > 0 ? account.orders.values() : account.workingOrders) {
    const asOpen = isWorking(order) ? order : account.lastResting.get(order.id);
    const isShown = isWorking(order) || now - order.updatedAt < endedOrdersMs;
    if (asOpen?.status === 'open' && isShown && isPast(order.createdAt, newOrdersMs, now))
      listed.push({ ...asOpen });
  }
  return listed;
}

export function listedTrades(account: VenueAccount, lag: ListLag, now: number): VenueTrade[] {
  return account.trades.filter(({ at }) => isPast(at, lag.tradesMs ?? 0, now)).map((trade) => ({ ...trade }));
}

/** With no lag, a record is listed whatever its stamp: a test may date one ahead. */
function isPast(at: number, lagMs: number, now: number): boolean {
  return lagMs === 0 || now - at >= lagMs;
}
