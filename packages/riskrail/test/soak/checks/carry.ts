import { directionOf, type VenueTrade } from '../../../../simulator/src/venue/records.js';
import { pointValueOf } from '../markets.js';
import { exactly, hull, plus, type Span, scaled } from '../span.js';
import type { World } from '../world.js';
import type { Book } from './book.js';

/** The contracts that were held when the trading day began, and what they had made by then. */
export class Carry {
  /** The process was up, and hearing this contract's fills and prices. */
  readonly wasSeen: boolean;
  /** With no mark at all, a position counts from its entry. */
  readonly #mayLackBars: boolean;
  readonly #book: Book;
  readonly #dayStart: number;
  /** One opening trade for each contract held, oldest first. */
  readonly #lots: readonly VenueTrade[];
  readonly #marks: Record<'true' | 'heard', Span>;

  /** Call it before any price of the new day. Null when nothing was held. */
  static of(book: Book, dayStart: number, world: World): Carry | null {
    const lots: VenueTrade[] = [];
    for (const trade of book.trades.filter(({ at }) => at < dayStart)) {
      if (trade.profitAndLoss === null) lots.push(...Array<VenueTrade>(trade.size).fill(trade));
      else lots.splice(0, trade.size);
    }
    return lots.length > 0 ? new Carry(book, dayStart, lots, world) : null;
  }

  private constructor(book: Book, dayStart: number, lots: VenueTrade[], world: World) {
    const { mark, heard } = book.prices;
    const lastTrade = exactly(book.prices.bar()?.last ?? mark.low);
    this.wasSeen = heard?.mark === mark && !world.wasTroubledSince(dayStart - 10_000);
    this.#mayLackBars = world.scenario.spells.some(({ fault }) => fault === 'network down');
    this.#book = book;
    this.#dayStart = dayStart;
    this.#lots = lots;
    this.#marks = { true: mark, heard: hull(hull(mark, lastTrade), heard?.mark ?? mark) };
  }

  pnl(side: 'true' | 'heard', lots = this.#lots): Span {
    const pointValue = pointValueOf(this.#book.market);
    const mark = this.#marks[this.wasSeen ? 'true' : side];
    let pnl = exactly(0);
    for (const lot of lots) {
      const perPoint = directionOf(lot.side) * pointValue;
      pnl = plus(pnl, scaled(mark, perPoint, -lot.price * perPoint));
    }
    return side === 'heard' && !this.wasSeen && this.#mayLackBars ? hull(pnl, exactly(0)) : pnl;
  }

  /** The part of it that these trades have closed. Lots close first in, first out. */
  closedPnl(side: 'true' | 'heard', trades: readonly VenueTrade[]): Span {
    const { contractId } = this.#book.market;
    const closed = trades
      .filter(
        (each) => each.contractId === contractId && each.at >= this.#dayStart && each.profitAndLoss !== null,
      )
      .reduce((sum, { size }) => sum + size, 0);
    return this.pnl(side, this.#lots.slice(0, closed));
  }
}
