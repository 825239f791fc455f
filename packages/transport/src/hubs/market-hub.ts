import type { Quote } from '@riskrail/core';
import type { Diagnostics } from '../api/diagnostics.js';
import { describeIssues } from '../api/options.js';
import type { DepthRow, MarketQuote, OrderBook, Print } from '../api/records.js';
import type { GatewayClock } from '../rest/gateway-clock.js';
import type { TokenSource } from '../rest/login-session.js';
import { type Stop, stopAll } from '../timing/waiting.js';
import { listOf, parseRows, parseTime } from '../wire/fields.js';
import { depthRow, priceOrNull, printRow, quotePrices, quoteStatistics, sideOf } from '../wire/hub-events.js';
import { DepthBook } from './depth-book.js';
import { Hub, type HubOptions } from './hub.js';
import type { HubHandler } from './socket.js';
import { type Listener, Subscribers } from './subscribers.js';
import type { Topic } from './topics.js';

export function contractTopic(feed: 'Quotes' | 'Trades' | 'MarketDepth', contractId: string): Topic {
  return {
    subscribe: `SubscribeContract${feed}`,
    unsubscribe: `UnsubscribeContract${feed}`,
    key: contractId,
  };
}

/** What a bot follows of one contract. */
class Followed {
  quote: MarketQuote | null = null;
  readonly book: DepthBook;
  readonly onQuote: Subscribers<void>;
  readonly onPrint: Subscribers<Print>;
  readonly onDepth: Subscribers<readonly DepthRow[]>;
  readonly onBook: Subscribers<void>;

  constructor(contractId: string, diagnostics: Diagnostics) {
    this.book = new DepthBook(contractId);
    this.onQuote = new Subscribers(diagnostics);
    this.onPrint = new Subscribers(diagnostics);
    this.onDepth = new Subscribers(diagnostics);
    this.onBook = new Subscribers(diagnostics);
  }

  get wantsDepth(): boolean {
    return this.onDepth.size + this.onBook.size > 0;
  }
}

/** The market hub's events. Merging and the book cost nothing unless a bot follows the contract. */
export class MarketHub {
  readonly hub: Hub;
  /** Hears each quote unmerged, and before any bot does. */
  guard: ((quote: Quote) => void) | null = null;
  readonly #followed = new Map<string, Followed>();
  readonly #diagnostics: Diagnostics;
  readonly #gatewayClock: GatewayClock;

  constructor(
    url: HubOptions['url'],
    tokens: TokenSource,
    diagnostics: Diagnostics,
    gatewayClock: GatewayClock,
  ) {
    this.#diagnostics = diagnostics;
    this.#gatewayClock = gatewayClock;
    const handlers: Record<string, HubHandler> = {
      GatewayQuote: (contractId, payload) => {
        if (typeof contractId !== 'string') this.hub.reportUnreadable('GatewayQuote', 'it names no contract');
        else if (Array.isArray(payload)) for (const row of listOf(payload)) this.#readQuote(contractId, row);
        else this.#readQuote(contractId, payload);
      },
      GatewayTrade: (contractId, payload) =>
        typeof contractId === 'string' && this.#readPrints(contractId, payload),
      GatewayDepth: (contractId, payload) =>
        typeof contractId === 'string' && this.#readDepth(contractId, payload),
    };
    this.hub = new Hub({ name: 'market', url, tokens, diagnostics, handlers });
    this.hub.onPhase.add((phase) => phase === 'DISCONNECTED' && this.#forget());
  }

  quote(contractId: string): MarketQuote | null {
    return this.#followed.get(contractId)?.quote ?? null;
  }

  book(contractId: string): OrderBook | null {
    const followed = this.#followed.get(contractId);
    return followed?.wantsDepth ? followed.book.snapshot() : null;
  }

  onQuote(contractId: string, changed: Listener<void>): Stop {
    return this.#follow('Quotes', contractId, ({ onQuote }) => onQuote.add(changed));
  }

  onPrint(contractId: string, listener: Listener<Print>): Stop {
    return this.#follow('Trades', contractId, ({ onPrint }) => onPrint.add(listener));
  }

  onDepth(contractId: string, listener: Listener<readonly DepthRow[]>): Stop {
    return this.#follow('MarketDepth', contractId, ({ onDepth }) => onDepth.add(listener));
  }

  onBook(contractId: string, changed: Listener<void>): Stop {
    return this.#follow('MarketDepth', contractId, ({ onBook }) => onBook.add(changed));
  }

  #follow(
    feed: Parameters<typeof contractTopic>[0],
    contractId: string,
    listen: (followed: Followed) => Stop,
  ): Stop {
    const followed = this.#followed.get(contractId) ?? new Followed(contractId, this.#diagnostics);
    const stopListening = listen(followed);
    this.#followed.set(contractId, followed);
    const dropUnwanted = (): void => {
      if (followed.onQuote.size === 0) followed.quote = null;
      if (followed.wantsDepth) return;
      followed.book.clear();
      if (followed.onQuote.size + followed.onPrint.size === 0) this.#followed.delete(contractId);
    };
    return stopAll(stopListening, dropUnwanted, this.hub.hold(contractTopic(feed, contractId)));
  }

