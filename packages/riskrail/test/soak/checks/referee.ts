/** Hands everything that happens to the checks. */
import type { AccountEvent, AccountState, RiskEvent } from '@riskrail/core';
import type { JudgedEvent, RiskManager } from '@riskrail/engine';
import type { UserHubEvent } from '../../../../simulator/src/venue/wire.js';
import { positionRow } from '../../../../transport/src/wire/rows.js';
import { latest } from '../calendar.js';
import { WRITE_MS } from '../storage.js';
import { describeState } from '../trace.js';
import type { World } from '../world.js';
import { Aftermath } from './aftermath.js';
import type { Book } from './book.js';
import { Books, type Fill } from './books.js';
import { Causes } from './causes.js';
import { Duties, type Owe } from './duties.js';
import type { AnyOrder } from './exits.js';
import { LockCheck } from './locks.js';
import { OrphanCheck } from './orphans.js';
import { ServiceCheck } from './service.js';
import { ViewCheck } from './view.js';
import { WriteCheck } from './writes.js';

/** Writes wait up to 5 ms for a close to leave, and for the write before them. */
const STORED_WITHIN_MS = 5 + 2 * WRITE_MS;
/** A failed write is tried again within this. */
const STORAGE_RETRY_MS = 10_000;

export class Referee {
  readonly books: Books;
  readonly writes: WriteCheck;
  readonly #world: World;
  readonly #causes: ReadonlyMap<number, Causes>;
  readonly #aftermaths: ReadonlyMap<Book, Aftermath>;
  readonly #locks: LockCheck;
  readonly #orphans: OrphanCheck;
  readonly #view: ViewCheck;
  readonly #service: ServiceCheck;
  readonly #duties: Duties;
  readonly #changed = new Set<number>();
  readonly #announcedTrades = new Set<number>();
  /** While the venue takes in a new price: what that has filled so far. */
  #reached: Fill[] | null = null;

