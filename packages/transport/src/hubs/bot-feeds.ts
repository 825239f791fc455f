import { z } from 'zod';
import { callback, parseOrThrow } from '../options.js';
import type { Parts } from '../parts.js';
import type { DepthRow, MarketQuote, OrderBook, Print } from '../records.js';
import { type Stop, stopAll } from '../waiting.js';
import { contractId, id } from '../wire/fields.js';
import type { UserEvent } from '../wire/hub-events.js';
import type { Hub, HubStatus } from './hub.js';
import { type Listener, type Throttle, throttle } from './listeners.js';
import { accountIdOf, accountTopics } from './user-hub.js';

/** A hub's socket opens with the first subscription, and closes after the last unless a risk manager uses it. */
export interface Feed {
  status(): HubStatus;
  /** Hears each change of state and each failed attempt. Nothing is replayed, so on `up`, read what you missed. */
  onStatus(listener: (status: HubStatus) => void): Stop;
  /** Hears of subscriptions that the gateway refused and rows that could not be read. */
  onError(listener: (message: string) => void): Stop;
}

export interface UserFeed extends Feed {
  /** Hears one account's balance, positions, orders and trades. */
  onAccount(accountId: number, listener: (event: UserEvent) => void): Stop;
}

export interface ThrottleOptions {
  /** Delivers only the latest value, at most once in this time. Default: 0, every update. */
  readonly intervalMs?: number;
}

export interface MarketFeed extends Feed {
  /** Hears the contract's quote, merged from the gateway's partial updates. */
  onQuote(contractId: string, listener: (quote: MarketQuote) => void, options?: ThrottleOptions): Stop;
  onPrint(contractId: string, listener: (print: Print) => void): Stop;
  /** Hears the rows of each depth message. */
  onDepth(contractId: string, listener: (rows: readonly DepthRow[]) => void): Stop;
  /** Hears the order book after each change. It is emptied when the socket drops. */
  onBook(contractId: string, listener: (book: OrderBook) => void, options?: ThrottleOptions): Stop;
  /** The latest quote. Null without an `onQuote` listener, and from a drop until the next quote. */
  quote(contractId: string): MarketQuote | null;
  /** Null without an `onBook` or `onDepth` listener. */
  book(contractId: string): OrderBook | null;
}

const accountArguments = z.object({ accountId: id, listener: callback });
const contractArguments = z.object({
  contractId,
  listener: callback,
  options: z.strictObject({ intervalMs: z.number().min(0).max(86_400_000).optional() }).optional(),
});

/** A bot's subscriptions, kept apart from the risk manager's. */
export class BotFeeds {
  readonly user: UserFeed;
  readonly market: MarketFeed;
  readonly #parts: Parts;
  readonly #stops = new Set<Stop>();

  constructor(parts: Parts) {
    this.#parts = parts;
    this.user = this.#userFeed();
    this.market = this.#marketFeed();
  }

  stopAll(): void {
    for (const stop of this.#stops) stop();
  }

  #own(...stops: Stop[]): Stop {
    const stop: Stop = stopAll(...stops, () => this.#stops.delete(stop));
    this.#stops.add(stop);
    return stop;
  }

  #feed(hub: Hub): Feed {
    return {
      status: () => hub.status,
      onStatus: (listener) => this.#own(hub.onStatus.add(listener)),
      onError: (listener) => this.#own(hub.onRefused.add(listener), hub.onUnreadable.add(listener)),
    };
  }

  #userFeed(): UserFeed {
    const { hub, onEvent } = this.#parts.userHub;
    return {
      ...this.#feed(hub),
      onAccount: (accountId, listener) => {
        requireOn(hub, 'userHubUrl');
        parseOrThrow(accountArguments, { accountId, listener }, 'subscription');
        const stopListening = onEvent.add((event) => accountIdOf(event) === accountId && listener(event));
        return this.#own(stopListening, hub.hold(...accountTopics(accountId)));
      },
    };
  }

  #marketFeed(): MarketFeed {
    const { marketHub: market } = this.#parts;
    const check = (contractId: string, listener: unknown, options?: ThrottleOptions): void => {
      requireOn(market.hub, 'marketHubUrl');
      parseOrThrow(contractArguments, { contractId, listener, options }, 'subscription');
    };
    return {
      ...this.#feed(market.hub),
      onQuote: (contractId, listener, options) => {
        check(contractId, listener, options);
        const { trigger, stop } = this.#latest(() => market.quote(contractId), listener, options);
        return this.#own(stop, market.onQuote(contractId, trigger));
      },
      onBook: (contractId, listener, options) => {
        check(contractId, listener, options);
        const { trigger, stop } = this.#latest(() => market.book(contractId), listener, options);
        return this.#own(stop, market.onBook(contractId, trigger));
      },
      onPrint: (contractId, listener) => {
        check(contractId, listener);
        return this.#own(market.onPrint(contractId, listener));
      },
      onDepth: (contractId, listener) => {
        check(contractId, listener);
        return this.#own(market.onDepth(contractId, listener));
      },
      quote: (contractId) => market.quote(contractId),
      book: (contractId) => market.book(contractId),
    };
  }

  #latest<Value>(read: () => Value | null, listener: Listener<Value>, options?: ThrottleOptions): Throttle {
    const { diagnostics } = this.#parts;
    return throttle(diagnostics.clock, options?.intervalMs ?? 0, () => {
      const value = read();
      if (value !== null) diagnostics.notify(listener, value);
    });
  }
}

function requireOn(hub: Hub, option: string): void {
  if (hub.status.state === 'off') throw new TypeError(`This hub is switched off, since ${option} is false.`);
}
