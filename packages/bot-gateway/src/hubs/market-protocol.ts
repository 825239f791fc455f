/** The market hub. Any number of bots that follow a contract share one subscription on Riskrail's own socket. */
import { invocation } from '@riskrail/signalr-server';
import type { ContractFeed, RawMarketHub } from '@riskrail/transport';
import { LIMITS } from '../api/limits.js';
import type { HubProtocol } from './bot-hub.js';
import { type BotSocket, TOO_MANY_SUBSCRIPTIONS } from './bot-socket.js';

const TARGETS: Readonly<Record<ContractFeed, string>> = {
  Quotes: 'GatewayQuote',
  Trades: 'GatewayTrade',
  MarketDepth: 'GatewayDepth',
};
const FEEDS = Object.keys(TARGETS) as ContractFeed[];

/** Nothing odd is sent on the socket whose quotes price the trader's positions. */
const CONTRACT_ID = /^[\w.\-/]{1,100}$/;
const NO_CONTRACT_ID = 'Riskrail: This method takes a contract id, such as CON.F.US.MNQ.H27.';

const topicOf = (target: string, contractId: unknown): string => `${target} ${contractId}`;

export function marketProtocol(upstream: RawMarketHub): HubProtocol {
  const subscribers = new Map<string, Set<BotSocket>>();

  function limitReached(socket: BotSocket, topic: string): string | null {
    if (socket.isFull) return TOO_MANY_SUBSCRIPTIONS;
    if (!subscribers.has(topic) && subscribers.size >= LIMITS.marketSubscriptions) {
      return `Riskrail: All bots together may have ${LIMITS.marketSubscriptions} market subscriptions at most.`;
    }
    if (socket.pass.bot.marketSubscribes.admit()) return null;
    return `Riskrail: A key may subscribe ${LIMITS.marketSubscribesPerMinute} times a minute at most.`;
  }

  /** Answers once the gateway has, so that a bot misses nothing that happens after its answer. */
  async function subscribe(
    socket: BotSocket,
    feed: ContractFeed,
    contractId: string,
  ): Promise<string | null> {
    const topic = topicOf(TARGETS[feed], contractId);
    if (socket.subscriptions.has(topic)) return null;
    const problem = limitReached(socket, topic);
    if (problem !== null) return problem;

    const { release, refusal } = upstream.hold(feed, contractId);
    const latest = upstream.latest(feed, contractId);
    if (latest !== undefined) socket.connection.send(invocation(TARGETS[feed], [contractId, latest]));
    const sockets = subscribers.get(topic) ?? new Set();
    subscribers.set(topic, sockets.add(socket));
    socket.subscriptions.set(topic, () => {
      release();
      sockets.delete(socket);
      if (sockets.size === 0) subscribers.delete(topic);
    });

    const complaint = await refusal;
    if (complaint !== null) socket.unsubscribe(topic);
    return complaint;
  }

  const isContractId = (given: unknown): given is string =>
    typeof given === 'string' && CONTRACT_ID.test(given);

  return {
    path: '/hubs/market',
    upstream,
    methodsFor: (socket) =>
      Object.fromEntries(
        FEEDS.flatMap((feed) => [
          [
            `SubscribeContract${feed}`,
            ([id]: unknown[]) => (isContractId(id) ? subscribe(socket, feed, id) : NO_CONTRACT_ID),
          ],
          [
            `UnsubscribeContract${feed}`,
            ([id]: unknown[]) =>
              isContractId(id) ? socket.unsubscribe(topicOf(TARGETS[feed], id)) : NO_CONTRACT_ID,
          ],
        ]),
      ),
    deliver(_sockets, target, args) {
      const sockets = subscribers.get(topicOf(target, args[0]));
      if (!sockets) return;
      const text = invocation(target, args);
      for (const { connection } of sockets) connection.send(text);
    },
  };
}
