import { marketSpellAt } from '../market-hours.js';
import { toDollars, toMicros } from '../money.js';
import { plainConstructor } from '../plain-constructor.js';
import type { Instrument, Quote } from '../records.js';
import type { Position, Prices } from '../state.js';

export const NO_PRICES: Prices = {
  last: null,
  lastAt: 0,
  bid: null,
  ask: null,
  bookAt: 0,
  bookIsNewer: false,
};

/** A stamp this far ahead of both our clock and the next quote was wrong, and must not freeze the mark. */
const WRONG_STAMP_MS = 5_000;
/** The gateway rounds average prices, so a cost this near a whole number of ticks is that number. */
const COST_ROUNDING_TICKS = 0.01;

function openPnl(position: Position, instrument: Instrument, mark: number): number {
  const rawCost = (position.averagePrice / instrument.tickSize) * position.size;
  const wholeCost = Math.round(rawCost);
  const costTicks = Math.abs(rawCost - wholeCost) < COST_ROUNDING_TICKS ? wholeCost : rawCost;
  const valueTicks = Math.round(mark / instrument.tickSize) * position.size;
  return toDollars(Math.round((valueTicks - costTicks) * toMicros(instrument.tickValue)));
}

function markOf(position: Position, prices: Prices): number | null {
  const { last, bid, ask } = prices;
  if (last !== null && !prices.bookIsNewer) return last;
  const crossed = bid !== null && ask !== null && bid > ask;
  if (crossed) return last;
  if (last === null) return position.size > 0 ? bid : ask;
  if (bid !== null && last < bid) return bid;
  return ask !== null && last > ask ? ask : last;
}

const PricedPosition = plainConstructor<Position, [Position, Prices]>(function (position, prices) {
  const { size, instrument, bestPrice } = position;
  const mark = markOf(position, prices);
  const isBest = mark !== null && (bestPrice === null || (size > 0 ? mark > bestPrice : mark < bestPrice));
  this.id = position.id;
  this.contractId = position.contractId;
  this.symbol = position.symbol;
  this.size = size;
  this.averagePrice = position.averagePrice;
  this.openedAt = position.openedAt;
  this.heldSince = position.heldSince;
  this.lastFillAt = position.lastFillAt;
  this.instrument = instrument;
  this.prices = prices;
  this.mark = mark;
  this.unrealizedPnl = mark === null || instrument === null ? null : openPnl(position, instrument, mark);
  this.bestPrice = isBest ? mark : bestPrice;
});

/** The position with these prices, and the mark and open P&L that follow from them. */
export function priced(position: Position, prices: Prices): Position {
  return new PricedPosition(position, prices);
}

export function unpriced(position: Position): Position {
  return priced(position, NO_PRICES);
}

/** Forgets the prices that are stamped before a fill. */
export function afterFill(position: Position, fillAt: number): Position {
  const lastFillAt = Math.max(position.lastFillAt, fillAt);
  const { last, lastAt, bid, ask, bookAt, bookIsNewer } = position.prices;
  const bookHolds = bookAt >= lastFillAt;
  return priced(
    { ...position, lastFillAt },
    {
      last: lastAt >= lastFillAt ? last : null,
      lastAt,
      bid: bookHolds ? bid : null,
      ask: bookHolds ? ask : null,
      bookAt,
      bookIsNewer,
    },
  );
}

function usable(price: number | null): number | null {
  return price === 0 || !Number.isFinite(price) ? null : price;
}

const QuotedPrices = plainConstructor<Prices, [Prices, Quote, boolean]>(function (before, quote, hasBook) {
  const last = usable(quote.last);
  this.last = last ?? before.last;
  this.lastAt = last === null ? Math.min(before.lastAt, quote.at) : quote.at;
  this.bid = hasBook ? (usable(quote.bid) ?? before.bid) : before.bid;
  this.ask = hasBook ? (usable(quote.ask) ?? before.ask) : before.ask;
  this.bookAt = hasBook ? quote.at : Math.min(before.bookAt, quote.at);

  const traded = this.last !== before.last;
  const bookMoved = this.bid !== before.bid || this.ask !== before.ask;
  this.bookIsNewer = !traded && (before.bookIsNewer || bookMoved || (hasBook && last === null));
});

/** Returns the same position when the quote has no price that counts. */
export function quoted(position: Position, quote: Quote, now: number): Position {
  const { prices } = position;
  const latestAt = Math.max(prices.lastAt, prices.bookAt);
  const isStraggler = quote.at < latestAt && latestAt - Math.max(now, quote.at) < WRONG_STAMP_MS;
  if (quote.at < position.lastFillAt || isStraggler) return position;

  // Out of hours the book is a few stray orders, far apart.
  const hasBook =
    (usable(quote.bid) ?? usable(quote.ask)) !== null && marketSpellAt(position.symbol, quote.at).open;
  if (usable(quote.last) === null && !hasBook) return position;

  return priced(position, new QuotedPrices(prices, quote, hasBook));
}
