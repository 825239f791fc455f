/** Judges each request that Riskrail sends, by what the venue held when it left, arrived and filled. */
import {
  type AccountState,
  type BrokerError,
  lockCovers,
  type Order,
  positionIn,
  symbolOf,
} from '@riskrail/core';
import type { VenueTrade } from '../../../../simulator/src/venue/records.js';
import type { Write, WriteWatcher } from '../broker.js';
import { describeWrite, short } from '../trace.js';
import type { World } from '../world.js';
import type { Book } from './book.js';
import type { Books } from './books.js';
import { excuseForClose, faultOf, OLDER_STOP } from './write-faults.js';

const UNCLEAR_WAIT_MS = 2_000;
const LIMITED_MS = 5_000;
/** How long a request that got no clear answer is taken to be able to arrive. */
const UNCLEAR_MEMORY_MS = 30_000;

export interface Sent extends Write {
  readonly book: Book;
  readonly sentAt: number;
  /** How many of the book's trades there were, or -1 if some had not reached the process. */
  readonly knownTrades: number;
  /** The index of the first trade that had not. */
  readonly seenTrades: number;
  readonly lastSeenOrderId: number;
  readonly lastOrderId: number;
  /** How many of the book's orders had ended, or -1 if the process did not see them as they were. */
  readonly knownEndings: number;
  arrivedAt: number | null;
  /** When its sender had the reply, gave up or died. */
  answeredAt: number | null;
  error: BrokerError | null;
  /** The market order that a close became. */
  closeOrderId: number | null;
  hasTakenEffect: boolean;
  /** Its sender crashed before the fact of sending it was stored. */
  isForgotten: boolean;
}

export class WriteCheck {
  readonly sent: Sent[] = [];
  readonly #world: World;
  readonly #books: Books;
  /** Closes that were taken for done while they could still fill. */
  readonly #misled = new Set<Sent>();
  readonly #review: () => void;
  readonly #isLeftover: (book: Book, orderId: number) => boolean;

  /** @param review brings up to date what each position may be cut to */
  constructor(
    world: World,
    books: Books,
    review: () => void,
    isLeftover: (book: Book, orderId: number) => boolean,
  ) {
    this.#review = review;
    this.#isLeftover = isLeftover;
    this.#world = world;
    this.#books = books;
  }

  lastClose(book: Book): Sent | undefined {
    return this.sent.findLast((each) => each.kind === 'close' && each.book === book);
  }

  /** Whether the close before this one was refused too, with no fill since. */
  isRetryRefused(close: Sent): boolean {
    const before = this.sent.findLast(
      (each) => each.kind === 'close' && each.book === close.book && each !== close,
    );
    return (
      before?.error?.retrySafe === true &&
      !before.spender &&
      before.knownTrades === close.knownTrades &&
      !this.isOfEarlierProcess(before)
    );
  }

  hasMoved(orderId: number): boolean {
    return this.sent.some(
      (each) =>
        each.orderId === orderId &&
        each.stopPrice &&
        each.hasTakenEffect &&
        !each.spender &&
        !each.isForgotten,
    );
  }

  hasCancelled(orderId: number): boolean {
    return this.sent.some(
      (each) => each.kind === 'cancel' && each.orderId === orderId && each.hasTakenEffect && !each.spender,
    );
  }

  /** Whether the gate is holding room for an order of the bot's whose outcome it does not know. */
  hasBotOrderInDoubt(book: Book): boolean {
    return this.sent.some(
      (each) =>
        each.book === book &&
        each.spender === 'bot' &&
        (each.answeredAt === null || each.error?.retrySafe === false),
    );
  }

  isOfEarlierProcess({ sentAt }: Sent): boolean {
    return sentAt < this.#books.launchedAt;
  }

