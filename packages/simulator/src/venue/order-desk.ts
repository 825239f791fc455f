import { addTicks, requireOnTick, toTicks } from './contracts.js';
import type { Exchange } from './exchange.js';
import type { Market } from './market.js';
import { Matcher } from './matcher.js';
import { checkChanges, checkTicket } from './order-checks.js';
import type { OrderChanges, OrderOrigin, OrderTicket, Rejection, VenueOrder } from './records.js';

/** Takes in orders, changes and closes, whoever sends them, and hands them to the matcher. */
export class OrderDesk {
  readonly matcher: Matcher;
  readonly #exchange: Exchange;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
    this.matcher = new Matcher(exchange);
  }

  place(ticket: OrderTicket, origin: OrderOrigin): VenueOrder {
    const account = this.#exchange.account(ticket.accountId);
    const market = this.#exchange.market(ticket.contractId);
    const rejection = checkTicket(ticket, account, market);
    if (ticket.customTag) account.usedTags.add(ticket.customTag);
    const order = this.#create(ticket, origin);
    if (rejection) return this.#reject(order, rejection);

    if (order.type === 'join_bid') order.limitPrice = market.bid;
    else if (order.type === 'join_ask') order.limitPrice = market.ask;
    else setPrices(order, ticket, market);
    if (order.type !== 'market') order.status = 'open';
    this.#exchange.announceOrder(order);
    this.#addBracket(order, ticket, market);
    this.matcher.start(order, market);
    return order;
  }

  /** A close is a plain market order, blind to other closes in flight and to the position's stops. */
  close(accountId: number, contractId: string, size: number, origin: OrderOrigin): VenueOrder {
    const market = this.#exchange.market(contractId);
    const side = this.#exchange.account(accountId).positionSize(contractId) > 0 ? 'sell' : 'buy';
    const order = this.#create({ accountId, contractId, side, size }, origin);
    if (!market.open) return this.#reject(order, 'market_shut');
    this.#exchange.announceOrder(order);
    this.matcher.start(order, market);
    return order;
  }

  modify(order: VenueOrder, changes: OrderChanges): boolean {
    const market = this.#exchange.market(order.contractId);
    if (order.status !== 'open' || order.type === 'market') return false;
    if (checkChanges(order, changes, market)) return false;
    order.size = changes.size ?? order.size;
    setPrices(order, changes, market);
    this.matcher.update(order, 'open');
    if (changes.limitPrice !== undefined) this.matcher.fillIfMarketable(order, market);
    return true;
  }

  /** A pending market order is already on its way, and cannot be called back. */
  cancel(order: VenueOrder): boolean {
    if (order.status !== 'open' && order.status !== 'suspended') return false;
    this.matcher.end(order, 'cancelled');
    return true;
  }

  #create(ticket: OrderTicket, origin: OrderOrigin): VenueOrder {
    const now = this.#exchange.clock.now();
    const order: VenueOrder = {
      id: this.#exchange.ids.order++,
      accountId: ticket.accountId,
      contractId: ticket.contractId,
      origin,
      type: ticket.type ?? 'market',
      side: ticket.side,
      status: 'pending',
      size: ticket.size,
      filledSize: 0,
      filledPrice: null,
      limitPrice: ticket.type === 'limit' ? (ticket.limitPrice ?? null) : null,
      stopPrice: ticket.type === 'stop' ? (ticket.stopPrice ?? null) : null,
      trailTicks: null,
      bracketTicks: null,
      customTag: ticket.customTag || null,
      parentOrderId: null,
      linkedOrderId: null,
      rejection: null,
      createdAt: now,
      updatedAt: now,
    };
    const account = this.#exchange.account(order.accountId);
    account.orders.set(order.id, order);
    account.workingOrders.add(order);
    this.#exchange.market(order.contractId).workingOrders.add(order);
    return order;
  }

  #reject(order: VenueOrder, rejection: Rejection): VenueOrder {
    order.rejection = rejection;
    this.#exchange.announceOrder(order);
    this.matcher.end(order, 'rejected');
    return order;
  }

  #addBracket(parent: VenueOrder, ticket: OrderTicket, market: Market): void {
    const { accountId, contractId, size, customTag } = parent;
    const side = parent.side === 'buy' ? 'sell' : 'buy';
    const expectedFill = parent.limitPrice ?? parent.stopPrice ?? market.touch(parent.side);
    const legs = [
      { type: ticket.stopLossType ?? 'stop', ticks: ticket.stopLossTicks, suffix: 'SL' },
      { type: 'limit', ticks: ticket.takeProfitTicks, suffix: 'TP' },
    ] as const;
    let sibling: VenueOrder | undefined;
    for (const { type, ticks, suffix } of legs) {
      if (ticks === undefined) continue;
      const leg = this.#create({ accountId, contractId, side, size, type }, parent.origin);
      leg.customTag = customTag && `${customTag}-${suffix}`;
      leg.parentOrderId = parent.id;
      leg.linkedOrderId = sibling?.id ?? null;
      leg.bracketTicks = ticks;
      if (type === 'trailing_stop') leg.trailTicks = Math.abs(ticks);
      leg[type === 'limit' ? 'limitPrice' : 'stopPrice'] = addTicks(market.contract, expectedFill, ticks);
      this.matcher.update(leg, 'suspended');
      sibling = leg;
    }
  }
}

/** Takes the price that suits the order's type, and ignores the others. */
function setPrices(order: VenueOrder, prices: OrderChanges, { contract, last }: Market): void {
  const trailFrom = prices.trailPrice ?? prices.stopPrice;
  if (order.limitPrice !== null && prices.limitPrice !== undefined) {
    order.limitPrice = requireOnTick(contract, prices.limitPrice);
  } else if (order.type === 'stop' && prices.stopPrice !== undefined) {
    order.stopPrice = requireOnTick(contract, prices.stopPrice);
  } else if (order.type === 'trailing_stop' && trailFrom !== undefined) {
    order.stopPrice = requireOnTick(contract, trailFrom);
    order.trailTicks = Math.abs(toTicks(contract, last - trailFrom));
  }
}
