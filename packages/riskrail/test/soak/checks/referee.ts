/** Hands everything that happens to the checks. */
import type { AccountEvent, AccountState, RiskEvent } from '@riskrail/core';
import type { JudgedEvent, RiskManager } from '@riskrail/engine';
import type { VenueTrade } from '../../../../simulator/src/venue/records.js';
import type { UserHubEvent } from '../../../../simulator/src/venue/wire.js';
import { positionRow } from '../../../../transport/src/wire/rows.js';
import { EARLY_RESET } from '../scenario.js';
import { WRITE_MS } from '../storage.js';
import { describeState } from '../trace.js';
import type { World } from '../world.js';
import { areOversized, type Book, Books } from './books.js';
import { Duties } from './duties.js';
import { LockCheck } from './locks.js';
import { ViewCheck } from './view.js';
import { WriteCheck } from './writes.js';

/** Writes wait up to 5 ms for a close to leave, and for the write before them. */
const STORED_WITHIN_MS = 5 + 2 * WRITE_MS;
/** A failed write is tried again within this. */
const STORAGE_RETRY_MS = 10_000;
const RETRY_WITHIN_MS = 5_000;

export class Referee {
  readonly writes: WriteCheck;
  readonly #world: World;
  readonly #books: Books;
  readonly #locks: LockCheck;
  readonly #view: ViewCheck;
  readonly #duties: Duties;
  readonly #changed = new Set<number>();
  readonly #announcedTrades = new Set<number>();
  readonly #alertedAt = new Map<number, number>();

  #startedAt = 0;
  #scarceAt = 0;