  /** Whether a close had then been sent that, for all that its sender knew, could still arrive. */
  wasUnclearAt(book: Book, at: number): boolean {
    const isUnclear = (each: Sent) => each.error?.retrySafe === false || this.isOfEarlierProcess(each);
    return this.sent.some(
      (each) =>
        each.kind === 'close' &&
        each.book === book &&
        isUnclear(each) &&
        each.sentAt <= at &&
        at - each.sentAt < UNCLEAR_MEMORY_MS,
    );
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
      hasTakenEffect: false,
      isForgotten: false,
    };
    const sent: Sent = {
      ...write,
      book,
      sentAt: world.now,
      knownTrades,
      seenTrades: this.#books.seenTrades(book),
      lastSeenOrderId: Math.max(0, ...seenOrders.map(({ id }) => id)),
      lastOrderId: book.lastOrderId,
      knownEndings,
      ...progress,
    };
    world.count(`sent: ${write.kind}`);
    world.log?.(`SEND ${describeWrite(write)}`);
    if (write.kind === 'close') this.#checkSecondClose(sent);
    if (write.kind === 'close') this.#review();
    this.sent.push(sent);
    return {
      arriving: () => {
        sent.arrivedAt = world.now;
        world.log?.(`  arrives: ${describeWrite(write)}`);
        // Its fill cannot be told from an exit that was not known of, nor expected once it has been given up.
        const hasRival = book.trades.slice(sent.seenTrades).some((trade) => trade.profitAndLoss !== null);
        if (write.kind === 'close' && (hasRival || cameLate(sent))) book.aimedAt = undefined;
        if (write.kind === 'close') this.#review();
        this.#checkArrival(sent);
      },
      served: (error) => {
        sent.hasTakenEffect = !error;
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
      const isMove = sent.kind === 'modify' && sent.stopPrice !== undefined && !sent.isForgotten;
      sent.isForgotten ||= isUnstored(sent.sentAt);
      if (isMove && sent.isForgotten) this.#world.allow('lock or close not yet stored');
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
    if (rivals.some((each) => each.origin !== 'api_close')) world.allow('an exit overtook the close');
    else if (
      [trade, ...rivals].some((each) => [...this.#misled].some((sent) => sent.closeOrderId === each.orderId))
    )
      world.allow('another fill taken for the close');
    else if ([trade, ...rivals].some((each) => this.lateCloseOf(each.orderId)))
      world.allow('request came late');
    else world.fail('close opened a position', `${book.name}, order ${short(trade.orderId)}`);
  }

  /** Given the state as a close left: under a lockout, the cancels of entry orders have left with it. */
  checkCancelsLeft(state: AccountState): void {
    const isLocked = ({ contractId }: Order) =>
      state.locks.some((lock) => lock.kind === 'lockout' && lockCovers(lock, symbolOf(contractId)));
    const isPlain = (order: Order) =>
      order.type === 'limit' && order.status === 'open' && order.parentOrderId === null;
    const isSent = ({ id }: Order) =>
      this.sent.some((each) => each.kind === 'cancel' && each.orderId === id && each.sentAt <= state.now);
    const waiting = state.orders.find((order) => isPlain(order) && isLocked(order) && !isSent(order));
    if (!waiting) return;
    // After a 429, exits leave one at a time until one gets through.
    if (state.now - this.#world.limitedAt <= LIMITED_MS) this.#world.allow('rate budget was short');
    else this.#world.fail('cancel waited for the close', short(waiting.id));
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
    if (isWorking && cameLate(earlier)) world.allow('request came late');
    else if (isOvertaken && !(isWorking && isSeenWorking)) {
      world.allow('another fill taken for the close');
      this.#misled.add(earlier);
    } else world.fail(isWorking ? 'second close while one is working' : 'second close too soon', book.name);
  }

  #checkArrival(sent: Sent): void {
    const world = this.#world;
    const { book } = sent;
    // A bot answers for its own requests, and its change of an order is a move of the trader's.
    if (sent.spender === 'bot' && sent.kind === 'modify') book.traderMoves++;
    if (sent.spender === 'bot') return;
    const fault = faultOf(sent, book, (orderId) => this.#isLeftover(book, orderId));
    if (fault === null) return;
    const excuse = sent.kind === 'close' && excuseForClose(sent, book);
    if (sent.knownTrades !== book.trades.length) world.allow('a fill crossed the request');
    else if (excuse) world.allow(excuse);
    else if (fault.includes('stop') && this.#hasOrderCrossed(sent))
      world.allow('a change of orders crossed the request');
    else if (cameLate(sent)) world.allow('request came late');
    else if (fault === OLDER_STOP) world.allow(fault);
    else world.fail(fault, describeWrite(sent));
  }

  #hasOrderCrossed({ book, knownEndings, lastOrderId, sentAt }: Sent): boolean {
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
      book.orders.some(({ id, origin }) => id > lastOrderId && origin === 'trader') ||
      !book.endedOrderIds.slice(knownEndings).every(isOurDoing)
    );
  }
}

/** It reached the venue after its sender had timed out or died, so no read could have shown it. */
function cameLate({ arrivedAt, answeredAt }: Sent): boolean {
  return answeredAt !== null && (arrivedAt === null || arrivedAt > answeredAt);
}
