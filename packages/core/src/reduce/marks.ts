import type { Quote } from '../account/records.js';
import type { Position, Prices } from '../account/state.js';
import type { Instrument } from '../market/instrument.js';
import { marketSpellAt } from '../market/market-hours.js';
import { toDollars, toMicros } from '../market/money.js';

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

/** The position with these prices, and the mark and open P&L that follow from them. */
export function priced(position: Position, prices: Prices): Position {
  const { size, instrument, bestPrice } = position;
  const mark = markOf(position, prices);
  const unrealizedPnl = mark === null || instrument === null ? null : openPnl(position, instrument, mark);
  const isBest = mark !== null && (bestPrice === null || (size > 0 ? mark > bestPrice : mark < bestPrice));
  return { ...position, prices, mark, unrealizedPnl, bestPrice: isBest ? mark : bestPrice };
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

function pricesAfter(before: Prices, quote: Quote, hasBook: boolean): Prices {
  const traded = usable(quote.last);
  const last = traded ?? before.last;
  const bid = hasBook ? (usable(quote.bid) ?? before.bid) : before.bid;
  const ask = hasBook ? (usable(quote.ask) ?? before.ask) : before.ask;
  const bookMoved = bid !== before.bid || ask !== before.ask;
  return {
    last,
    lastAt: traded === null ? Math.min(before.lastAt, quote.at) : quote.at,
    bid,
    ask,
    bookAt: hasBook ? quote.at : Math.min(before.bookAt, quote.at),
    bookIsNewer: last === before.last && (before.bookIsNewer || bookMoved || (hasBook && traded === null)),
  };
}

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

  return priced(position, pricesAfter(prices, quote, hasBook));
}