  /** Nothing is replayed after a gap, so what we hold would look current and be wrong. */
  #forget(): void {
    for (const followed of this.#followed.values()) {
      const { bids, asks } = followed.book.snapshot();
      followed.quote = null;
      followed.book.clear();
      if (bids.length + asks.length > 0) followed.onBook.emit();
    }
  }

  #readQuote(contractId: string, row: unknown): void {
    const parsed = quotePrices.safeParse(row);
    if (!parsed.success) {
      this.hub.reportUnreadable('GatewayQuote', describeIssues(parsed.error));
      return;
    }
    const { lastPrice, bestBid, bestAsk, timestamp } = parsed.data;
    const update: Quote = {
      contractId,
      last: priceOrNull(lastPrice),
      bid: priceOrNull(bestBid),
      ask: priceOrNull(bestAsk),
      at: parseTime(timestamp) ?? this.#gatewayClock.now(),
    };
    this.guard?.({ ...update, bid: sideOf(bestBid), ask: sideOf(bestAsk) });
    const followed = this.#followed.get(contractId);
    if (!followed || followed.onQuote.size === 0) return;
    followed.quote = merge(followed.quote, update, row);
    followed.onQuote.emit();
  }

  #readPrints(contractId: string, payload: unknown): void {
    const followed = this.#followed.get(contractId);
    if (!followed) return;
    const { rows, problem } = parseRows(printRow, listOf(payload));
    for (const row of rows)
      followed.onPrint.emit({ contractId, ...row, at: row.at ?? this.#gatewayClock.now() });
    if (problem !== null) this.hub.reportUnreadable('GatewayTrade', problem);
  }

  #readDepth(contractId: string, payload: unknown): void {
    const followed = this.#followed.get(contractId);
    if (!followed?.wantsDepth) return;
    const { rows, problem } = parseRows(depthRow, listOf(payload));
    let changed = false;
    for (const row of rows) changed = followed.book.apply(row) || changed;
    if (rows.length > 0) followed.onDepth.emit(rows);
    if (changed) followed.onBook.emit();
    if (problem !== null) this.hub.reportUnreadable('GatewayDepth', problem);
  }
}

function merge(before: MarketQuote | null, update: Quote, row: unknown): MarketQuote {
  const statistics = quoteStatistics.safeParse(row).data;
  return {
    contractId: update.contractId,
    last: update.last ?? before?.last ?? null,
    bid: update.bid ?? before?.bid ?? null,
    ask: update.ask ?? before?.ask ?? null,
    open: priceOrNull(statistics?.open) ?? before?.open ?? null,
    high: priceOrNull(statistics?.high) ?? before?.high ?? null,
    low: priceOrNull(statistics?.low) ?? before?.low ?? null,
    change: statistics?.change ?? before?.change ?? null,
    changePercent: statistics?.changePercent ?? before?.changePercent ?? null,
    volume: statistics?.volume ?? before?.volume ?? null,
    at: update.at,
  };
}
