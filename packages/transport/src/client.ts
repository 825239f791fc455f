import type { Broker } from '@riskrail/core';
import type { GatewayResult } from './api/errors.js';
import type { ProjectXOptions } from './api/options.js';
import { BotCalls } from './bot/bot-calls.js';
import { BotFeeds, type MarketFeed, type UserFeed } from './bot/bot-feeds.js';
import { type RawGateway, rawGateway } from './bot/raw-gateway.js';
import { type RowFeed, rowFeed } from './bot/row-feed.js';
import { brokerMethods } from './broker/broker.js';
import { BrokerLink } from './broker/link.js';
import { assembleParts, type Parts } from './broker/parts.js';
import type { RestApi } from './rest/api.js';

/**
 * One login's connection to the gateway. A bot uses `rest`, `user`, `market` and `close`. The methods of `Broker` are
 * for the risk manager, which may share the client with the bot.
 */
export interface ProjectXClient extends Broker {
  readonly rest: RestApi;
  readonly user: UserFeed;
  readonly market: MarketFeed;
  readonly feed: RowFeed;
  /** Logs in again and opens new sockets, with every subscription. A login may sign the trader out of the platform. */
  reconnect(): GatewayResult<void>;
  /** Ends the bot's subscriptions and aborts its calls. A risk manager on this client carries on until it is stopped. */
  close(): Promise<void>;
}

/**
 * Creates a client for the ProjectX gateway. It sends nothing until it is used.
 *
 * @throws TypeError when an option is not valid
 * @example
 * const client = projectX({ userName, apiKey });
 * const front = await client.rest.contracts.front('NQ');
 * if (front.isOk()) client.market.onQuote(front.value.contractId, console.log, { intervalMs: 1000 });
 */
export function projectX(options: ProjectXOptions): ProjectXClient {
  return clientOf(assembleParts(options), options);
}

/** For the bot gateway: a client, and a way to its messages as they are on the wire. */
export function projectXWithRaw(options: ProjectXOptions): { client: ProjectXClient; openRaw(): RawGateway } {
  const parts = assembleParts(options);
  return { client: clientOf(parts, options), openRaw: () => rawGateway(parts) };
}

function clientOf(parts: Parts, options: ProjectXOptions): ProjectXClient {
  const link = new BrokerLink(parts);
  const calls = new BotCalls(parts);
  const feeds = new BotFeeds(parts);
  const hubsInUse = (): boolean => parts.userHub.hub.inUse || parts.marketHub.hub.inUse;

  return {
    ...brokerMethods(parts, link),
    relogin: options.relogin ?? !options.fedHubs?.length,
    reconnect: () => link.reconnect(),
    async disconnect() {
      link.disconnect();
      if (calls.inFlight === 0 && !hubsInUse()) await parts.line.http.close();
    },
    rest: calls.api,
    user: feeds.user,
    market: feeds.market,
    feed: rowFeed(parts),
    async close() {
      feeds.stopAll();
      calls.abortAll();
      if (!link.inUse) await parts.line.http.close();
    },
  };
}
