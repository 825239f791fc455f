import { addTicks, movesOnlyWhenUsed } from './contracts.js';
import type { Exchange } from './exchange.js';
import type { Book, Market } from './market.js';
import type { Matcher } from './matcher.js';
import { type Random, seededRandom } from './random.js';

/** Options of `Venue.startRandomMarket`. */
export interface RandomMarketOptions {
  /** Default: every front-month contract. Most join in only once a client or a script has used them. */
  contractIds?: string[];
  /** The time between steps. Default: 250. */
  intervalMs?: number;
  /** The largest move in one step. Default: 2. */
  maxStepTicks?: number;
  /** Default: the venue's seed. */
  seed?: number;
}

const BOOK_LEVELS = 5;

export function startRandomMarket(
  exchange: Exchange,
  matcher: Matcher,
  { contractIds, intervalMs = 250, maxStepTicks = 2, seed }: RandomMarketOptions & { seed: number },
): () => void {
  if (!(intervalMs > 0)) throw new RangeError(`intervalMs must be above zero, not ${intervalMs}.`);
  const fronts = [...exchange.contracts.values()].filter(({ front, expired }) => front && !expired);
  const chosen = contractIds?.map((id) => exchange.market(id));
  const inUse = (): Market[] =>
    fronts
      .filter((each) => !movesOnlyWhenUsed(each) || exchange.hasMarket(each.id))
      .map(({ id }) => exchange.market(id));
  const random = seededRandom(seed);

  const step = (): void => {
    // Scheduled first, so that a listener which stops the market cancels the right timer.
    cancel = exchange.clock.after(intervalMs, step);
    for (const market of chosen ?? inUse()) {
      if (!market.open) continue;
      move(exchange, market, Math.round((random() * 2 - 1) * maxStepTicks), random);
      matcher.match(market);
    }
    exchange.pushes.flush();
  };
  let cancel = exchange.clock.after(intervalMs, step);
  return () => cancel();
}

function move({ pushes, clock }: Exchange, market: Market, ticks: number, random: Random): void {
  const { contract } = market;
  const now = clock.now();
  const bid = Math.max(addTicks(contract, market.bid, ticks), addTicks(contract, 0, BOOK_LEVELS));
  const ask = addTicks(contract, bid, 1);
  const levels = (best: number, direction: number): Book['bids'] =>
    Array.from({ length: BOOK_LEVELS }, (_, depth) => [
      addTicks(contract, best, depth * direction),
      1 + Math.floor(random() * 40),
    ]);

  pushes.market(market.setBook({ bids: levels(bid, -1), asks: levels(ask, 1) }, now));
  pushes.market(market.quote({ bid, ask }, now));
  // Some steps trade nothing, so that clients meet quotes with no last price.
  if (random() < 0.3) return;
  const side = random() < 0.5 ? 'buy' : 'sell';
  const price = market.touch(side);
  pushes.market(market.print([{ price, side, volume: 1 + Math.floor(random() * 5) }], now));
  pushes.market(market.quote({ bid, ask, last: price }, now));
}
