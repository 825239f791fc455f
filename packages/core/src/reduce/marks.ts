import type { Quote } from '../account/records.js';
import type { Position, Prices } from '../account/state.js';
import type { Instrument } from '../market/instrument.js';
import { marketSpellAt } from '../market/market-hours.js';
import { addMoney, toDollars, toMicros } from '../market/money.js';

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

function openPnl({ averagePrice }: Position, size: number, price: number, instrument: Instrument): number {
  const rawCost = (averagePrice / instrument.tickSize) * size;
  const wholeCost = Math.round(rawCost);
  const costTicks = Math.abs(rawCost - wholeCost) < COST_ROUNDING_TICKS ? wholeCost : rawCost;
  const valueTicks = Math.round(price / instrument.tickSize) * size;
  return toDollars(Math.round((valueTicks - costTicks) * toMicros(instrument.tickValue)));
}

/** What the position is worth at a price, with the parts whose exits have been passed at those exits' prices. */
export function pnlAt(position: Position, price: number): number | null {
  const { instrument, passedExits = [] } = position;
  if (instrument === null) return null;
  const direction = Math.sign(position.size);
  let left = Math.abs(position.size);
  let pnl = 0;
  for (const exit of passedExits) {
    const size = Math.min(left, exit.size);
    pnl = addMoney(pnl, openPnl(position, direction * size, exit.price, instrument));
    left -= size;
  }
  return addMoney(pnl, openPnl(position, direction * left, price, instrument));
}

function isCrossed({ bid, ask }: Pick<Prices, 'bid' | 'ask'>): boolean {
  return bid !== null && ask !== null && bid > ask;
}

/** The price, or the nearer side of the book when it lies outside. */
function withinBook(price: number, { bid, ask }: Prices): number {
  if (bid !== null && price < bid) return bid;
  return ask !== null && price > ask ? ask : price;
}

function markOf({ size, averagePrice }: Position, prices: Prices): number | null {
  const { last, bid, ask } = prices;
  if (last !== null && !prices.bookIsNewer) return last;
  const known = prices.standIn ?? last;
  if (isCrossed(prices)) return known;
  const exitSide = size > 0 ? bid : ask;
  if (last === null && exitSide !== null) return exitSide;
  if (known !== null) return withinBook(known, prices);
  // The other side alone can prove a loss, and nothing else.
  const bound = withinBook(averagePrice, prices);
  return bound === averagePrice ? null : bound;
}

/** The position with these prices, and the mark and open P&L that follow from them. */
export function priced(position: Position, prices: Prices): Position {
  const { size, bestPrice, lastMark = null, unpricedSince = null } = position;
  const mark = markOf(position, prices);
  const unrealizedPnl = mark === null ? null : pnlAt(position, mark);
  const isBest = mark !== null && (bestPrice === null || (size > 0 ? mark > bestPrice : mark < bestPrice));
  // This runs on every quote, and Node 20 spreads the result of a spread several times as slowly.
  return Object.assign({}, position, {
    prices,
    mark,
    unrealizedPnl,
    bestPrice: isBest ? mark : bestPrice,
    lastMark: mark ?? lastMark,
    unpricedSince: unrealizedPnl === null ? unpricedSince : null,
  });
}

export function unpriced(position: Position): Position {
  return priced(position, NO_PRICES);
}

/** Forgets the prices that are stamped before a fill. */
export function afterFill(position: Position, fillAt: number): Position {
  const lastFillAt = Math.max(position.lastFillAt, fillAt);
  const { last, lastAt, bid, ask, bookAt, bookIsNewer, standIn = null } = position.prices;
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
      standIn: bookHolds ? standIn : null,
    },
  );
}

function usable(price: number | null): number | null {
  return price === 0 || !Number.isFinite(price) ? null : price;
}

/** A side that is quoted as 0 has gone. */
function sideAfter(before: number | null, quoted: number | null): number | null {
  return quoted === 0 ? null : (usable(quoted) ?? before);
}

function standInAfter({ prices, mark }: Position, book: Pick<Prices, 'bid' | 'ask'>): number | null {
  const losesSide = (prices.bid !== null && book.bid === null) || (prices.ask !== null && book.ask === null);
  if (losesSide || isCrossed(book)) return mark;
  return book.bid !== null && book.ask !== null ? null : (prices.standIn ?? null);
}

function pricesAfter(position: Position, quote: Quote, hasBook: boolean): Prices {
  const before = position.prices;
  const traded = usable(quote.last);
  const isNewTrade = traded !== null && traded !== before.last;
  const bid = hasBook ? sideAfter(before.bid, quote.bid) : before.bid;
  const ask = hasBook ? sideAfter(before.ask, quote.ask) : before.ask;
  return {
    last: traded ?? before.last,
    lastAt: traded === null ? Math.min(before.lastAt, quote.at) : quote.at,
    bid,
    ask,
    bookAt: hasBook ? quote.at : Math.min(before.bookAt, quote.at),
    // A last price that comes with a book can be hours older than it.
    bookIsNewer: hasBook || (before.bookIsNewer && !isNewTrade),
    standIn: isNewTrade ? null : standInAfter(position, { bid, ask }),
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
    (Number.isFinite(quote.bid) || Number.isFinite(quote.ask)) &&
    marketSpellAt(position.symbol, quote.at).open;
  if (usable(quote.last) === null && !hasBook) return position;

  return priced(position, pricesAfter(position, quote, hasBook));
}
