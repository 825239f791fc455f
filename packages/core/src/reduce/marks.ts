import { marketSpellAt } from '../market-hours.js';
import { toDollars, toMicros } from '../money.js';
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

/** The position with these prices, and the mark and open P&L that follow from them. */
export function priced(position: Position, prices: Prices): Position {
  const { size, instrument, bestPrice } = position;
  const mark = markOf(position, prices);
  const isBest = mark !== null && (bestPrice === null || (size > 0 ? mark > bestPrice : mark < bestPrice));
  // Written out, since this runs on every quote and a spread costs several times as much.
  return {
    id: position.id,
    contractId: position.contractId,
    symbol: position.symbol,
    size,
    averagePrice: position.averagePrice,
    openedAt: position.openedAt,
    heldSince: position.heldSince,
    lastFillAt: position.lastFillAt,
    instrument,
    prices,
    mark,
    unrealizedPnl: mark === null || instrument === null ? null : openPnl(position, instrument, mark),
    bestPrice: isBest ? mark : bestPrice,
  };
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

/** Returns the same position when the quote has no price that counts. */
export function quoted(position: Position, quote: Quote, now: number): Position {
  const { prices } = position;
  const latestAt = Math.max(prices.lastAt, prices.bookAt);
  const isStraggler = quote.at < latestAt && latestAt - Math.max(now, quote.at) < WRONG_STAMP_MS;
  if (quote.at < position.lastFillAt || isStraggler) return position;

  const last = usable(quote.last);
  const bid = usable(quote.bid);
  const ask = usable(quote.ask);
  // Out of hours the book is a few stray orders, far apart.
  const hasBook = (bid !== null || ask !== null) && marketSpellAt(position.symbol, quote.at).open;
  if (last === null && !hasBook) return position;

  const traded = last !== null && last !== prices.last;
  const bookMoved = hasBook && ((bid !== null && bid !== prices.bid) || (ask !== null && ask !== prices.ask));
  return priced(position, {
    last: last ?? prices.last,
    lastAt: last === null ? Math.min(prices.lastAt, quote.at) : quote.at,
    bid: hasBook ? (bid ?? prices.bid) : prices.bid,
    ask: hasBook ? (ask ?? prices.ask) : prices.ask,
    bookAt: hasBook ? quote.at : Math.min(prices.bookAt, quote.at),
    bookIsNewer: !traded && (prices.bookIsNewer || bookMoved || (hasBook && last === null)),
  });
}
