/**
 * What the venue shows to be owed. Each duty has a deadline that depends on what has been failing, and each breach
 * lowers the floor that a close of its position is judged against.
 */
import { type AccountState, positionIn, type RiskEvent, signOf } from '@riskrail/core';
import { EARLY_RESET, START } from '../scenario.js';
import { short } from '../trace.js';
import type { World } from '../world.js';
import { areOversized, type Book, type Books, type Stint } from './books.js';
import type { LockCheck } from './locks.js';

/** With nothing failing. It covers a quote, a tick of the clock, a confirming read and a close. */
const PROMPT_MS = 3_500;
/** With the streams failing: a poll, its reads, and the wait on a close. */
const POLLED_MS = 15_000;
/** After requests last failed, or the rate budget was last short. */
const RECOVERY_MS = 15_000;

export class Duties {
  readonly #world: World;
  readonly #books: Books;
  readonly #locks: LockCheck;
  #since = new Map<string, number>();
  /** Cuts that a rule has announced. They are owed even if their cause passes. */
  #cuts: { book: Book; stint: Stint; maxSize: number; at: number }[] = [];
  /** The count of moves and trades when an order of ours last shrank each position, and what may stay working. */
  readonly #shrunk = new Map<Stint, { moves: number; stops: number; targets: number }>();

  constructor(world: World, books: Books, locks: LockCheck) {
    this.#world = world;
    this.#books = books;
    this.#locks = locks;
  }

  get owed(): string[] {
    return [...this.#since.keys()];
  }

  noteEvent(event: RiskEvent): void {
    if (event.type !== 'rule.violated') return;
    for (const goal of event.goals) {
      if (goal.type !== 'size') continue;
      const book = this.#books.find(event.accountId, goal.position.contractId);
      const { stint } = book;
      const isIt = stint?.id === goal.position.id && stint.sign > 0 === (goal.position.side === 'long');
      if (isIt && this.#books.isUpToDate(book))
        this.#cuts.push({ book, stint, maxSize: goal.maxSize, at: event.at });
    }
  }

  noteCrash(isUnstored: (at: number) => boolean): void {
    this.#cuts = this.#cuts.filter((cut) => !isUnstored(cut.at));
  }

  /** What lay beyond the position before the fill is the trader's entry, and keeps its size. */
  noteShrink(book: Book): void {
    const last = book.trades.at(-1);
    if (!book.stint || !last) return;
    const filled = book.trades
      .filter(({ orderId, at }) => orderId === last.orderId && at === last.at)
      .reduce((sum, trade) => sum + trade.size, 0);
    const { type } = this.#world.venue.order(last.orderId);
    const held = Math.abs(book.size);
    this.#shrunk.set(book.stint, {
      moves: book.traderMoves + book.trades.length,
      stops: Math.max(held, book.stopSize() - (type === 'stop' ? 0 : filled)),
      targets: Math.max(held, book.targetSize() - (type === 'limit' ? 0 : filled)),
    });
  }

