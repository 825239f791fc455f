/**
 * After anything that Riskrail does to a position, its exits fit what is left, and no order that Riskrail placed, moved
 * or left behind opens a position. One that fills before it could be removed is allowed, and what it opened is closed.
 */
import type { AccountState } from '@riskrail/core';
import type { VenueOrder, VenueTrade } from '../../../../simulator/src/venue/records.js';
import { short } from '../trace.js';
import type { World } from '../world.js';
import type { Book, Stint } from './book.js';
import type { Fill } from './books.js';
import type { Owe } from './duties.js';
import { exitsOf, opposing, oversized } from './exits.js';
import type { WriteCheck } from './writes.js';

/** With nothing failing: a fill's rows, a read, the pause between changes to one order, and a request. */
const REMOVAL_MS = 1_500;
const LINGERING_MS = 15_000;

const isOurs = ({ origin }: VenueOrder | VenueTrade) => origin !== 'trader';

/** One book's orders that are Riskrail's to answer for. */
export class Aftermath {
  /** The orders that were working on its other side when a fill of Riskrail's ended a position. */
  readonly leftovers = new Set<number>();
  /** The exits of a position that was due to be cut. Riskrail may take them for leftovers, however it ended. */
  readonly #doomed = new Set<number>();
  /** The orders that were working while a stop was due to be moved. */
  readonly #besideMovingStop = new Set<number>();
  readonly #world: World;
  readonly #book: Book;
  readonly #writes: WriteCheck;
  /** The trader's exits when a fill of Riskrail's last shrank the position. The trader's next move ends the duty. */
  #shrunk: { stint: Stint; orderIds: Set<number>; traderMoves: number } | null = null;
  /** Since when each order has been more than its position needs. */
  #surplusSince = new Map<number, number>();
  /** The leftovers of a close that was meant for an earlier position, and may not be known to have hit this one. */
  readonly #unaimedSince = new Map<number, number>();
  readonly #strayOrderIds = new Set<number>();
  /** The last close was sent by a process that crashed before storing that. */
  #isCloseForgotten = false;

  constructor(world: World, book: Book, writes: WriteCheck) {
    this.#world = world;
    this.#book = book;
    this.#writes = writes;
  }

