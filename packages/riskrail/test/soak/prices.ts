/** Moves the venue's prices, and remembers what each contract is worth: in truth, and as the process last heard. */
import type { Quote } from '@riskrail/core';
import type { Venue } from '../../../simulator/src/venue/venue.js';
import type { Dice } from './dice.js';
import type { Market } from './markets.js';
import { exactly, hull, type Span } from './span.js';

export class Prices {
  readonly market: Market;
  /** The mark. In a thin book it runs from the bid to the ask, as a position with no trade of its own takes a side. */
  mark: Span;
  /** The marks that the process may still be using, and when it was last sent one. */
  heard: { readonly mark: Span; readonly at: number } | null = null;
  /** The times of the quotes that reached the process. */
  readonly heardAt = new Set<number>();
  readonly #venue: Venue;
  readonly #dice: Dice;
  readonly #prints: { at: number; price: number }[];
  #centre: number;
  #goneSide: 'bid' | 'ask' | null = null;

  constructor(market: Market, venue: Venue, dice: Dice, now: number) {
    this.market = market;
    this.mark = exactly(market.price);
    this.#venue = venue;
    this.#dice = dice;
    this.#prints = [{ at: now, price: market.price }];
    this.#centre = market.price;
    venue.setPrice(market.contractId, market.price);
  }

  /** Moves by up to this many strides, fills what that reaches, and returns the hub's quote. */
  move(strides: number, now: number): Quote | null {
    const { contractId, book, stride, tickSize } = this.market;
    if (book === 'unquoted') return null;
    const ticks = this.#dice.between(-stride * strides, stride * strides);
    this.#centre += ticks * tickSize;
    if (book === 'thin') return this.#moveThin(strides > 0, now);

    const price = this.#centre;
    this.mark = exactly(price);
    this.#prints.push({ at: now, price });
    if (ticks !== 0) this.#venue.setPrice(contractId, price);
    return { contractId, last: price, bid: price, ask: price, at: now };
  }

  noteQuoteHeard(at: number): void {
    this.heard = { mark: this.mark, at };
    this.heardAt.add(at);
  }

  /** The last trade before a time, as bars show it. */
  bar(before = Number.POSITIVE_INFINITY): Quote | null {
    const { contractId, book } = this.market;
    const print = this.#prints.findLast(({ at }) => at < before);
    if (!print || book === 'unquoted') return null;
    return { contractId, last: print.price, bid: null, ask: null, at: print.at };
  }

  /** The process may prefer an earlier quote to a bar, so both count. */
  noteBarHeard({ last, at }: Quote): void {
    const mark = exactly(last ?? 0);
    this.heard = { mark: hull(this.heard?.mark ?? mark, mark), at: Math.max(at, this.heard?.at ?? 0) };
  }

  #moveThin(isLively: boolean, now: number): Quote {
    const { contractId, tickSize } = this.market;
    const dice = this.#dice;
    const bid = this.#centre - tickSize;
    const ask = this.#centre + tickSize;
    if (!isLively) this.#goneSide = null;
    else if (dice.chance(0.08)) this.#goneSide = this.#goneSide ? null : dice.pick(['bid', 'ask']);
    const trades = !isLively || (!this.#goneSide && dice.chance(0.15));
    if (trades) this.#prints.push({ at: now, price: isLively ? dice.pick([bid, ask]) : this.#centre });
    const last = this.#prints.at(-1)?.price ?? bid;

    // With one side gone, only the other bounds an old trade, or the mark as it was.
    this.mark = {
      low: this.#goneSide === 'bid' ? Math.min(last, ask, this.mark.low) : bid,
      high: this.#goneSide === 'ask' ? Math.max(last, bid, this.mark.high) : ask,
    };
    this.#venue.quote(contractId, { bid, ask, ...(trades && { last }) });
    return {
      contractId,
      last: trades || dice.chance(0.7) ? last : null,
      bid: this.#goneSide === 'bid' ? 0 : bid,
      ask: this.#goneSide === 'ask' ? 0 : ask,
      at: now,
    };
  }
}