  constructor(world: World) {
    this.#world = world;
    this.#books = new Books(world);
    this.#locks = new LockCheck(world);
    this.#view = new ViewCheck(world, this.#books);
    this.#duties = new Duties(world, this.#books, this.#locks);
    this.writes = new WriteCheck(world, this.#books, this.#duties);
    world.venue.onUserEvent((event) => this.#noteRow(event));
    world.venue.onChange(() => this.#noteVenue());
  }

  /** Called with every state that the rules are shown, but for those of quotes. */
  noteState(event: AccountEvent, state: AccountState): void {
    if (event.type === 'order.proposed') return;
    const before = this.#books.views.get(state.id);
    this.#books.views.set(state.id, state);
    if (
      this.#world.log &&
      (event.type === 'account.read' || !before || describeState(before) !== describeState(state))
    )
      this.#world.log(`    ${state.id} after ${event.type}: ${describeState(state)}`);
    this.#view.check(event, before, state);
    this.#locks.check(state);
    this.#duties.noteView(state);
  }

  /** Called a few milliseconds after each step, with what the rules made of it. */
  noteStep({ event, before, after }: JudgedEvent): void {
    if (after.tasks !== before.tasks) this.#duties.noteTasks(after);
    if (event.type === 'close.sent') this.writes.checkCancelsLeft(after);
  }

  noteEvent(event: RiskEvent): void {
    const world = this.#world;
    if (/^(rule\.v|lock|enforcement\.f|system|day)/.test(event.type))
      world.log?.(
        `EVENT ${event.type} ${'message' in event ? event.message : 'reason' in event ? event.reason : ''}`,
      );
    this.#locks.noteEvent(event);
    this.#duties.noteEvent(event);
    if (event.type === 'rule.violated') world.count('breaches');
    if (event.type === 'enforcement.failed') this.#alertedAt.set(event.accountId, event.at);
    if (event.type === 'system.error' && event.code === 'internal_error')
      world.fail('engine threw', event.message);
    if (event.type !== 'trade.executed') return;
    if (this.#announcedTrades.has(event.trade.id))
      world.fail('trade announced twice', String(event.trade.id));
    this.#announcedTrades.add(event.trade.id);
  }

  noteCrash(): void {
    const { now, troubledAt } = this.#world;
    const isUnstored = (at: number) =>
      at >= this.#startedAt && (now - at <= STORED_WITHIN_MS || troubledAt.storage + STORAGE_RETRY_MS >= at);
    for (const check of [this.#locks, this.#duties, this.writes]) check.noteCrash(isUnstored);
    this.#view.noteCrash();
    this.#books.views.clear();
    this.#announcedTrades.clear();
    this.#startedAt = now;
  }

  /** The checks that depend on time passing. */
  review(manager: RiskManager | null, isBudgetShort: boolean): void {
    if (isBudgetShort) {
      this.#scarceAt = this.#world.now;
      this.#world.trouble('requests');
    }
    this.#duties.review();
    for (const book of manager ? this.#books.all : []) {
      if (!book.stint || !this.#books.isUpToDate(book)) continue;
      this.#checkRetry(book);
      if (manager && this.#world.dice.chance(0.05)) this.#checkExit(manager, book);
    }
  }

  /** What is not yet as it must be once faults have stopped. */
  unsettled(manager: RiskManager): string | null {
    const { venue, scenario } = this.#world;
    for (const account of manager.status().accounts) {
      const realizedPnl = venue.realizedPnl(account.id, scenario.rollsDay ? EARLY_RESET.at : 0);
      // No list shows a bracket leg that waits for its parent, so one may have gone unseen.
      const isShown = (id: number) => account.orders.some((order) => order.id === id);
      const working = venue
        .workingOrders(account.id)
        .filter(({ id, status }) => status !== 'suspended' || isShown(id));
      const orderIds = (orders: readonly { id: number }[]) => orders.map(({ id }) => id).join();
      if (account.realizedPnl !== realizedPnl)
        return `P&L differs: ${account.realizedPnl}, not ${realizedPnl}`;
      if (orderIds(account.orders) !== orderIds(working)) return `orders differ: ${account.id}`;
      if (account.enforcing.length > 0) return `task left: ${account.id} ${account.enforcing[0]?.rule}`;
      if (account.protection === 'offline') return `still offline: ${account.id}`;
    }
    return this.#duties.owed[0] ?? null;
  }

  #noteRow({ target, accountId, arguments: [{ data }] }: UserHubEvent): void {
    this.#changed.add(accountId);
    if (target !== 'GatewayUserPosition') return;
    const { id, contractId, size } = positionRow.parse(data);
    this.#books.find(accountId, contractId).versions.push({ id, size, at: this.#world.now });
  }

  #noteVenue(): void {
    for (const accountId of this.#changed) {
      for (const trade of this.#books.update(accountId)) {
        this.#world.count('trades');
        this.writes.checkFill(trade);
        if (trade.origin !== 'trader') this.#noteOwnFill(trade);
      }
    }
    this.#changed.clear();
    this.#duties.review();
  }

  #noteOwnFill(trade: VenueTrade): void {
    const book = this.#books.find(trade.accountId, trade.contractId);
    if (trade !== book.trades.at(-1) || !areOversized(book.exits(), book.size)) return;
    // A close that timed out is remembered until a restart, and no longer.
    const late = this.writes.lateCloseOf(trade.orderId);
    if (late?.error && late.sentAt < this.#startedAt) this.#world.count('exempt: request came late');
    else this.#duties.noteShrink(book);
  }

  /** A close that was refused is tried again, and the trader is told once that has failed too. */
  #checkRetry(book: Book): void {
    const { now } = this.#world;
    const close = this.writes.lastClose(book);
    const view = this.#books.views.get(book.accountId);
    if (
      !close?.error?.retrySafe ||
      close.sentAt < this.#startedAt ||
      close.knownTrades !== book.trades.length
    )
      return;
    const isUntold = (this.#alertedAt.get(book.accountId) ?? -1) < this.#startedAt;
    const earlier = this.writes.sent.findLast(
      (each) => each.kind === 'close' && each.book === book && each !== close,
    );
    const isRetry =
      earlier?.error?.retrySafe &&
      earlier.sentAt >= this.#startedAt &&
      earlier.knownTrades === close.knownTrades;
    if (isUntold && isRetry && now - (close.answeredAt ?? now) > STORED_WITHIN_MS)
      this.#world.fail('no alert', book.name);
    if (now - close.sentAt <= RETRY_WITHIN_MS || now - this.#scarceAt <= RETRY_WITHIN_MS) return;

    const isOwed = view?.tasks.some(
      (task) =>
        task.type === 'size' &&
        task.position.id === book.stint?.id &&
        (task.maxSize ?? Infinity) < Math.abs(book.size),
    );
    const isExiting = view?.orders.some(
      (order) => order.type === 'market' && order.contractId === close.contractId,
    );
    if (isOwed && !isExiting && view?.matched) this.#world.fail('refused close not retried', book.name);
  }

  #checkExit(manager: RiskManager, book: Book): void {
    const { accountId, market, size, name, orders } = book;

    // A second exit on top of one in flight would reverse the position, so it is no true exit.
    const view = this.#books.views.get(accountId);
    const isExiting = [...orders, ...(view?.orders ?? [])].some((order) => order.type === 'market');
    const isClosing =
      this.writes.lastClose(book)?.answeredAt === null ||
      view?.ledger.closes.some((close) => !close.resolved);
    if (isExiting || isClosing) return;
    const side = size > 0 ? 'sell' : 'buy';
    const exit = {
      accountId,
      contractId: market.contractId,
      type: 'market',
      side,
      size: Math.abs(size),
    } as const;
    const verdict = manager.checkOrder(exit);
    // Two reads are no snapshot, so trades can seem for a moment to show an exit that the position already includes.
    if (verdict.isErr() && view?.ledger.tallies[market.contractId]?.lead === 'trade')
      this.#world.count('exempt: exit seemed already made');
    else if (verdict.isErr()) this.#world.fail('exit refused', `${name}: ${verdict.error.reason}`);
  }
}
