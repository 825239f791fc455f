import { findProduct, normalizeSymbol } from '@riskrail/core';
import { z } from 'zod';
import { Diagnostics } from '../api/diagnostics.js';
import { callback, hubAddress, observationShape, parseOrThrow } from '../api/options.js';
import { Hub } from '../hubs/hub.js';
import { Subscribers } from '../hubs/subscribers.js';
import type { Topic } from '../hubs/topics.js';
import { type Stop, stopAll } from '../timing/waiting.js';
import { contractId } from '../wire/fields.js';
import { parseChartPrints, parseChartQuotes, priceOrNull } from '../wire/hub-events.js';
import { aggressorOf } from './aggressor.js';
import type { ChartEvents, ChartHub, ChartHubOptions, ChartQuote, ChartState, ChartStats } from './api.js';
import { tokensFrom } from './tokens.js';

const DEFAULT_URL = 'wss://chartapi.topstepx.com/hubs/chart';
const optionsSchema = z.strictObject({
  token: callback,
  url: hubAddress(DEFAULT_URL).default(DEFAULT_URL),
  ...observationShape,
});
const tickSizeSchema = z.number('is needed for a product that is not built in').positive();

const FULL_SPEED = 0;
const QUOTES = {
  subscribe: 'SubscribeQuotesForSymbolWithSpeed',
  unsubscribe: 'UnsubscribeQuote',
  extra: FULL_SPEED,
};
const TRADES = {
  subscribe: 'SubscribeTradeLogWithSpeed',
  unsubscribe: 'UnsubscribeTradeLog',
  extra: FULL_SPEED,
};

interface Subscription {
  readonly symbol: string;
  /** Null on a subscription to quotes alone. */
  readonly tickSize: number | null;
}

function symbolIdOf(written: string): string {
  const name = parseOrThrow(contractId, written, 'symbol').trim().toUpperCase();
  if (name.startsWith('F.')) return name;
  const ticker = normalizeSymbol(name);
  return `F.US.${findProduct(ticker)?.root ?? ticker}`;
}

class Chart implements ChartHub {
  readonly #diagnostics: Diagnostics;
  readonly #hub: Hub;
  readonly #listeners: { [Name in keyof ChartEvents]: Subscribers<ChartEvents[Name]> };
  readonly #subscriptions = new Map<Subscription, Stop>();
  readonly #quotes = new Map<string, ChartQuote>();
  readonly #counts = { trades: 0, quotes: 0, unattributedTrades: 0, reconnects: 0 };
  #state: ChartState = 'DISCONNECTED';
  #subscribedAt: number | null = null;

