/** What really happened, from the venue's side, and the latest state that the engine's rules were shown. */
import { type AccountState, isStop, type Order, positionIn, signOf } from '@riskrail/core';
import type { VenueOrder, VenuePosition, VenueTrade } from '../../../../simulator/src/venue/records.js';
import type { Market } from '../scenario.js';
import { short } from '../trace.js';
import type { World } from '../world.js';

/** One position, from its opening until it is flat or reversed. */
export interface Stint {
  readonly id: number;
  readonly sign: number;
  readonly since: number;
  /** The least that any breach has allowed it to be cut to. */
  floor: number;
  uncoveredSince: number | null;
}

/** One account's dealings in one contract. */
export class Book {
  readonly accountId: number;
  readonly market: Market;
  readonly name: string;
  readonly trades: VenueTrade[] = [];
  /** Every form that the position has had, oldest first. */
  readonly versions = [{ id: 0, size: 0, at: 0 }];
  position: VenuePosition | undefined;
  /** The size that the trades booked so far add up to. */
  traded = 0;
  stint: Stint | null = null;
  orders: VenueOrder[] = [];
  readonly endedOrderIds: number[] = [];
  /** The stops and targets that were working when one of Riskrail's closes ended their position. */
  readonly leftovers = new Set<number>();
  /** The stops and targets that were working while their position was due to be cut, or that our order left too large. */
  readonly doomed = new Set<number>();
  /** The position that Riskrail last sent a close for. */
  aimedAt: { id: number; size: number } | undefined;
  /** Its last close was sent by a process that crashed before storing that. */
  isCloseForgotten = false;
  /** Goes up whenever the trader places an order here, or one of theirs fills. */
  traderMoves = 0;
  lastOrderId = 0;

  constructor(accountId: number, market: Market) {
    this.accountId = accountId;
    this.market = market;
    this.name = `${accountId} ${market.symbol}`;
  }

  get size(): number {
    return this.position?.size ?? 0;
  }

  exits(orders = this.orders): VenueOrder[] {
    return orders.filter(
      (order) => order.status === 'open' && order.type !== 'market' && signOf(order.side) * this.size < 0,
    );
  }

  targetSize(): number {
    return unfilled(this.exits().filter((order) => !isStop(order)));
  }

  stopSize(orders = this.orders): number {
    return unfilled(this.exits(orders).filter(isStop));
  }
}

function unfilled(orders: readonly VenueOrder[]): number {
  return orders.reduce((sum, order) => sum + order.size - order.filledSize, 0);
}

export function areOversized(exits: readonly VenueOrder[], size: number): boolean {
  const targets = exits.filter((order) => !isStop(order));
  return Math.max(unfilled(exits.filter(isStop)), unfilled(targets)) > Math.abs(size);
}

export class Books {
  readonly all: Book[];
  /** Each account as the running process sees it. */
  readonly views = new Map<number, AccountState>();
  readonly #world: World;
  readonly #booked = new Map<number, number>();

  constructor(world: World) {
    const { accountIds, markets } = world.scenario;
    this.#world = world;
    this.all = accountIds.flatMap((id) => markets.map((market) => new Book(id, market)));
  }

  of(accountId: number): Book[] {
    return this.all.filter((book) => book.accountId === accountId);
  }

  find(accountId: number, contractId: string): Book {
    return this.all.find(
      (book) => book.accountId === accountId && book.market.contractId === contractId,
    ) as Book;
  }

  /** How many of the book's trades, from the first on, have reached the process. */
  seenTrades(book: Book): number {
    let count = 0;
    for (const { id } of this.views.get(book.accountId)?.ledger.recentTrades ?? []) {
      if (id === book.trades[count]?.id) count++;
    }
    return count;
  }

  /** Whether every fill has reached the process, as a trade and as a position. */
  isUpToDate(book: Book): boolean {
    const view = this.views.get(book.accountId);
    const held = view && positionIn(view, book.market.contractId);
    const isSame = held?.id === book.position?.id && (held?.size ?? 0) === book.size;
    return view !== undefined && isSame && this.seenTrades(book) === book.trades.length;
  }

