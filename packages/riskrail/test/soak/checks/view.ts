/** The state that rules are shown may lag the venue, but is never made up and never goes back. */
import {
  type AccountEvent,
  type AccountState,
  isMatched,
  positionIn,
  type Quote,
  toMicros,
} from '@riskrail/core';
import { short } from '../trace.js';
import type { World } from '../world.js';
import { type Book, netOf } from './book.js';
import type { Books } from './books.js';

export class ViewCheck {
  readonly #world: World;
  readonly #books: Books;
  /** The oldest version of each position that the view may still stand for. */
  readonly #versions = new Map<Book, number>();

  constructor(world: World, books: Books) {
    this.#world = world;
    this.#books = books;
  }

  noteCrash(): void {
    this.#versions.clear();
  }

  check(event: AccountEvent, before: AccountState | undefined, state: AccountState): void {
    if (state.trades !== before?.trades) this.#checkTrades(state);
    if (before && state.orders !== before.orders) this.#checkOrders(before, state);
    if (state.positions === before?.positions) return;
    for (const book of this.#books.of(state.id))
      this.#checkPosition(event, state, book, before === undefined);
  }

  /** Given the state after a quote: no mark lies beyond a side that the quote shows. */
  checkMark({ contractId, bid, ask, at }: Quote, state: AccountState): void {
    const { mark = null, prices } = positionIn(state, contractId) ?? {};
    if (mark === null || prices?.bookAt !== at) return;
    if ((bid && mark < bid) || (ask && mark > ask))
      this.#world.fail('mark outside the book', `${state.id} has ${mark} for ${bid} to ${ask}`);
  }

  #checkTrades(state: AccountState): void {
    const ids = new Set(state.trades.map((trade) => trade.id));
    let micros = 0;
    for (const trade of this.#world.venue.trades(state.id)) {
      if (ids.has(trade.id) && trade.at >= state.day.start) micros += toMicros(netOf(trade));
    }
    if (micros !== toMicros(state.realizedPnl))
      this.#world.fail(
        'trade miscounted',
        `${state.id} has ${state.realizedPnl}; its trades make ${micros / 1e6}`,
      );
  }

  #checkOrders(before: AccountState, state: AccountState): void {
    const world = this.#world;
    for (const { id, status } of before.orders) {
      const isDropped = status === 'open' && !state.orders.some((order) => order.id === id);
      if (isDropped && world.venue.order(id).status === 'open')
        world.fail('working order forgotten', short(id));
    }
  }

  #checkPosition(event: AccountEvent, state: AccountState, book: Book, isFirst: boolean): void {
    const held = positionIn(state, book.market.contractId);
    const shows = ({ id, size }: Book['versions'][number]) =>
      held ? held.id === id && held.size === size : size === 0;
    const oldest = this.#versions.get(book) ?? 0;
    const version = book.versions.findIndex((each, index) => index >= oldest && shows(each));
    const isCurrent = this.#books.isUpToDate(book);
    if (version >= 0) {
      this.#versions.set(book, isCurrent ? book.versions.length - 1 : version);
      return;
    }
    // Position rows carry no time. Only the trades can give a late one away, and not if they are missing or fit it.
    const isRow = event.type === 'position.updated' || event.type === 'trade.executed';
    const lacksTrades = this.#books
      .unheardTrades(book)
      .some(({ at }) => at <= (book.versions[oldest]?.at ?? 0));
    const fitsTrades = isMatched(state, book.market.contractId);
    if (isFirst || (isRow && (lacksTrades || fitsTrades))) {
      this.#world.allow('late position row that looked new');
      this.#versions.set(book, Math.max(0, book.versions.findIndex(shows)));
    } else this.#world.fail('position went back', `${book.name} is ${held?.size ?? 0} after ${event.type}`);
  }
}
