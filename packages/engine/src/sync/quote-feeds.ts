import {
  isLongUnpriced,
  marketSpellAt,
  type Position,
  passedExitSince,
  positionIn,
  type Quote,
  READ_PATIENCE_MS,
  symbolIn,
} from '@riskrail/core';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import { inSteps } from '../time/step.js';

const STALE_MS = 10_000;
const MIN_BARS_GAP_MS = 2_000;
/** Bars may be asked for 50 times in 30 s. This keeps all contracts together to 40. */
const BARS_GAP_PER_CONTRACT_MS = 750;
const TIME_ONE_QUOTE_IN = 64;

interface Feed {
  readonly contractId: string;
  readonly holders: Set<Guard>;
  readonly unwatch: () => void;
  readonly watchedAt: number;
  /** The stream's latest quote with a price. */
  latest: Quote | null;
  /** The stamp of the latest one that gave a mark. */
  pricedAt: number | null;
  quotes: number;
  isStale: boolean;
  refreshedAt: number;
  barsAskedAt: number;
}

function symbolOfFeed({ holders, contractId }: Feed): string {
  const [guard] = holders;
  return guard ? symbolIn(guard.state, contractId) : contractId;
}

/** A crossed book, or the far side alone, gives no mark however often it is quoted. */
function hasSoundBook({ holders, contractId }: Feed): boolean {
  const [guard] = holders;
  const position = guard && positionIn(guard.state, contractId);
  if (!position || position.mark === null) return false;
  const { bid, ask } = position.prices;
  return bid === null || ask === null || bid <= ask;
}

/** Keeps every held contract priced: from the stream while it flows, and from bars while it does not. */
export class QuoteFeeds {
  readonly #context: Context;
  readonly #feeds = new Map<string, Feed>();

  constructor(context: Context) {
    this.#context = context;
  }

  onQuote(quote: Quote): void {
    const { clock, reporter, connections } = this.#context;
    const at = clock.now();
    const feed = this.#feeds.get(quote.contractId);
    if (!feed) return;
    this.#deliver(feed, quote, at);
    if (quote.last || quote.bid || quote.ask) feed.latest = quote;
    if (quote.last || (feed.latest === quote && hasSoundBook(feed))) feed.pricedAt = quote.at;
    if (++feed.quotes % TIME_ONE_QUOTE_IN === 0)
      reporter.timed('event_lag', Math.max(0, connections.gatewayNow() - quote.at));
    if (!reporter.wants('quote.updated')) return;
    const prices = { ...quote, bid: quote.bid || null, ask: quote.ask || null };
    reporter.emit({ type: 'quote.updated', at, severity: 'debug', source: 'gateway', quote: prices });
  }

  /** Makes the subscriptions follow what the account holds. */
  follow(guard: Guard, positions: readonly Position[]): void {
    for (const feed of this.#feeds.values()) {
      if (
        positions.some((position) => position.contractId === feed.contractId) ||
        !feed.holders.delete(guard)
      )
        continue;
      if (feed.holders.size > 0) continue;
      feed.unwatch();
      this.#feeds.delete(feed.contractId);
    }
    for (const { contractId } of positions) {
      const feed = this.#feeds.get(contractId) ?? this.#open(contractId);
      feed.holders.add(guard);
      this.#catchUp(feed, guard);
    }
  }

  /** The stream has gone, and its prices with it. */
  dropMarks(): void {
    const at = this.#context.clock.now();
    const holders = new Set([...this.#feeds.values()].flatMap((feed) => [...feed.holders]));
    for (const feed of this.#feeds.values()) Object.assign(feed, { latest: null, pricedAt: null });
    for (const guard of holders) guard.dispatch({ type: 'quotes.lost', at });
    this.tick();
  }

  tick(): void {
    for (const feed of this.#feeds.values()) {
      this.#watchForSilence(feed);
      if (feed.isStale || this.#context.connections.streams.market !== 'up') void this.#priceFromBars(feed);
    }
  }

  /** Why a position is not priced as it should be, if it is not. */
  troubleWith(position: Position): string | null {
    const { contractId, symbol, instrument } = position;
    const now = this.#context.clock.now();
    if (!instrument) return `The tick value of ${contractId} is not known yet, so neither is its open P&L`;
    if (now - (passedExitSince([position]) ?? now) >= READ_PATIENCE_MS)
      return `The price has passed a stop or target of ${symbol}, and no read has shown whether it filled`;
    if (isLongUnpriced(position, now) && marketSpellAt(symbol, now).open)
      return `${symbol} has no price, so the limits count it at ${position.lastMark ?? position.averagePrice}`;
    const feed = this.#feeds.get(contractId);
    return feed && this.#isStale(feed) ? `No live quotes for ${symbol}; it is priced from bars` : null;
  }

  #open(contractId: string): Feed {
    const { broker, clock } = this.#context;
    const times = { watchedAt: clock.now(), refreshedAt: 0, barsAskedAt: 0 };
    const feed = {
      contractId,
      holders: new Set<Guard>(),
      unwatch: broker.watchQuotes(contractId),
      latest: null,
      pricedAt: null,
      quotes: 0,
      isStale: false,
      ...times,
    };
    this.#feeds.set(contractId, feed);
    return feed;
  }

  #deliver(feed: Feed, quote: Quote, at: number): void {
    const event = { type: 'quote.updated', at, quote } as const;
    for (const guard of feed.holders) guard.dispatch(event);
  }

  /** Gives a position what the feed knew before it was opened, or found. */
  #catchUp(feed: Feed, guard: Guard): void {
    const position = positionIn(guard.state, feed.contractId);
    const at = this.#context.clock.now();
    if (
      position?.mark === null &&
      feed.latest &&
      guard.state.matched &&
      feed.latest.at > position.lastFillAt &&
      position.prices.bookAt < feed.latest.at
    ) {
      guard.dispatch({ type: 'quote.updated', at, quote: feed.latest });
    }
  }

  #isStale(feed: Feed): boolean {
    const { clock, connections } = this.#context;
    const now = connections.gatewayNow();
    const spell = marketSpellAt(symbolOfFeed(feed), now);
    const quotedAt = feed.pricedAt ?? now - (clock.now() - feed.watchedAt);
    return spell.open && now - Math.max(quotedAt, spell.from) >= inSteps(STALE_MS, this.#context.broker);
  }

  #watchForSilence(feed: Feed): void {
    const { broker, clock, connections, reporter } = this.#context;
    const wasStale = feed.isStale;
    feed.isStale = this.#isStale(feed);
    if (!feed.isStale || connections.streams.market !== 'up') return;
    if (Math.abs(clock.now() - feed.refreshedAt) >= STALE_MS) {
      feed.refreshedAt = clock.now();
      broker.refreshQuotes(feed.contractId);
    }
    if (wasStale || !reporter.isDue(`stale ${feed.contractId}`)) return;
    const message = `No quote for ${symbolOfFeed(feed)} in ${STALE_MS / 1000} s, so its mark is stale. Subscribing again, and pricing it from bars meanwhile.`;
    reporter.anomaly('warning', 'stale_quotes', message);
  }

  async #priceFromBars(feed: Feed): Promise<void> {
    const { broker, clock } = this.#context;
    const gapMs = Math.max(MIN_BARS_GAP_MS, this.#feeds.size * BARS_GAP_PER_CONTRACT_MS);
    if (Math.abs(clock.now() - feed.barsAskedAt) < gapMs) return;
    feed.barsAskedAt = clock.now();
    const quote = (await broker.lastPrice(feed.contractId)).unwrapOr(null);
    if (quote) this.#deliver(feed, quote, clock.now());
  }
}
