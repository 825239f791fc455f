/** Under `orphan_exits`, the exits of a position that the trader has ended or shrunk come to fit what is left. */
import { msIn } from '../rules/soak-rule.js';
import type { World } from '../world.js';
import type { Book } from './book.js';
import type { Books, Fill } from './books.js';
import type { Owe } from './duties.js';
import { exitsOf, oversized } from './exits.js';

interface Orphans {
  readonly orderIds: readonly number[];
  readonly since: number;
  /** The trader's next move in the book may give the orders a new meaning. */
  readonly traderMoves: number;
}

export class OrphanCheck {
  readonly #world: World;
  readonly #books: Books;
  readonly #graceMs: number | null;
  readonly #orphans = new Map<Book, Orphans>();

  constructor(world: World, books: Books) {
    const options = world.scenario.rules.orphan_exits as { gracePeriod: string } | undefined;
    this.#world = world;
    this.#books = books;
    this.#graceMs = options ? msIn(options.gracePeriod) : null;
  }

  noteFill({ book, trade, sizeBefore, sizeAfter, stintBefore, ordersBefore }: Fill): void {
    if (this.#graceMs === null || trade.origin !== 'trader' || trade.profitAndLoss === null) return;
    const exits = exitsOf(ordersBefore, sizeBefore).whole.filter(({ id }) => id !== trade.orderId);
    const noted = this.#books.views.get(book.accountId)?.positions.find(({ id }) => id === stintBefore?.id);
    if (noted || this.#orphans.get(book)?.since === trade.at) {
      const orderIds = exits.map(({ id }) => id);
      this.#orphans.set(book, { orderIds, since: trade.at, traderMoves: book.traderMoves });
    } else if (oversized(exits, sizeAfter).length > 0) this.#world.allow('orphan of a position not seen');
  }

  listDuties(owe: Owe): void {
    for (const [book, { orderIds, since, traderMoves }] of this.#orphans) {
      const isDue = book.traderMoves === traderMoves && this.#world.now - since >= (this.#graceMs ?? 0);
      const left = book.orders.filter(({ id }) => orderIds.includes(id));
      if (isDue && oversized(left, book.size).length > 0) owe('orphaned exit left', [book]);
    }
  }
}
