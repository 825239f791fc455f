/** Judges each request that Riskrail sends, by what the venue held when it left, arrived and filled. */
import {
  type AccountState,
  type BrokerError,
  isStop,
  lockCovers,
  positionIn,
  signOf,
  symbolOf,
} from '@riskrail/core';
import type { VenueTrade } from '../../../../simulator/src/venue/records.js';
import type { Write, WriteWatcher } from '../broker.js';
import { describeWrite, short } from '../trace.js';
import type { World } from '../world.js';
import type { Book, Books } from './books.js';

import type { Duties } from './duties.js';

const UNCLEAR_WAIT_MS = 2_000;

export interface Sent extends Write {
  readonly book: Book;
  readonly sentAt: number;
  /** How many of the book's trades there were, or -1 if some had not reached the process. */
  readonly knownTrades: number;
  /** The index of the first trade that had not. */
  readonly seenTrades: number;
  readonly lastSeenOrderId: number;
  /** How many of the book's orders had ended, or -1 if the process did not see them as they were. */
  readonly knownEndings: number;
  arrivedAt: number | null;
  /** When its sender had the reply, gave up or died. */
  answeredAt: number | null;
  error: BrokerError | null;
  /** The market order that a close became. */
  closeOrderId: number | null;
  /** Its sender crashed before the fact of sending it was stored. */
  isForgotten: boolean;
}

export class WriteCheck {
  readonly sent: Sent[] = [];
  readonly #world: World;
  readonly #books: Books;
  /** Closes that were taken for done while they could still fill. */
  readonly #misled = new Set<Sent>();

  readonly #duties: Duties;

  constructor(world: World, books: Books, duties: Duties) {
    this.#duties = duties;
    this.#world = world;
    this.#books = books;
  }

  lastClose(book: Book): Sent | undefined {
    return this.sent.findLast((each) => each.kind === 'close' && each.book === book);
  }

  lateCloseOf(orderId: number): Sent | undefined {
    // A close that fills at once does so before it is known which order it became.
    const isBeingServed = (each: Sent) =>
      each.kind === 'close' && each.closeOrderId === null && each.arrivedAt === this.#world.now;
    return this.sent.find((each) => (each.closeOrderId === orderId || isBeingServed(each)) && cameLate(each));
  }

  watch(write: Write): WriteWatcher {
    const world = this.#world;
    const book = this.#books.find(write.accountId, write.contractId);
    const knownTrades = this.#books.isUpToDate(book) ? book.trades.length : -1;
    const knownEndings = this.#books.knowsOrders(book) ? book.endedOrderIds.length : -1;
    const view = this.#books.views.get(write.accountId);
    if (write.kind === 'close') book.aimedAt = view && positionIn(view, write.contractId);
    const seenOrders = [...(view?.orders ?? []), ...(view?.ledger.endedOrders ?? [])];
    const progress = {
      arrivedAt: null,
      answeredAt: null,
      error: null,
      closeOrderId: null,
      isForgotten: false,
    };
    const sent: Sent = {
      ...write,
      book,
      sentAt: world.now,
      knownTrades,
      seenTrades: this.#books.seenTrades(book),
      lastSeenOrderId: Math.max(0, ...seenOrders.map(({ id }) => id)),
      knownEndings,
      ...progress,
    };
    world.count(`sent: ${write.kind}`);
    world.log?.(`SEND ${describeWrite(write)}`);
    if (write.kind === 'close') this.#checkSecondClose(sent);
    if (write.kind === 'close') book.isCloseForgotten = false;
    this.sent.push(sent);
    return {
      arriving: () => {
        sent.arrivedAt = world.now;
        world.log?.(`  arrives: ${describeWrite(write)}`);
        // Its fill cannot be told from an exit that was not known of, nor expected once it has been given up.
        const hasRival = book.trades.slice(sent.seenTrades).some((trade) => trade.profitAndLoss !== null);
        if (write.kind === 'close' && (hasRival || cameLate(sent))) book.aimedAt = undefined;
        this.#duties.review();
        this.#checkArrival(sent);
      },
      served: (error) => {
        if (write.kind === 'close' && !error)
          sent.closeOrderId = world.venue.orders(write.accountId).at(-1)?.id ?? null;
      },
      answered: (error) => {
        sent.answeredAt = world.now;
        sent.error = error;
        world.log?.(`  reply to ${describeWrite(write)}: ${error?.code ?? 'ok'}`);
      },
    };
  }

  noteCrash(isUnstored: (at: number) => boolean): void {
    for (const sent of this.sent) {
      sent.answeredAt ??= this.#world.now;
      sent.isForgotten ||= isUnstored(sent.sentAt);
      if (sent.kind === 'close') sent.book.isCloseForgotten = sent.isForgotten;
    }
  }