  /** Lowers the floors by what the process can see, which may be a mix of older and newer positions. */
  noteView(state: AccountState): void {
    this.#noteSizes(this.#books.of(state.id), (book) => positionIn(state, book.market.contractId)?.size ?? 0);
    for (const book of this.#books.of(state.id)) {
      const held = positionIn(state, book.market.contractId);
      if (held && held.id === book.stint?.id && this.#isLosing(book, held)) allow(book, 0);

      if (state.locks.some((lock) => lock.symbol === null || lock.symbol === book.market.symbol))
        allow(book, 0);
    }
  }

  /** A position that was judged as last heard of takes its exits with it, even if it was already gone. */
  noteTasks({ id, tasks }: AccountState): void {
    for (const task of tasks) {
      if (task.type !== 'size') continue;
      for (const orderId of task.exitOrderIds)
        this.#books.find(id, task.position.contractId).doomed.add(orderId);
    }
  }

  review(): void {
    const world = this.#world;
    const { now, troubledAt } = world;
    const since = new Map<string, number>();
    const owe = (check: string, what: string) => {
      const key = `${check}: ${what}`;
      const from = this.#since.get(key) ?? now;
      since.set(key, from);
      const patienceMs = troubledAt.stream > from - POLLED_MS ? POLLED_MS : PROMPT_MS;
      if (now > Math.max(from + patienceMs, troubledAt.requests + RECOVERY_MS))
        world.fail(check, `${what}, owed since ${(from - START) / 1_000}`);
    };
    for (const accountId of world.scenario.accountIds) this.#reviewAccount(accountId, owe);
    this.#cuts = this.#cuts.filter(
      ({ book, stint, maxSize }) => book.stint === stint && Math.abs(book.size) > maxSize,
    );
    for (const { book } of this.#cuts)
      owe('announced close not made', `${book.name} after move ${book.traderMoves}`);
    this.#since = since;
  }

  #reviewAccount(accountId: number, owe: (check: string, what: string) => void): void {
    const { venue, scenario, now } = this.#world;
    const { dailyLoss } = scenario.limits;
    const books = this.#books.of(accountId);
    const moves = books.reduce((sum, book) => sum + book.traderMoves, 0);
    if (this.#noteSizes(books, (book) => book.size))
      owe('over a size limit', `${accountId} after move ${moves}`);
    const dayStart = scenario.rollsDay && now >= EARLY_RESET.at ? EARLY_RESET.at : 0;
    const hasLostTooMuch = dailyLoss !== undefined && venue.realizedPnl(accountId, dayStart) <= -dailyLoss;

    for (const book of books) {
      const oweHere = (check: string) => owe(check, `${book.name} after move ${book.traderMoves}`);
      if (!this.#books.isUpToDate(book))
        owe('fill not seen', `${book.name} after trade ${book.trades.length}`);
      if (book.isCloseForgotten) this.#forgive(book);
      const locks = this.#locks.over(book);
      const isLockedOut = hasLostTooMuch || locks.some((lock) => lock.kind === 'lockout');
      if (isLockedOut && (book.stint || book.orders.length > 0)) oweHere('not flat under a lockout');
      if (locks.length > 0) allow(book, 0);
      if (locks.some((lock) => book.stint && book.stint.since > lock.announcedAt))
        oweHere('opened under a lock');
      for (const order of book.orders) {
        if (book.leftovers.has(order.id)) owe('leftover not cancelled', `${book.name} ${short(order.id)}`);
        if (order.origin === 'api_order' && signOf(order.side) * book.size >= 0)
          oweHere('own order has no position');
      }
      if (book.stint) this.#reviewPosition(book, book.stint, oweHere);
    }
  }

  /** No process can tidy up after a close that it has no record of. */
  #forgive(book: Book): void {
    for (const id of book.leftovers) book.doomed.add(id);
    book.leftovers.clear();
    if (book.stint) this.#shrunk.delete(book.stint);
  }

  #reviewPosition(book: Book, stint: Stint, owe: (check: string) => void): void {
    const { scenario, now } = this.#world;
    const { stopGraceMs, autoStopTicks } = scenario.limits;
    const held = Math.abs(book.size);
    const stopSize = book.stopSize();
    const exits = book.exits();
    if (book.position && this.#isLosing(book, book.position)) {
      allow(book, 0);
      owe('open loss not closed');
    }

    // Quotes price a position as it was last heard of.
    const view = this.#books.views.get(book.accountId);
    const heard = view && positionIn(view, book.market.contractId);
    if (heard?.id === stint.id && this.#isLosing(book, heard)) allow(book, 0);

    stint.uncoveredSince = stopSize < held ? (stint.uncoveredSince ?? now) : null;
    // Only its trades say when a position was reversed.
    const heldSince = this.#books.isUpToDate(book) ? stint.since : (book.position?.openedAt ?? stint.since);
    const uncoveredMs = now - (stint.uncoveredSince ?? now);
    if (stopGraceMs && stopSize < held && now - heldSince >= stopGraceMs - 100) allow(book, stopSize);
    if (stopGraceMs && uncoveredMs >= stopGraceMs) owe('unprotected past the grace');
    if (autoStopTicks && stopSize < held) owe('no automatic stop');

    const shrunk = this.#shrunk.get(stint);
    const isUndisturbed = shrunk?.moves === book.traderMoves + book.trades.length;
    if (isUndisturbed && (stopSize > shrunk.stops || book.targetSize() > shrunk.targets))
      owe('exits not trimmed');
    if (
      areOversized(
        exits.filter((order) => order.origin === 'api_order'),
        held,
      )
    )
      owe('own exits too large');

    const fills = book.trades.filter((trade) => trade.at >= stint.since && trade.profitAndLoss === null);
    const isStray = (trade: (typeof fills)[number]) =>
      trade.origin !== 'trader' || book.leftovers.has(trade.orderId);
    if (stint.floor < Infinity) for (const { id } of exits) book.doomed.add(id);
    if (fills.some((trade) => isStray(trade) || book.doomed.has(trade.orderId))) allow(book, 0);
    if (fills.some((trade) => this.#racedOurClose(book, trade))) allow(book, 0);
    if (fills.every(isStray) && !book.isCloseForgotten) owe('stray position not closed');
  }

  /** The trader's market exit was working beside our close, and nothing tells which of the two opened this position. */
  #racedOurClose(book: Book, trade: Book['trades'][number]): boolean {
    const { venue } = this.#world;
    const { type, createdAt } = venue.order(trade.orderId);
    const isBeatenBy = ({ origin, side, at }: typeof trade) =>
      origin === 'api_close' && side === trade.side && at > createdAt && at <= trade.at;
    const isStillWorking = ({ origin, side, createdAt }: Book['orders'][number]) =>
      origin === 'api_close' && side === trade.side && createdAt <= trade.at;
    return type === 'market' && (book.trades.some(isBeatenBy) || book.orders.some(isStillWorking));
  }

  #isLosing({ market }: Book, { size, averagePrice }: { size: number; averagePrice: number }): boolean {
    const { venue, scenario } = this.#world;
    if (scenario.limits.openLoss === undefined) return false;
    const ticks = (venue.prices(market.contractId).last - averagePrice) / market.tickSize;
    return ticks * size * market.tickValue <= -scenario.limits.openLoss + 1e-4;
  }

  /** Returns whether a size limit is broken. */
  #noteSizes(books: Book[], sizeOf: (book: Book) => number): boolean {
    const { maxContracts = Infinity, perInstrument = Infinity, closesAll } = this.#world.scenario.limits;
    const excess = books.reduce((sum, book) => sum + Math.abs(sizeOf(book)), 0) - maxContracts;
    let isBroken = excess > 0;
    for (const book of books) {
      const held = Math.abs(sizeOf(book));
      if (excess > 0) allow(book, closesAll ? 0 : held - excess);
      if (excess > 0 && closesAll) for (const { id } of book.orders) book.doomed.add(id);
      if (held > perInstrument) allow(book, perInstrument);
      isBroken ||= held > perInstrument;
    }
    return isBroken;
  }
}

function allow({ stint }: Book, size: number): void {
  if (stint) stint.floor = Math.min(stint.floor, size);
}