  constructor(options: ChartHubOptions) {
    const { url } = parseOrThrow(optionsSchema, options, 'chartHub options');
    const diagnostics = new Diagnostics(options);
    this.#diagnostics = diagnostics;
    this.#listeners = {
      trade: new Subscribers(diagnostics),
      quote: new Subscribers(diagnostics),
      'state-change': new Subscribers(diagnostics),
      error: new Subscribers(diagnostics),
    };
    this.#hub = new Hub({
      name: 'chart',
      url,
      tokens: tokensFrom(options.token, diagnostics),
      diagnostics,
      handlers: {
        RealTimeSymbolQuote: (payload) => this.#readQuotes(payload),
        RealTimeTradeLogWithSpeed: (symbol, payload) => this.#readPrints(symbol, payload),
      },
    });
    const report = (message: string): void => this.#listeners.error.emit(message);
    this.#hub.onPhase.add((state) => this.#enter(state));
    this.#hub.onStatus.add(({ reason }) => reason && report(reason));
    this.#hub.onRefused.add(report);
    this.#hub.onUnreadable.add(report);
  }

  on<Name extends keyof ChartEvents>(event: Name, listener: (value: ChartEvents[Name]) => void): Stop {
    if (Object.hasOwn(this.#listeners, event)) return this.#listeners[event].add(listener);
    throw new TypeError(
      `There is no event "${event}". Use one of: ${Object.keys(this.#listeners).join(', ')}.`,
    );
  }

  subscribeTrades(written: string, options: { readonly tickSize?: number } = {}): Stop {
    const symbol = symbolIdOf(written);
    const tickSize = options.tickSize ?? findProduct(normalizeSymbol(symbol))?.tickSize;
    return this.#subscribe({ symbol, tickSize: parseOrThrow(tickSizeSchema, tickSize, 'tickSize') }, [
      QUOTES,
      TRADES,
    ]);
  }

  subscribeQuotes(written: string): Stop {
    return this.#subscribe({ symbol: symbolIdOf(written), tickSize: null }, [QUOTES]);
  }

  getStats(): ChartStats {
    const now = this.#diagnostics.clock.now();
    const since = this.#state === 'SUBSCRIBED' ? (this.#subscribedAt ?? now) : now;
    return { state: this.#state, ...this.#counts, uptimeMs: Math.max(0, now - since) };
  }

  close(): void {
    for (const stop of this.#subscriptions.values()) stop();
  }

  #subscribe(subscription: Subscription, feeds: Topic[]): Stop {
    const { symbol } = subscription;
    const stop = stopAll(this.#hub.hold(...feeds.map((feed) => ({ ...feed, key: symbol }))), () => {
      this.#subscriptions.delete(subscription);
      if (!this.#follows(symbol)) this.#quotes.delete(symbol);
    });
    this.#subscriptions.set(subscription, stop);
    return stop;
  }

  #follows(symbol: string): boolean {
    return [...this.#subscriptions.keys()].some((each) => each.symbol === symbol);
  }

  #enter(to: ChartState): void {
    const from = this.#state;
    this.#state = to;
    if (to === 'DISCONNECTED') this.#quotes.clear();
    if (!this.#hub.inUse) this.#subscribedAt = null;
    if (to === 'SUBSCRIBED') {
      if (this.#subscribedAt !== null) this.#counts.reconnects += 1;
      this.#subscribedAt = this.#diagnostics.clock.now();
    }
    this.#listeners['state-change'].emit({ from, to });
  }

  #readQuotes(payload: unknown): void {
    const { rows, problem } = parseChartQuotes(payload);
    for (const row of rows.filter(({ symbol }) => this.#follows(symbol))) {
      const before = this.#quotes.get(row.symbol);
      const quote = {
        symbol: row.symbol,
        bid: priceOrNull(row.bestBid) ?? before?.bid ?? null,
        ask: priceOrNull(row.bestAsk) ?? before?.ask ?? null,
        last: priceOrNull(row.lastPrice) ?? before?.last ?? null,
        volume: row.volume ?? before?.volume ?? null,
      };
      this.#quotes.set(row.symbol, quote);
      this.#counts.quotes += 1;
      this.#listeners.quote.emit(quote);
    }
    if (problem !== null) this.#hub.reportUnreadable('RealTimeSymbolQuote', problem);
  }

  #readPrints(named: unknown, payload: unknown): void {
    const { rows, problem } = parseChartPrints(payload);
    if (problem !== null) this.#hub.reportUnreadable('RealTimeTradeLogWithSpeed', problem);
    const candidates = [...this.#subscriptions.keys()].filter(
      ({ symbol, tickSize }) => tickSize !== null && (!named || symbol === named),
    );
    const [first] = candidates;
    if (!first?.tickSize) return;
    const { symbol, tickSize } = first;
    if (candidates.some((other) => other.symbol !== symbol)) {
      this.#dropUnattributed(rows.length);
      return;
    }
    for (const print of rows) {
      this.#counts.trades += 1;
      this.#listeners.trade.emit({
        symbol,
        price: print.price,
        volume: print.volume,
        ...aggressorOf(print, this.#quotes.get(symbol), tickSize),
        timestamp: print.at ?? this.#diagnostics.clock.now(),
      });
    }
  }

  #dropUnattributed(count: number): void {
    const isFirst = this.#counts.unattributedTrades === 0;
    this.#counts.unattributedTrades += count;
    if (isFirst)
      this.#listeners.error.emit(
        'Dropping prints that name no symbol. Subscribe to the trades of one symbol only.',
      );
  }
}

/**
 * Connects to the hub behind the web platform's charts. It is unofficial and may change without notice; nothing else in
 * Riskrail depends on it.
 *
 * @throws TypeError when an option is not valid
 */
export function chartHub(options: ChartHubOptions): ChartHub {
  return new Chart(options);
}