  constructor(world: World) {
    const books = new Books(world);
    const isLeftover = (book: Book, id: number) => this.#aftermaths.get(book)?.leftovers.has(id) ?? false;
    this.#world = world;
    this.books = books;
    this.writes = new WriteCheck(world, books, () => this.reviewTruth(), isLeftover);
    this.#causes = new Map(world.scenario.accountIds.map((id) => [id, new Causes(world, books, id)]));
    this.#aftermaths = new Map(books.all.map((book) => [book, new Aftermath(world, book, this.writes)]));
    this.#locks = new LockCheck(world, books, this.#causes);
    this.#orphans = new OrphanCheck(world, books);
    this.#view = new ViewCheck(world, books);
    this.#service = new ServiceCheck(world, books, this.writes);
    const sight = { listDuties: (owe: Owe) => this.#listUnseenFills(owe) };
    this.#duties = new Duties(world, [
      sight,
      this.#locks,
      this.#orphans,
      ...this.#causes.values(),
      ...this.#aftermaths.values(),
    ]);
    world.venue.onUserEvent((event) => this.#noteRow(event));
    world.venue.onChange(() => this.#noteVenue());
  }

  /** Called with every state that the rules are shown, but for those of quotes. */
  noteState(event: AccountEvent, state: AccountState): void {
    if (event.type === 'order.proposed') return;
    const { log } = this.#world;
    const before = this.books.views.get(state.id);
    this.books.views.set(state.id, state);
    if (log && (event.type === 'account.read' || !before || describeState(before) !== describeState(state)))
      log(`    ${state.id} after ${event.type}: ${describeState(state)}`);
    this.#view.check(event, before, state);
    if (event.type === 'unlock.requested') this.#locks.noteUnlock(state, before);
    this.#locks.check(state);
    const isNews = state.positions !== before?.positions || state.executions !== before.executions;
    if (isNews || event.type === 'account.read') this.#causes.get(state.id)?.reviewHeard();
  }

  /** Called just after each step, with what the rules made of it. */
  noteStep({ event, before, after }: JudgedEvent): void {
    if (after.tasks !== before.tasks || event.type === 'close.sent') {
      for (const book of this.books.of(after.id)) this.#aftermaths.get(book)?.noteTasks(after);
    }
    if (event.type === 'quote.updated') this.#view.checkMark(event.quote, after);
    if (event.type === 'close.sent') this.writes.checkCancelsLeft(after);
  }

  noteEvent(event: RiskEvent): void {
    const world = this.#world;
    if (/^(rule\.v|lock|enforcement\.f|system|day)/.test(event.type))
      world.log?.(
        `EVENT ${event.type} ${'message' in event ? event.message : 'reason' in event ? event.reason : ''}`,
      );
    this.#locks.noteEvent(event);
    this.#service.noteEvent(event);
    if (event.type === 'rule.violated') world.count('breaches');
    if (event.type === 'system.error' && event.code === 'internal_error')
      world.fail('engine threw', event.message);
    if (event.type !== 'trade.executed') return;
    if (this.#announcedTrades.has(event.trade.id))
      world.fail('trade announced twice', String(event.trade.id));
    this.#announcedTrades.add(event.trade.id);
  }

  noteCrash(): void {
    const { now, troubledAt, prices } = this.#world;
    const isUnstored = (at: number) =>
      at >= this.books.launchedAt &&
      (now - at <= STORED_WITHIN_MS || troubledAt.storage + STORAGE_RETRY_MS >= at);
    for (const check of [this.#locks, this.writes]) check.noteCrash(isUnstored);
    for (const each of prices.values()) each.heard = null;
    this.#view.noteCrash();
    this.#service.noteCrash();
    this.books.views.clear();
    this.#announcedTrades.clear();
    this.books.launchedAt = now;
  }

  /** Judges the venue once a price has moved and filled what it reaches, and never in between. */
  afterMove<Result>(contractId: string, move: () => Result): Result {
    const reached: Fill[] = [];
    this.#reached = reached;
    const result = move();
    this.#reached = null;
    for (const causes of this.#causes.values()) causes.noteReached(reached);
    const isMoved = (book: Book) => book.market.contractId === contractId && book.size !== 0;
    const moved = [...this.books.all.filter(isMoved), ...reached.map(({ book }) => book)];
    this.reviewTruth(new Set(moved.map(({ accountId }) => accountId)));
    return result;
  }

  noteQuoteSent(contractId: string): void {
    for (const [id, view] of this.books.views) {
      if (view.positions.some((position) => position.contractId === contractId))
        this.#causes.get(id)?.reviewHeard();
    }
  }

  reviewTruth(accountIds: Iterable<number> = this.#causes.keys()): void {
    for (const id of accountIds) {
      this.#causes.get(id)?.reviewTruth();
      for (const book of this.books.of(id)) this.#aftermaths.get(book)?.review();
    }
  }

  /** The checks that depend on time passing. */
  review(manager: RiskManager | null, isBudgetShort: boolean): void {
    if (isBudgetShort) this.#duties.scarceAt = this.#world.now;
    for (const causes of this.#causes.values()) causes.catchUp();
    this.#duties.review();
    if (manager) this.#service.review(manager, this.#duties.scarceAt);
  }

  /** What is not yet as it must be once faults have stopped. */
  unsettled(manager: RiskManager): string | null {
    const { venue, scenario, now } = this.#world;
    let hasUnseenLeg = false;
    for (const account of manager.status().accounts) {
      const realizedPnl = venue.realizedPnl(account.id, latest(scenario.reset, now));
      const working = venue.workingOrders(account.id);
      const differ = (first: readonly AnyOrder[], second: readonly AnyOrder[]) =>
        first.map(({ id }) => id).join() !== second.map(({ id }) => id).join();
      // No list of open orders shows a bracket's leg while it waits for its parent.
      const awake = (orders: readonly AnyOrder[]) => orders.filter(({ status }) => status !== 'suspended');
      hasUnseenLeg ||= differ(account.orders, working);
      if (account.realizedPnl !== realizedPnl)
        return `P&L differs: ${account.realizedPnl}, not ${realizedPnl}`;
      if (differ(awake(account.orders), awake(working))) return `orders differ: ${account.id}`;
      if (account.enforcing.length > 0) return `task left: ${account.id} ${account.enforcing[0]?.rule}`;
      if (account.protection === 'offline') return `still offline: ${account.id}`;
    }
    const [owed = this.#service.untold()] = this.#duties.owed;
    if (!owed && hasUnseenLeg) this.#world.allow('sleeping bracket leg unseen');
    return owed;
  }

  #listUnseenFills(owe: Owe): void {
    for (const book of this.books.all) {
      if (!this.books.isUpToDate(book))
        owe('fill not seen', [], `${book.name} after trade ${book.trades.length}`);
    }
  }

  #noteRow({ target, accountId, arguments: [{ data }] }: UserHubEvent): void {
    this.#changed.add(accountId);
    if (target === 'GatewayUserOrder' && this.#world.isServingBot)
      this.#noteBotOrder(Number(data.id), accountId);
    if (target !== 'GatewayUserPosition') return;
    const { id, contractId, size } = positionRow.parse(data);
    this.books.find(accountId, contractId).versions.push({ id, size, at: this.#world.now });
  }

  #noteBotOrder(orderId: number, accountId: number): void {
    const { contractId, origin } = this.#world.venue.order(orderId);
    const isNew = orderId > this.books.find(accountId, contractId).lastOrderId;
    if (isNew && origin === 'api_order') this.books.botOrderIds.add(orderId);
  }

  #noteVenue(): void {
    if (this.#changed.size === 0) return;
    // Time alone makes some causes, and this change may end them.
    if (!this.#reached) for (const causes of this.#causes.values()) causes.catchUp();
    for (const accountId of this.#changed) {
      for (const fill of this.books.update(accountId)) {
        this.#world.count('trades');
        this.#reached?.push(fill);
        this.writes.checkFill(fill.trade);
        this.#orphans.noteFill(fill);
        this.#aftermaths.get(fill.book)?.noteFill(fill);
      }
    }
    if (!this.#reached) {
      this.reviewTruth(this.#changed);
      this.#duties.review();
    }
    this.#changed.clear();
  }
}
