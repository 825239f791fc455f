/** What really happened, from the venue's side, and the latest state that the engine's rules were shown. */
import { type AccountState, positionIn } from '@riskrail/core';
import { directionOf, type VenueOrder, type VenueTrade } from '../../../../simulator/src/venue/records.js';
import { short } from '../trace.js';
import type { World } from '../world.js';
import { Book, type Stint } from './book.js';
import type { AnyOrder } from './exits.js';

/** A trade, with what it found. */
export interface Fill {
  readonly book: Book;
  readonly trade: VenueTrade;
  readonly sizeBefore: number;
  readonly sizeAfter: number;
  readonly stintBefore: Stint | null;
  readonly ordersBefore: readonly VenueOrder[];
}

export class Books {
  readonly all: Book[];
  /** Each account as the running process sees it. */
  readonly views = new Map<number, AccountState>();
  /** The orders that were made for a bot. They count as the trader's. */
  readonly botOrderIds = new Set<number>();
  /** When the running process began. */
  launchedAt = 0;
  readonly #world: World;
  readonly #byAccount = new Map<number, Book[]>();
  readonly #booked = new Map<number, number>();
  readonly #heardIds = new WeakMap<object, Set<number>>();

  constructor(world: World) {
    this.#world = world;
    for (const id of world.scenario.accountIds) {
      this.#byAccount.set(
        id,
        [...world.prices.values()].map((prices) => new Book(id, prices)),
      );
      this.#booked.set(id, world.venue.trades(id).length);
    }
    this.all = [...this.#byAccount.values()].flat();
  }

  of(accountId: number): Book[] {
    return this.#byAccount.get(accountId) ?? [];
  }

  find(accountId: number, contractId: string): Book {
    return this.of(accountId).find((book) => book.market.contractId === contractId) as Book;
  }

  /** The book's trades that have not reached the process. It has no use for those of earlier sittings. */
  unheardTrades({ accountId, trades }: Book): VenueTrade[] {
    const view = this.views.get(accountId);
    if (!view) return trades;
    const { recentTrades } = view.ledger;
    const ids = this.#heardIds.get(recentTrades) ?? new Set(recentTrades.map(({ id }) => id));
    this.#heardIds.set(recentTrades, ids);
    return trades.filter(({ id, at }) => !ids.has(id) && at >= view.day.start - 3_600_000);
  }

  /** How many of the book's trades, from the first on, have reached the process. */
  seenTrades(book: Book): number {
    const [firstUnheard] = this.unheardTrades(book);
    return firstUnheard ? book.trades.indexOf(firstUnheard) : book.trades.length;
  }

  /** Whether every fill has reached the process, as a trade and as a position. */
  isUpToDate(book: Book): boolean {
    const view = this.views.get(book.accountId);
    const held = view && positionIn(view, book.market.contractId);
    const isSame = held?.id === book.position?.id && (held?.size ?? 0) === book.size;
    return view !== undefined && isSame && this.unheardTrades(book).length === 0;
  }

  /** Whether the process sees the working orders as they are. */
  knowsOrders({ accountId, market, orders }: Book): boolean {
    const summary = (list: readonly (AnyOrder & { contractId: string })[]) =>
      list
        .filter((order) => order.contractId === market.contractId && order.status === 'open')
        .map((order) => `${order.id} ${order.size} ${order.stopPrice}`)
        .join();
    return summary(orders) === summary(this.views.get(accountId)?.orders ?? []);
  }

  /** Catches up with the venue, and returns the new fills. */
  update(accountId: number): Fill[] {
    const { venue, now } = this.#world;
    const booked = this.#booked.get(accountId) ?? 0;
    const fresh = venue.trades(accountId).slice(booked);
    this.#booked.set(accountId, booked + fresh.length);
    const positions = venue.positions(accountId);
    const orders = venue.workingOrders(accountId);
    for (const trade of fresh) if (this.botOrderIds.has(trade.orderId)) trade.origin = 'trader';
    for (const order of orders) if (this.botOrderIds.has(order.id)) order.origin = 'trader';

    return this.of(accountId).flatMap((book) => {
      const isHere = ({ contractId }: { contractId: string }) => contractId === book.market.contractId;
      const earlier = book.orders;
      book.position = positions.find(isHere);
      this.#takeOrders(book, orders.filter(isHere));
      const fills = fresh.filter(isHere).map((trade) => this.#book(book, trade, earlier));
      const { stint } = book;
      if (stint)
        stint.uncoveredSince = book.stopSize() < Math.abs(book.size) ? (stint.uncoveredSince ?? now) : null;
      return fills;
    });
  }

  #takeOrders(book: Book, orders: VenueOrder[]): void {
    for (const { id } of book.orders) {
      if (!orders.some((order) => order.id === id)) book.endedOrderIds.push(id);
    }
    book.orders = orders;
    for (const order of orders.filter(({ id }) => id > book.lastOrderId)) {
      const { id, origin, side, type, size, status } = order;
      book.lastOrderId = id;
      if (origin === 'trader') book.traderMoves++;
      const price = order.stopPrice ?? order.limitPrice ?? '';
      this.#world.log?.(
        `venue ${book.name}: order ${short(id)} ${origin} ${side} ${size} ${type} ${price} ${status}`,
      );
    }
  }

  #book(book: Book, trade: VenueTrade, ordersBefore: VenueOrder[]): Fill {
    const { traded: sizeBefore, stint: stintBefore } = book;
    const sizeAfter = sizeBefore + directionOf(trade.side) * trade.size;
    const sign = Math.sign(sizeAfter);
    book.trades.push(trade);
    book.traded = sizeAfter;
    if (trade.origin === 'trader') book.traderMoves++;
    this.#world.log?.(
      `venue ${book.name}: trade ${short(trade.id)} of order ${short(trade.orderId)} ${trade.origin} ${sizeBefore} -> ${sizeAfter} at ${trade.price} (${trade.profitAndLoss ?? 'opens'})`,
    );
    if (sign !== Math.sign(sizeBefore)) {
      const id = book.position?.id ?? book.versions.at(-1)?.id ?? 0;
      const floors = { floor: Number.POSITIVE_INFINITY, excusedFloors: new Map() };
      book.stint = sign === 0 ? null : { id, sign, since: trade.at, uncoveredSince: null, ...floors };
    }
    return { book, trade, sizeBefore, sizeAfter, stintBefore, ordersBefore };
  }
}