  /** Whether the process sees the working orders as they are. */
  knowsOrders({ accountId, market, orders }: Book): boolean {
    const summary = (list: readonly (Order | VenueOrder)[]) =>
      list
        .filter((order) => order.contractId === market.contractId && order.status === 'open')
        .map((order) => `${order.id} ${order.size} ${order.stopPrice}`)
        .join();
    return summary(orders) === summary(this.views.get(accountId)?.orders ?? []);
  }

  /** Catches up with the venue, and returns the new trades. */
  update(accountId: number): VenueTrade[] {
    const { venue, log } = this.#world;
    const booked = this.#booked.get(accountId) ?? 0;
    const fresh = venue.trades(accountId).slice(booked);
    this.#booked.set(accountId, booked + fresh.length);
    const positions = venue.positions(accountId);
    const orders = venue.workingOrders(accountId);

    for (const book of this.of(accountId)) {
      const isHere = ({ contractId }: { contractId: string }) => contractId === book.market.contractId;
      book.position = positions.find(isHere);
      const earlier = book.orders;
      book.orders = orders.filter(isHere);
      for (const { id } of earlier) {
        if (!book.orders.some((order) => order.id === id)) book.endedOrderIds.push(id);
      }
      for (const order of book.orders.filter(({ id }) => id > book.lastOrderId)) {
        book.lastOrderId = order.id;
        if (order.origin === 'trader') book.traderMoves++;
        const { origin, side, type, size, status } = order;
        const price = order.stopPrice ?? order.limitPrice ?? '';
        log?.(
          `venue ${book.name}: order ${short(order.id)} ${origin} ${side} ${size} ${type} ${price} ${status}`,
        );
      }
      for (const trade of fresh.filter(isHere)) this.#book(book, trade, earlier);
      // A bracket's stop is cancelled just after its target fills. If it covered the rest till then, the grace restarts.
      const wasCovered = book.stopSize(earlier) >= Math.abs(book.size);
      if (book.stint && wasCovered) book.stint.uncoveredSince = null;
    }
    return fresh;
  }

  #book(book: Book, trade: VenueTrade, workingBefore: VenueOrder[]): void {
    const before = book.traded;
    const size = before + signOf(trade.side) * trade.size;
    book.trades.push(trade);
    book.traded = size;
    if (trade.origin === 'trader' && !book.leftovers.has(trade.orderId)) book.traderMoves++;
    this.#world.log?.(
      `venue ${book.name}: trade ${short(trade.id)} of order ${short(trade.orderId)} ${trade.origin} ${before} -> ${size}`,
    );
    if (Math.sign(size) === Math.sign(before)) {
      const isOtherExit = ({ id, side, type }: VenueOrder) =>
        side === trade.side && type !== 'market' && id !== trade.orderId;
      const exits = workingBefore.filter(isOtherExit);
      if (trade.origin === 'api_order' && areOversized(exits, size))
        for (const { id } of exits) book.doomed.add(id);
      return;
    }

    const endedId = book.stint?.id ?? 0;
    const id = book.position?.id ?? book.versions.at(-1)?.id ?? 0;
    const sign = Math.sign(size);
    book.stint = size === 0 ? null : { id, sign, since: trade.at, floor: Infinity, uncoveredSince: null };
    if (size !== 0 || trade.origin !== 'api_close') return;
    // A close that was meant for an earlier position may not know this one's exits, so it need not cancel them.
    const wasAimed = book.aimedAt?.id === endedId && book.aimedAt.size * before > 0;
    for (const order of book.orders) {
      const isExit = order.status === 'open' && order.type !== 'market' && order.side === trade.side;
      // One placed after the close left could as well be the entry of a new position.
      if (isExit && order.id < trade.orderId) (wasAimed ? book.leftovers : book.doomed).add(order.id);
    }
  }
}
