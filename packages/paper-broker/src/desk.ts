import {
  type BrokerError,
  type Instrument,
  type Order,
  type OrderChange,
  type OrderRequest,
  type Quote,
  signOf,
  ticksToPrice,
} from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { Book } from './book.js';

export type Outcome<Value> = Result<Value, BrokerError>;

export function refuse(code: string, message: string): Outcome<never> {
  return err({ code, message, retrySafe: true });
}

type Terms = Pick<Order, 'type' | 'side' | 'size'> & Partial<Pick<Order, 'limitPrice' | 'stopPrice'>>;

function priceOf(order: Terms): number {
  return (order.type === 'stop' ? order.stopPrice : order.limitPrice) ?? Number.NaN;
}

function isReached(order: Terms, price: number): boolean {
  const beyond = (price - priceOf(order)) * signOf(order.side);
  return order.type === 'stop' ? beyond >= 0 : beyond <= 0;
}

function checkTerms(order: Terms, price: number): Outcome<void> {
  if (!Number.isSafeInteger(order.size) || order.size < 1)
    return refuse('invalid_request', `A size is a whole number above 0, not ${order.size}.`);
  if (order.type === 'market') return ok();
  if (!Number.isFinite(priceOf(order)))
    return refuse('invalid_request', `A ${order.type} order needs its price.`);
  const isWrongSide = order.type === 'stop' && isReached(order, price);
  return isWrongSide ? refuse('rejected', `The stop is on the wrong side of the market at ${price}.`) : ok();
}

/** Trades one contract for every account: whole orders, at the last price, with no queue. */
export class Desk {
  readonly instrument: Instrument;
  quote: (Quote & { readonly last: number }) | null = null;
  readonly #slippageTicks: number;

  constructor(instrument: Instrument, slippageTicks: number) {
    this.instrument = instrument;
    this.#slippageTicks = slippageTicks;
  }

  place(book: Book, request: OrderRequest): Outcome<number> {
    const { quote } = this;
    if (!['market', 'limit', 'stop'].includes(request.type) || request.stopLossType === 'trailing_stop')
      return refuse('invalid_request', 'The paper broker takes market, limit and stop orders only.');
    if (!quote) return refuse('no_price', `${request.contractId} has no price yet. Call setPrice first.`);
    return checkTerms(request, quote.last).map(() => {
      const order = book.place(request);
      if (order.type === 'market' || isReached(order, quote.last)) this.#fill(book, order, quote.last);
      return order.id;
    });
  }

  modify(book: Book, before: Order, change: OrderChange): Outcome<void> {
    const price = this.quote?.last ?? Number.NaN;
    const { size = before.size, limitPrice = before.limitPrice, stopPrice = before.stopPrice } = change;
    const order = { ...before, size, limitPrice, stopPrice };
    const checked = checkTerms(order, price);
    if (checked.isErr()) return checked;
    book.update(order);
    if (isReached(order, price)) this.#fill(book, order, price);
    return ok();
  }

  /**
   * Fills the working orders that a move to this price reaches, the nearest first.
   * @param from where the move began. Null for a gap, which trades at no price on the way.
   */
  match(book: Book, from: number | null, to: number): void {
    let at = from ?? to;
    while (book.working.size > 0) {
      const distance = (order: Order): number => Math.abs(priceOf(order) - at);
      const [next] = [...book.working.values()]
        .filter((order) => order.contractId === this.instrument.contractId && isReached(order, to))
        .sort((a, b) => distance(a) - distance(b));
      if (!next) return;
      if (from !== null) at = priceOf(next);
      this.#fill(book, next, next.type === 'limit' ? priceOf(next) : at);
    }
  }

  #fill(book: Book, order: Order, price: number): void {
    const { tickSize } = this.instrument;
    const slippage = order.type === 'limit' ? 0 : this.#slippageTicks * signOf(order.side);
    book.fill(order, ticksToPrice(price / tickSize + slippage, tickSize), this.instrument);
  }
}