  /** A close that opens something was overtaken by another exit. That must not have been a close of ours. */
  checkFill(trade: VenueTrade): void {
    if (trade.origin !== 'api_close' || trade.profitAndLoss !== null) return;
    const world = this.#world;
    const book = this.#books.find(trade.accountId, trade.contractId);
    const close = this.sent.find((each) => each.closeOrderId === trade.orderId);
    const rivals = book.trades.filter(
      (each) =>
        each.orderId !== trade.orderId && each.side === trade.side && each.at >= (close?.arrivedAt ?? 0),
    );
    if (rivals.some((each) => each.origin !== 'api_close')) world.count('exempt: an exit overtook the close');
    else if (
      [trade, ...rivals].some((each) => [...this.#misled].some((sent) => sent.closeOrderId === each.orderId))
    )
      world.count('exempt: another fill taken for the close');
    else if ([trade, ...rivals].some((each) => this.lateCloseOf(each.orderId)))
      world.count('exempt: request came late');
    else world.fail('close opened a position', `${book.name}, order ${short(trade.orderId)}`);
  }

  /** Given the state as a close left: under a lockout, the cancels of entry orders have left with it. */
  checkCancelsLeft(state: AccountState): void {
    for (const order of state.orders) {
      const isLocked = state.locks.some(
        (lock) => lock.kind === 'lockout' && lockCovers(lock, symbolOf(order.contractId)),
      );
      const isPlain = order.type === 'limit' && order.status === 'open' && order.parentOrderId === null;
      if (
        isLocked &&
        isPlain &&
        !this.sent.some(
          (each) => each.kind === 'cancel' && each.orderId === order.id && each.sentAt <= state.now,
        )
      )
        this.#world.fail('cancel waited for the close', short(order.id));
    }
  }

  #checkSecondClose({ book }: Sent): void {
    const world = this.#world;
    const earlier = this.lastClose(book);
    if (!earlier || earlier.error?.retrySafe) return;
    const order = earlier.closeOrderId === null ? null : world.venue.order(earlier.closeOrderId);
    if (order?.status === 'filled' || (order?.status === 'cancelled' && order.filledSize > 0)) return;
    const isWorking = order?.status === 'pending' || order?.status === 'open';
    const isTooSoon =
      earlier.answeredAt === null || (world.now - earlier.sentAt < UNCLEAR_WAIT_MS && !earlier.isForgotten);
    if (!isWorking && !isTooSoon) return;

    // A close is an untagged market order with no id, so an exit that was not known of can look just like it.
    const view = this.#books.views.get(book.accountId);
    const lacksRows = !this.#books.isUpToDate(book) || !view?.matched;
    const isExit = (trade: VenueTrade) => trade.profitAndLoss !== null || wasOvertaken(trade);
    const wasOvertaken = ({ orderId, side, at }: VenueTrade) => {
      const { type, createdAt } = world.venue.order(orderId);
      const isRival = (each: VenueTrade) => each.side === side && each.profitAndLoss !== null;
      return (
        type === 'market' && book.trades.some((each) => isRival(each) && each.at > createdAt && each.at <= at)
      );
    };
    const isOvertaken = book.trades
      .slice(earlier.seenTrades)
      .filter((trade) => trade.orderId !== earlier.closeOrderId && isExit(trade))
      .some((trade) => lacksRows || trade.orderId > earlier.lastSeenOrderId);
    const isSeenWorking =
      order?.side === (book.size > 0 ? 'sell' : 'buy') && view?.orders.some(({ id }) => id === order.id);
    if (isWorking && cameLate(earlier)) world.count('exempt: request came late');
    else if (isOvertaken && !(isWorking && isSeenWorking)) {
      world.count('exempt: another fill taken for the close');
      this.#misled.add(earlier);
    } else world.fail(isWorking ? 'second close while one is working' : 'second close too soon', book.name);
  }

  #checkArrival(sent: Sent): void {
    const world = this.#world;
    const { book } = sent;
    const fault = this.#faultOf(sent);
    if (fault === null) return;
    if (sent.knownTrades !== book.trades.length) world.count('exempt: a fill crossed the request');
    else if (fault.includes('stop') && this.#hasOrderCrossed(sent))
      world.count('exempt: a change of orders crossed the request');
    else if (cameLate(sent)) world.count('exempt: request came late');
    else world.fail(fault, describeWrite(sent));
  }

  #hasOrderCrossed({ book, knownEndings, sentAt }: Sent): boolean {
    const isOurDoing = (id: number) =>
      this.sent.some((each) => each.kind === 'cancel' && each.orderId === id);
    // A trim that is still on its way was worked out before the latest fill.
    const isOutdated = (each: Sent) =>
      each.book === book &&
      each.kind !== 'close' &&
      (each.answeredAt ?? Infinity) > sentAt &&
      each.knownTrades !== book.trades.length;
    return (
      this.sent.some(isOutdated) ||
      knownEndings < 0 ||
      !book.endedOrderIds.slice(knownEndings).every(isOurDoing)
    );
  }

  #faultOf({ kind, book, size, side, orderId, stopPrice }: Sent): string | null {
    const held = Math.abs(book.size);
    if (kind === 'close')
      return book.stint && held - (size ?? held) < book.stint.floor ? 'close without cause' : null;
    if (kind === 'place')
      return side && signOf(side) * book.size < 0 && (size ?? 0) <= held ? null : 'order is no exit';

    const order = book.exits().find((each) => each.id === orderId);
    if (!order) return null;
    if (size !== undefined && size > order.size && size - order.filledSize > held)
      return 'exit enlarged past its position';
    if (!isStop(order)) return null;
    if (stopPrice !== undefined)
      return (stopPrice - (order.stopPrice ?? 0)) * book.size < 0 ? 'stop loosened' : null;
    const removed = order.size - (size ?? order.filledSize);
    const isOwn = order.createdAt >= (book.stint?.since ?? 0) && !book.leftovers.has(order.id);
    return isOwn && removed > 0 && book.stopSize() - removed < held ? 'protective stop removed' : null;
  }
}

/** It reached the venue after its sender had timed out or died, so no read could have shown it. */
function cameLate({ arrivedAt, answeredAt }: Sent): boolean {
  return answeredAt !== null && (arrivedAt === null || arrivedAt > answeredAt);
}
