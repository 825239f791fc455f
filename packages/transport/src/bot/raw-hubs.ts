import type { Diagnostics } from '../api/diagnostics.js';
import { DepthBook } from '../hubs/depth-book.js';
import type { Hub, HubMessage } from '../hubs/hub.js';
import { contractTopic } from '../hubs/market-hub.js';
import type { Stop } from '../timing/waiting.js';
import { listOf, parseRows } from '../wire/fields.js';
import { depthRow, depthRowsOf } from '../wire/hub-events.js';

export interface RawHub {
  isUp(): boolean;
  /** Hears when the hub goes down, after the events that came before that. */
  onDown(listener: () => void): Stop;
  /** Hears each event but `GatewayLogout`: after the risk manager, and never ahead of an exit. */
  onEvent(listener: (target: string, args: readonly unknown[]) => void): Stop;
}

export type ContractFeed = Parameters<typeof contractTopic>[0];

export interface RawMarketHub extends RawHub {
  /** Keeps a subscription on the socket. `refusal` resolves once the gateway has answered: to null when it agrees. */
  hold(feed: ContractFeed, contractId: string): { release: Stop; refusal: Promise<string | null> };
  /** The data that brings a late subscriber up to date: the whole quote, or a reset and the book. */
  latest(feed: ContractFeed, contractId: string): unknown;
}

function inTurn(diagnostics: Diagnostics, task: () => void): void {
  diagnostics.rightOfWay.run(() => diagnostics.notify(task, undefined));
}

export function rawHub(hub: Hub, diagnostics: Diagnostics): RawHub {
  return {
    isUp: () => hub.status.state === 'up',
    onDown: (listener) => hub.onStatus.add(({ state }) => state !== 'up' && inTurn(diagnostics, listener)),
    onEvent: (listener) =>
      hub.onMessage.add(({ direction, name, args }) => {
        if (direction === 'received') inTurn(diagnostics, () => listener(name, args));
      }),
  };
}

/** What each subscription has brought since it was last made. Anything older may have gaps. */
class LatestMarket {
  readonly quotes = new Map<unknown, object>();
  readonly books = new Map<unknown, DepthBook>();

  note({ direction, name, args: [contractId, data] }: HubMessage): void {
    if (direction === 'sent') {
      if (name.endsWith('ContractQuotes')) this.quotes.delete(contractId);
      if (name.endsWith('ContractMarketDepth')) this.books.delete(contractId);
    } else if (name === 'GatewayQuote') {
      for (const row of listOf(data)) this.#merge(contractId, row);
    } else if (name === 'GatewayDepth') {
      const book = this.books.get(contractId) ?? new DepthBook(String(contractId));
      this.books.set(contractId, book);
      for (const row of parseRows(depthRow, listOf(data)).rows) book.apply(row);
    }
  }

  #merge(contractId: unknown, row: unknown): void {
    if (typeof row !== 'object' || row === null) return;
    const given = Object.entries(row).filter(([, value]) => value !== null);
    this.quotes.set(contractId, { ...this.quotes.get(contractId), ...Object.fromEntries(given) });
  }
}

export function rawMarketHub(hub: Hub, diagnostics: Diagnostics): RawMarketHub {
  const raw = rawHub(hub, diagnostics);
  let latest = new LatestMarket();
  hub.onMessage.add((message) => inTurn(diagnostics, () => latest.note(message)));
  raw.onDown(() => {
    latest = new LatestMarket();
  });
  return {
    ...raw,
    hold(feed, contractId) {
      const topic = contractTopic(feed, contractId);
      const release = hub.hold(topic);
      return { release, refusal: hub.topics.answerTo(topic) };
    },
    latest(feed, contractId) {
      if (feed === 'Quotes') return latest.quotes.get(contractId);
      const book = feed === 'MarketDepth' ? latest.books.get(contractId) : undefined;
      return book && depthRowsOf(book.snapshot());
    },
  };
}