  noteFill(fill: Fill): void {
    const { trade } = fill;
    if (trade.profitAndLoss === null) this.#checkOpening(trade);
    else if (isOurs(trade) || this.#writes.hasMoved(trade.orderId)) this.#noteOwnExit(fill);
  }

  /** A position that was judged as last heard of takes its exits with it, even if it was already gone. */
  noteTasks({ tasks, orders, ledger }: AccountState): void {
    const isClosing = ledger.closes.some(
      ({ position, resolved }) => !resolved && position.contractId === this.#book.market.contractId,
    );
    if (isClosing) for (const { id } of orders) this.#doomed.add(id);
    for (const task of tasks) {
      if (task.type === 'cancel' || task.position.contractId !== this.#book.market.contractId) continue;
      if (task.type === 'size') for (const orderId of task.exitOrderIds) this.#doomed.add(orderId);
      if (task.type !== 'stop' || !task.moveExisting) continue;
      for (const { id } of orders) this.#besideMovingStop.add(id);
    }
  }

  /** Call it after each change at the venue. */
  review(): void {
    const book = this.#book;
    const { stint, orders, size } = book;
    if (this.#shrunk?.stint !== stint || this.#shrunk?.traderMoves !== book.traderMoves) this.#shrunk = null;
    this.#isCloseForgotten = this.#writes.lastClose(book)?.isForgotten ?? false;
    if (this.#isCloseForgotten) this.#forgive();
    this.#followUnaimed();
    const since = (id: number) => this.#surplusSince.get(id) ?? this.#world.now;
    this.#surplusSince = new Map(this.#surplus().map(({ id }) => [id, since(id)]));
    if (!stint) return;

    if (stint.floor < Infinity || stint.excusedFloors.size > 0)
      for (const { id } of opposing(orders, size)) this.#doomed.add(id);
    for (const trade of this.#openings()) {
      if (this.#strayOrderIds.has(trade.orderId)) book.permitCut(0);
      else if (this.#doomed.has(trade.orderId))
        book.permitCut(0, 'an exit outlived a position that was due to be closed');
      else if (this.#besideMovingStop.has(trade.orderId))
        book.permitCut(0, 'a stop that was due to move taken as moved');
      else if (this.#mayBeOurClose(trade)) book.permitCut(0, 'an exit beside our close taken for it');
    }
  }

  listDuties(owe: Owe): void {
    const book = this.#book;
    for (const id of this.#surplusSince.keys()) {
      if (this.leftovers.has(id)) owe('leftover not cancelled', [], `${book.name} ${short(id)}`);
      else owe(this.#shrunk?.orderIds.has(id) ? 'exits not trimmed' : 'own exit not withdrawn', [book]);
    }
    for (const leg of book.orders) {
      if (this.#isHalfABracket(leg)) owe('half a bracket left', [book], ` ${short(leg.id)}`);
    }
    const isStray = book.stint && this.#openings().every(({ orderId }) => this.#strayOrderIds.has(orderId));
    if (isStray && !this.#isCloseForgotten) owe('stray position not closed', [book]);
  }

  #openings(): VenueTrade[] {
    const { trades, stint } = this.#book;
    return trades.filter((trade) => trade.profitAndLoss === null && trade.at >= (stint?.since ?? Infinity));
  }

  #surplus(): VenueOrder[] {
    const { orders, size } = this.#book;
    const exits = opposing(orders, size);
    const own = orders.filter((order) => order.origin === 'api_order' || this.#writes.hasMoved(order.id));
    const noted = exits.filter(({ id }) => this.#shrunk?.orderIds.has(id));
    const theirs = exitsOf(
      exits.filter((order) => !isOurs(order)),
      size,
    ).whole;
    return [
      ...orders.filter(({ id }) => this.leftovers.has(id)),
      ...own.filter((order) => !exits.includes(order)),
      ...oversized([...theirs, ...exits.filter(isOurs)], size).filter(isOurs),
      ...oversized(noted, size),
    ];
  }

  #noteOwnExit({ trade, sizeBefore, sizeAfter, stintBefore, ordersBefore }: Fill): void {
    const book = this.#book;
    const isClose = trade.origin === 'api_close';
    const isOther = ({ id }: VenueOrder) => id !== trade.orderId;
    const working = opposing(ordersBefore, sizeBefore).filter(isOther);
    const traders = ordersBefore.filter((order) => !isOurs(order));
    const theirs = exitsOf(traders, sizeBefore).whole.filter(isOther);
    // An order that was placed after the close could as well be the entry of a new position.
    const owed = isClose && sizeAfter === 0 ? working.filter(({ id }) => id < trade.orderId) : theirs;
    for (const { id } of working) this.#doomed.add(id);

    const wasAimed = book.aimedAt?.id === stintBefore?.id && (book.aimedAt?.size ?? 0) * sizeBefore > 0;
    const late = this.#writes.lateCloseOf(trade.orderId);
    const isSurplus = sizeAfter === 0 ? owed.length > 0 : oversized(owed, sizeAfter).length > 0;
    if (sizeAfter === 0 && isClose && !wasAimed) {
      for (const { id } of owed) this.#unaimedSince.set(id, trade.at);
    } else if (sizeAfter === 0) for (const { id } of owed) this.leftovers.add(id);
    else if (late?.error && this.#writes.isOfEarlierProcess(late)) {
      if (isSurplus) this.#world.allow('request came late');
    } else if (stintBefore) {
      const orderIds = new Set([...(this.#shrunk?.orderIds ?? []), ...owed.map(({ id }) => id)]);
      this.#shrunk = { stint: stintBefore, orderIds, traderMoves: book.traderMoves };
    }
  }

  #checkOpening(trade: VenueTrade): void {
    const world = this.#world;
    const { orderId, origin, at } = trade;
    // A close that opens something is judged with the other requests.
    if (origin === 'api_close') this.#strayOrderIds.add(orderId);
    if (origin === 'api_close' || this.#strayOrderIds.has(orderId)) return;
    const isInOurCare = isOurs(trade) || this.#writes.hasMoved(orderId);
    if (!isInOurCare && !this.leftovers.has(orderId) && !this.#surplusSince.has(orderId)) return;

    this.#strayOrderIds.add(orderId);
    const since = this.#surplusSince.get(orderId) ?? at;
    if (at - since <= REMOVAL_MS || world.wasTroubledSince(since - LINGERING_MS))
      world.allow('a surplus exit filled before it could be removed');
    else
      world.fail(
        'an order of ours, or left by us, opened a position',
        `${this.#book.name} ${short(orderId)}`,
      );
  }

  #followUnaimed(): void {
    const world = this.#world;
    for (const [id, since] of this.#unaimedSince) {
      const { status } = world.venue.order(id);
      if (status === 'open' && world.now - since <= REMOVAL_MS) continue;
      this.#unaimedSince.delete(id);
      if (status !== 'cancelled') world.allow('exits of a position that the close was not meant for');
    }
  }

  /** No process can tidy up after a close that it has no record of. */
  #forgive(): void {
    if (this.#book.orders.some(({ id }) => this.leftovers.has(id)) || this.#shrunk)
      this.#world.allow('lock or close not yet stored');
    this.leftovers.clear();
    this.#shrunk = null;
  }

  /** Riskrail cancelled the other leg of this one's bracket. The legs have consecutive ids. */
  #isHalfABracket({ id, parentOrderId, status }: VenueOrder): boolean {
    if (parentOrderId === null || status !== 'open') return false;
    const { venue } = this.#world;
    const isCancelledMate = (mateId: number) =>
      this.#writes.hasCancelled(mateId) && venue.order(mateId).parentOrderId === parentOrderId;
    return [id - 1, id + 1].some(isCancelledMate);
  }

  /** The trader's market exit was working beside our close, or one that went unanswered, and looks just like it. */
  #mayBeOurClose({ orderId, side, at }: VenueTrade): boolean {
    const book = this.#book;
    const { type, createdAt } = this.#world.venue.order(orderId);
    if (type !== 'market') return false;
    const rivals = book.trades.filter((each) => each.side === side && each.at > createdAt && each.at <= at);
    const wasBeaten = rivals.some((each) => each.orderId !== orderId && each.profitAndLoss !== null);
    return (
      rivals.some(({ origin }) => origin === 'api_close') ||
      book.orders.some((each) => each.origin === 'api_close' && each.side === side && each.createdAt <= at) ||
      (wasBeaten && this.#writes.wasUnclearAt(book, createdAt))
    );
  }
}
