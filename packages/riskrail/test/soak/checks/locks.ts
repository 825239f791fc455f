/** Every lock has a true cause, is enforced, and holds until its end, across crashes too. So does an announced close. */
import { type AccountState, type LockSummary, lockCovers, type RiskEvent } from '@riskrail/core';
import type { World } from '../world.js';
import type { Book, Stint } from './book.js';
import type { Books } from './books.js';
import type { Causes } from './causes.js';
import type { Owe } from './duties.js';
import { isPayoutCredible } from './payout.js';

interface Announced extends LockSummary {
  readonly accountId: number;
  readonly announcedAt: number;
  /** It had no true cause, or began while a fill was unheard, so it may be withdrawn. */
  readonly isExcused: boolean;
}

/** These last as long as their condition, whatever end they show. */
const STANDING = ['auth_loss_guard', 'session_block_outside'];

export class LockCheck {
  readonly #world: World;
  readonly #books: Books;
  readonly #causes: ReadonlyMap<number, Causes>;
  #locks: Announced[] = [];
  /** Cuts that a rule has announced. They are owed even if their cause passes. */
  #cuts: { book: Book; stint: Stint; maxSize: number; at: number }[] = [];

  constructor(world: World, books: Books, causes: ReadonlyMap<number, Causes>) {
    this.#world = world;
    this.#books = books;
    this.#causes = causes;
  }

  noteEvent(event: RiskEvent): void {
    if (event.type === 'lock.started') {
      const isExcused = this.#checkCause(event.accountId, event.lock);
      this.#locks.push({ ...event.lock, accountId: event.accountId, announcedAt: event.at, isExcused });
    } else if (event.type === 'lock.ended' && STANDING.includes(event.rule)) {
      this.#locks = this.#locks.filter(
        (lock) => lock.accountId !== event.accountId || lock.rule !== event.rule,
      );
    } else if (event.type === 'rule.violated' && event.mode === 'enforce') this.#noteCuts(event);
  }

  /** The state that an unlock leads to is seen before its events are. */
  noteUnlock({ id }: AccountState, before: AccountState | undefined): void {
    const lifted = [...this.#holding(id), ...(before?.locks ?? [])];
    for (const { rule } of lifted) this.#causes.get(id)?.noteUnlock(rule);
    this.#locks = this.#locks.filter(({ accountId }) => accountId !== id);
    this.#world.count('unlocks');
  }

  noteCrash(isUnstored: (at: number) => boolean): void {
    const locks = this.#locks.filter((lock) => !STANDING.includes(lock.rule));
    const before = locks.length + this.#cuts.length;
    this.#locks = locks.filter((lock) => !isUnstored(lock.announcedAt));
    this.#cuts = this.#cuts.filter((cut) => !isUnstored(cut.at));
    if (this.#locks.length + this.#cuts.length < before) this.#world.allow('lock or close not yet stored');
  }

  check(state: AccountState): void {
    for (const announced of this.#holding(state.id)) {
      const { rule, kind, symbol, until, isExcused } = announced;
      const lock = state.locks.find(
        (each) => each.rule === rule && each.kind === kind && each.symbol === symbol,
      );
      const holds = lock && (lock.until ?? Infinity) >= (until ?? Infinity);
      if (holds || STANDING.includes(rule)) continue;
      const restsOnPayout = rule === 'trailing_drawdown' && this.#world.scenario.payout > 0;
      if (isExcused || (restsOnPayout && !isPayoutCredible(this.#world, state.id)))
        this.#world.count('locks withdrawn');
      else this.#world.fail('lock ended early', `${state.id} ${rule}`);
      this.#locks = this.#locks.filter((each) => each !== announced);
    }
  }

  listDuties(owe: Owe): void {
    this.#cuts = this.#cuts.filter(
      ({ book, stint, maxSize }) => book.stint === stint && Math.abs(book.size) > maxSize,
    );
    for (const { book } of this.#cuts) owe('announced close not made', [book]);
    for (const book of this.#locks.length > 0 ? this.#books.all : []) {
      const { accountId, market, stint, orders } = book;
      for (const lock of this.#holding(accountId).filter((each) => lockCovers(each, market.symbol))) {
        if (lock.kind === 'lockout' && (stint || orders.length > 0)) owe('not flat under a lockout', [book]);
        if (stint && stint.since > lock.announcedAt) owe('opened under a lock', [book]);
      }
    }
  }

  /** Returns whether news that is on its way may disprove it. */
  #checkCause(accountId: number, lock: LockSummary): boolean {
    const causes = this.#causes.get(accountId) as Causes;
    causes.reviewTruth();
    const excuse = causes.excuseFor(lock);
    this.#world.count(`lock: ${lock.rule}`);
    if (excuse === undefined)
      this.#world.fail(`lock without cause (${lock.rule})`, `${accountId}: ${lock.reason}`);
    else if (excuse) this.#world.allow(excuse);
    return excuse !== null || this.#books.of(accountId).some((book) => !this.#books.isUpToDate(book));
  }

  #noteCuts({ accountId, goals, at }: RiskEvent<'rule.violated'>): void {
    for (const goal of goals) {
      if (goal.type !== 'size') continue;
      const book = this.#books.find(accountId, goal.position.contractId);
      const { stint } = book;
      const isIt = stint?.id === goal.position.id && stint.sign > 0 === (goal.position.side === 'long');
      if (isIt && this.#books.isUpToDate(book)) this.#cuts.push({ book, stint, maxSize: goal.maxSize, at });
    }
  }

  #holding(accountId: number): Announced[] {
    const { now } = this.#world;
    return this.#locks.filter((lock) => lock.accountId === accountId && (lock.until ?? Infinity) > now);
  }
}
