/** What the trader can count on while things go wrong: a refused close is retried and told of, and an exit passes. */
import type { RiskEvent } from '@riskrail/core';
import type { RiskManager } from '@riskrail/engine';
import type { World } from '../world.js';
import type { Book } from './book.js';
import type { Books } from './books.js';
import { isPayoutCredible } from './payout.js';
import type { WriteCheck } from './writes.js';

const RETRY_WITHIN_MS = 5_000;
const TOLD_WITHIN_MS = 10;

export class ServiceCheck {
  readonly #world: World;
  readonly #books: Books;
  readonly #writes: WriteCheck;
  readonly #openAlerts = new Set<string>();
  readonly #toldOfPayout = new Set<number>();
  readonly #alertedAt = new Map<number, number>();

  constructor(world: World, books: Books, writes: WriteCheck) {
    this.#world = world;
    this.#books = books;
    this.#writes = writes;
  }

  noteEvent(event: RiskEvent): void {
    if (event.type === 'enforcement.failed') this.#noteAlert(event);
    if (event.type === 'enforcement.recovered')
      this.#openAlerts.delete(`${event.accountId} ${event.request}`);
    if (event.type !== 'rule.warning' || !event.reason.startsWith('A payout')) return;
    if (this.#world.scenario.payout === 0) this.#world.fail('payout that never was', event.reason);
    this.#toldOfPayout.add(event.accountId);
  }

  noteCrash(): void {
    this.#openAlerts.clear();
  }

  /** What the trader has yet to be told once faults have stopped. */
  untold(): string | null {
    const { accountIds } = this.#world.scenario;
    const [alert] = this.#openAlerts;
    if (alert) return `alert not taken back: ${alert}`;
    const isUntold = (id: number) => !this.#toldOfPayout.has(id) && isPayoutCredible(this.#world, id);
    return accountIds.some(isUntold) ? 'payout not announced' : null;
  }

  review(manager: RiskManager, scarceAt: number): void {
    for (const book of this.#books.all) {
      if (!book.stint || !this.#books.isUpToDate(book)) continue;
      this.#checkRetry(book, scarceAt);
      if (this.#world.dice.chance(0.05)) this.#checkExit(manager, book);
    }
  }

  #noteAlert({ accountId, at, request, code }: RiskEvent<'enforcement.failed'>): void {
    this.#alertedAt.set(accountId, at);
    if (request) this.#openAlerts.add(`${accountId} ${request}`);
    const refused = this.#writes.sent.filter((each) => each.accountId === accountId && each.error !== null);
    const isRetriedAtOnce = code === 'unauthorized' || code === 'network';
    if (isRetriedAtOnce && refused.length === 1)
      this.#world.fail('alert before the first retry', `${accountId}`);
  }

  /** A close that was refused is tried again, and the trader is told if that is refused too. */
  #checkRetry(book: Book, scarceAt: number): void {
    const { now } = this.#world;
    const close = this.#writes.lastClose(book);
    const view = this.#books.views.get(book.accountId);
    if (
      !close?.error?.retrySafe ||
      close.spender === 'bot' ||
      this.#writes.isOfEarlierProcess(close) ||
      close.knownTrades !== book.trades.length
    )
      return;
    const isUntold = (this.#alertedAt.get(book.accountId) ?? -1) < this.#books.launchedAt;
    if (isUntold && this.#writes.isRetryRefused(close) && now - (close.answeredAt ?? now) > TOLD_WITHIN_MS)
      this.#world.fail('no alert', book.name);
    if (now - Math.max(close.sentAt, scarceAt, this.#world.wokeAt) <= RETRY_WITHIN_MS) return;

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
      this.#writes.lastClose(book)?.answeredAt === null ||
      view?.ledger.closes.some((close) => !close.resolved);
    if (isExiting || isClosing || this.#writes.hasBotOrderInDoubt(book)) return;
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
      this.#world.allow('exit seemed already made');
    else if (verdict.isErr()) this.#world.fail('exit refused', `${name}: ${verdict.error.reason}`);
  }
}
