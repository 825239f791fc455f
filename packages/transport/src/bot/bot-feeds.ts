import { z } from 'zod';
import { parseOrThrow } from '../api/options.js';
import type { DepthRow, MarketQuote, OrderBook, Print } from '../api/records.js';
import type { Parts } from '../broker/parts.js';
import type { Hub, HubStatus } from '../hubs/hub.js';
import { type Listener, type Throttle, throttle } from '../hubs/subscribers.js';
import { accountIdOf, accountTopics } from '../hubs/user-hub.js';
import { type Stop, stopAll } from '../timing/waiting.js';
import { contractId as contractIdSchema, id } from '../wire/fields.js';
import type { UserEvent } from '../wire/hub-events.js';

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

const throttleSchema = z.strictObject({ intervalMs: z.number().min(0).max(86_400_000).default(0) });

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

  /** Ties a listener to its subscriptions: it hears nothing once they end, and never runs ahead of an exit. */
  #own<Value>(listener: Listener<Value>, subscribe: (deliver: Listener<Value>) => Stop[]): Stop {
    if (typeof listener !== 'function') throw new TypeError('A listener must be a function.');
    const { diagnostics } = this.#parts;
    const deliver = (value: Value): void =>
      diagnostics.rightOfWay.run(() => this.#stops.has(stop) && diagnostics.notify(listener, value));
    const stop: Stop = stopAll(() => this.#stops.delete(stop), ...subscribe(deliver));
    this.#stops.add(stop);
    return stop;
  }

  #feed(hub: Hub): Feed {
    return {
      status: () => hub.status,
      onStatus: (listener) => this.#own(listener, (deliver) => [hub.onStatus.add(deliver)]),
      onError: (listener) =>
        this.#own(listener, (deliver) => [hub.onRefused.add(deliver), hub.onUnreadable.add(deliver)]),
    };
  }

  #userFeed(): UserFeed {
    const { hub, onEvent } = this.#parts.userHub;
    return {
      ...this.#feed(hub),
      onAccount: (accountId, listener) => {
        requireOn(hub, 'userHubUrl');
        parseOrThrow(id, accountId, 'account id');
        return this.#own(listener, (deliver) => [
          onEvent.add((event) => accountIdOf(event) === accountId && deliver(event)),
          hub.hold(...accountTopics(accountId)),
        ]);
      },
    };
  }

  #marketFeed(): MarketFeed {
    const { marketHub: market, diagnostics } = this.#parts;
    const follow = <Value>(
      contractId: string,
      listener: Listener<Value>,
      subscribe: (deliver: Listener<Value>) => Stop[],
    ): Stop => {
      requireOn(market.hub, 'marketHubUrl');
      parseOrThrow(contractIdSchema, contractId, 'contract id');
      return this.#own(listener, subscribe);
    };
    const latest = <Value>(
      read: () => Value | null,
      deliver: Listener<Value>,
      options: ThrottleOptions = {},
    ): Throttle =>
      throttle(diagnostics.clock, parseOrThrow(throttleSchema, options, 'options').intervalMs, () => {
        const value = read();
        if (value !== null) deliver(value);
      });
    return {
      ...this.#feed(market.hub),
      onQuote: (contractId, listener, options) =>
        follow(contractId, listener, (deliver) => {
          const { trigger, stop } = latest(() => market.quote(contractId), deliver, options);
          return [stop, market.onQuote(contractId, trigger)];
        }),
      onBook: (contractId, listener, options) =>
        follow(contractId, listener, (deliver) => {
          const { trigger, stop } = latest(() => market.book(contractId), deliver, options);
          return [stop, market.onBook(contractId, trigger)];
        }),
      onPrint: (contractId, listener) =>
        follow(contractId, listener, (deliver) => [market.onPrint(contractId, deliver)]),
      onDepth: (contractId, listener) =>
        follow(contractId, listener, (deliver) => [market.onDepth(contractId, deliver)]),
      quote: (contractId) => market.quote(contractId),
      book: (contractId) => market.book(contractId),
    };
  }
}

function requireOn(hub: Hub, option: string): void {
  if (hub.status.state === 'off') throw new TypeError(`This hub is switched off, since ${option} is false.`);
}
