import { addTicks } from './contracts.js';
import type { Exchange } from './exchange.js';
import type { Market } from './market.js';
import { directionOf, type FillPolicy, isWorking, type OrderStatus, type VenueOrder } from './records.js';

const AT_ONCE: FillPolicy = {};

/** Decides when and where working orders fill. Liquidity is endless unless the fill policy says otherwise. */
export class Matcher {
  policy = AT_ONCE;
  readonly #exchange: Exchange;
  /** Market orders that wait for their next fill, with the function that cancels the wait. */
  readonly #delayed = new Map<VenueOrder, () => void>();

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  start(order: VenueOrder, market: Market): void {
    if (order.type === 'market') this.#work(order, market, this.#policyFor(order));
    else if (order.type === 'limit') this.fillIfMarketable(order, market);
  }

  fillIfMarketable(order: VenueOrder, market: Market): void {
    if (market.open && reachesLimit(order, market)) this.fill(order, market.touch(order.side));
  }

  /** Runs after every price change, and when a market opens. */
  match(market: Market): void {
    if (!market.open || market.workingOrders.size === 0) return;
    for (const order of market.workingOrders) {
      if (order.type === 'market') {
        if (!this.#delayed.has(order)) this.fill(order, market.touch(order.side));
      } else if (order.status === 'open') {
        this.#matchResting(order, market);
      }
    }
  }

  releaseDelayed(): void {
    for (const [order, cancel] of this.#delayed) {
      cancel();
      this.#delayed.delete(order);
      const market = this.#exchange.market(order.contractId);
      if (market.open) this.fill(order, market.touch(order.side));
    }
  }

  fill(order: VenueOrder, price: number, size = order.size - order.filledSize): void {
    const account = this.#exchange.account(order.accountId);
    const market = this.#exchange.market(order.contractId);
    const at = this.#exchange.clock.now();
    const balanceBefore = account.balance;
    const { id: orderId, origin, side } = order;
    const booking = account.book(market.contract, { orderId, origin, side, size, price, at });
    market.tape.record(at, market.last, size);

    const cost = (order.filledPrice ?? 0) * order.filledSize + price * size;
    order.filledSize += size;
    order.filledPrice = Math.round((cost / order.filledSize) * 1e9) / 1e9;
    this.#setStatus(order, order.filledSize === order.size ? 'filled' : 'open');
    this.#exchange.announceFill(order, booking, balanceBefore);

    for (const other of account.workingOrders) {
      if (other.parentOrderId === order.id) this.#armLeg(other, order, price);
      else if (order.status === 'filled' && areSiblings(order, other)) this.end(other, 'cancelled');
    }
  }

  update(order: VenueOrder, status: OrderStatus): void {
    this.#setStatus(order, status);
    this.#exchange.announceOrder(order);
  }

  /** Ends an order without a fill. Legs that still wait for it go with it. */
  end(order: VenueOrder, status: 'cancelled' | 'expired' | 'rejected'): void {
    this.update(order, status);
    for (const other of this.#exchange.account(order.accountId).workingOrders) {
      if (other.parentOrderId === order.id && other.status === 'suspended') this.update(other, 'cancelled');
    }
  }

  #setStatus(order: VenueOrder, status: OrderStatus): void {
    order.status = status;
    order.updatedAt = this.#exchange.clock.now();
    if (isWorking(order)) return;
    this.#exchange.account(order.accountId).workingOrders.delete(order);
    this.#exchange.market(order.contractId).workingOrders.delete(order);
    this.#delayed.get(order)?.();
    this.#delayed.delete(order);
  }

  #policyFor(order: VenueOrder): FillPolicy {
    const { accountId = order.accountId, origin = order.origin } = this.policy;
    return accountId === order.accountId && origin === order.origin ? this.policy : AT_ONCE;
  }

  #work(order: VenueOrder, market: Market, policy: FillPolicy): void {
    const { delayMs = 0 } = policy;
    if (delayMs === 0) {
      while (isWorking(order)) this.#fillSlice(order, market, policy);
    } else if (delayMs === Number.POSITIVE_INFINITY) {
      this.#delayed.set(order, () => {});
    } else {
      const cancel = this.#exchange.clock.after(delayMs, () => {
        this.#delayed.delete(order);
        // In a shut market the order stays put, and `match` fills it at the opening.
        if (!market.open) return;
        this.#fillSlice(order, market, policy);
        if (isWorking(order)) this.#work(order, market, policy);
        this.#exchange.pushes.flush();
      });
      this.#delayed.set(order, cancel);
    }
  }

  #fillSlice(order: VenueOrder, market: Market, { maxSize = order.size, remainder }: FillPolicy): void {
    this.fill(order, market.touch(order.side), Math.min(maxSize, order.size - order.filledSize));
    if (remainder === 'cancel' && isWorking(order)) this.end(order, 'cancelled');
  }

  #matchResting(order: VenueOrder, market: Market): void {
    if (order.limitPrice !== null && reachesLimit(order, market)) this.fill(order, order.limitPrice);
    if (order.stopPrice === null) return;
    const direction = directionOf(order.side);
    if ((market.last - order.stopPrice) * direction >= 0) {
      this.fill(order, market.touch(order.side));
    } else if (order.trailTicks !== null) {
      const trailed = addTicks(market.contract, market.last, order.trailTicks * direction);
      if ((trailed - order.stopPrice) * direction >= 0) return;
      order.stopPrice = trailed;
      this.update(order, 'open');
    }
  }

  /** A leg is priced from its parent's first fill, and covers as much as the parent has filled. */
  #armLeg(leg: VenueOrder, parent: VenueOrder, fillPrice: number): void {
    if (leg.status === 'suspended') {
      const price = addTicks(this.#exchange.contract(leg.contractId), fillPrice, leg.bracketTicks ?? 0);
      leg[leg.type === 'limit' ? 'limitPrice' : 'stopPrice'] = price;
    }
    leg.size = parent.filledSize;
    this.update(leg, 'open');
  }
}

function reachesLimit(order: VenueOrder, market: Market): boolean {
  if (order.limitPrice === null) return false;
  return (order.limitPrice - market.touch(order.side)) * directionOf(order.side) >= 0;
}

function areSiblings(one: VenueOrder, other: VenueOrder): boolean {
  return one.parentOrderId !== null && one.parentOrderId === other.parentOrderId;
}
