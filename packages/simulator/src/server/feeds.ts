import { invocation } from '@riskrail/signalr-server';
import { asNumber } from '../venue/binding.js';
import type { Venue } from '../venue/venue.js';
import type { MarketHubEvent, UserHubEvent, WireRecord } from '../venue/wire.js';
import { type Feed, type HubName, type ServedHub, topicOf } from './served-hub.js';

/** What the hubs send. */
export interface FeedOptions {
  /** Whether subscribing to quotes or depth first sends the present state. Default: true. */
  snapshots?: boolean;
  /** The spelling of the chart hub's field names, on which reports differ. Default: `pascal`. */
  chartCase?: 'pascal' | 'camel';
}

const METHODS = {
  GatewayUserAccount: 'SubscribeAccounts',
  GatewayUserOrder: 'SubscribeOrders',
  GatewayUserPosition: 'SubscribePositions',
  GatewayUserTrade: 'SubscribeTrades',
  GatewayQuote: 'SubscribeContractQuotes',
  GatewayTrade: 'SubscribeContractTrades',
  GatewayDepth: 'SubscribeContractMarketDepth',
  RealTimeSymbolQuote: 'SubscribeQuotesForSymbolWithSpeed',
  RealTimeTradeLogWithSpeed: 'SubscribeTradeLogWithSpeed',
} as const;

/** A subscription, named by the hub method that starts it. */
export type SubscribeMethod = (typeof METHODS)[keyof typeof METHODS];

const paired = (subscribe: SubscribeMethod): Feed => ({
  subscribe,
  unsubscribe: subscribe.replace('Subscribe', 'Unsubscribe'),
});

/** The chart hub knows symbols only, and each stands for its front month. */
export function frontSymbols(venue: Venue): Map<string, string> {
  const contracts = venue.call('Contract/available').contracts as { id: string; symbolId: string }[];
  return new Map(contracts.map(({ id, symbolId }) => [id, symbolId]));
}

export function listFeeds(venue: Venue, { snapshots = true }: FeedOptions): Record<HubName, Feed[]> {
  const contractIds = new Set<unknown>(venue.contractIds());
  const symbols = new Set<unknown>(frontSymbols(venue).values());
  const isAccount = (key: unknown): boolean => venue.accountIds().some((id) => id === asNumber(key));
  const isContract = (key: unknown): boolean => contractIds.has(key);
  const isSymbol = (key: unknown): boolean => symbols.has(key);
  const snapshotOf =
    (kind: 'quote' | 'depth') =>
    (contractId: string): string | null => {
      if (!snapshots) return null;
      const event = venue.snapshot(contractId)[kind];
      return invocation(event.target, event.arguments);
    };
  return {
    user: [
      paired(METHODS.GatewayUserAccount),
      { ...paired(METHODS.GatewayUserOrder), accepts: isAccount },
      { ...paired(METHODS.GatewayUserPosition), accepts: isAccount },
      { ...paired(METHODS.GatewayUserTrade), accepts: isAccount },
    ],
    market: [
      { ...paired(METHODS.GatewayQuote), accepts: isContract, snapshot: snapshotOf('quote') },
      { ...paired(METHODS.GatewayTrade), accepts: isContract },
      { ...paired(METHODS.GatewayDepth), accepts: isContract, snapshot: snapshotOf('depth') },
    ],
    chart: [
      { subscribe: METHODS.RealTimeSymbolQuote, unsubscribe: 'UnsubscribeQuote', accepts: isSymbol },
      { subscribe: METHODS.RealTimeTradeLogWithSpeed, unsubscribe: 'UnsubscribeTradeLog', accepts: isSymbol },
    ],
  };
}

export function publishUserEvent(hub: ServedHub, event: UserHubEvent): void {
  const key = event.target === 'GatewayUserAccount' ? '' : event.accountId;
  hub.publish(topicOf(METHODS[event.target], key), event.target, event.arguments);
}

export function publishMarketEvent(hub: ServedHub, event: MarketHubEvent): void {
  hub.publish(topicOf(METHODS[event.target], event.arguments[0]), event.target, event.arguments);
}

export function publishChartEvent(
  hub: ServedHub,
  symbol: string,
  event: MarketHubEvent,
  options: FeedOptions,
): void {
  const pick = (record: WireRecord, ...names: string[]): WireRecord => {
    const spell = (name: string): string =>
      options.chartCase === 'camel' ? name : name.charAt(0).toUpperCase() + name.slice(1);
    return Object.fromEntries(names.map((name) => [spell(name), record[name]]));
  };
  if (event.target === 'GatewayQuote') {
    const quote = { symbol, ...pick(event.arguments[1], 'bestBid', 'bestAsk', 'lastPrice', 'volume') };
    hub.publish(topicOf(METHODS.RealTimeSymbolQuote, symbol), 'RealTimeSymbolQuote', [quote]);
  } else if (event.target === 'GatewayTrade') {
    const prints = event.arguments[1].map((print) => pick(print, 'price', 'volume', 'type', 'timestamp'));
    hub.publish(topicOf(METHODS.RealTimeTradeLogWithSpeed, symbol), 'RealTimeTradeLogWithSpeed', [
      symbol,
      prints,
    ]);
  }
}
