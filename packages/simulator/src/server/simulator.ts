import { setImmediate as nextTurn } from 'node:timers/promises';
import { StoppableClock, systemClock } from '../venue/clock.js';
import { Conditions } from '../venue/conditions.js';
import type { Trader } from '../venue/trader.js';
import { Venue, type VenueOptions } from '../venue/venue.js';
import { createFaults, type Faults } from './faults.js';
import type { FeedOptions, SubscribeMethod } from './feeds.js';
import { Hubs } from './hubs.js';
import { ListeningPort, type ListenOptions } from './listening-port.js';
import type { LoggedRequest, RequestMatch } from './request-log.js';
import { type RestOptions, RestServer } from './rest-server.js';
import { type HubName, type HubOptions, topicOf } from './served-hub.js';

/** Options of `startSimulator`. The clock also drives pings, latency, rate limits and token expiry. */
export interface SimulatorOptions extends VenueOptions, ListenOptions, RestOptions, HubOptions, FeedOptions {}

/** A running simulator. Its waits have no deadline of their own: the test runner's applies. */
export interface Simulator {
  /** The origin, such as `http://127.0.0.1:53211`. Calls go to `<apiUrl>/api/<Area>/<call>`. */
  readonly apiUrl: string;
  readonly userHubUrl: string;
  readonly marketHubUrl: string;
  readonly chartHubUrl: string;
  readonly userName: string;
  readonly apiKey: string;
  /** Prices, accounts and fills: script and inspect them here. */
  readonly venue: Venue;
  /** The same as `venue.trader`. */
  readonly trader: Trader;
  readonly faults: Faults;

  /** The requests dealt with so far, oldest first. At least the last 10,000 are kept. */
  requests(match?: RequestMatch): LoggedRequest[];
  clearRequests(): void;
  /** Hears each request once it is dealt with. Returns a function that stops listening. */
  onRequest(listener: (request: LoggedRequest) => void): () => void;
  /** Resolves with the `count`th matching request (default: the first), counting those already logged. */
  waitForRequest(match: RequestMatch, count?: number): Promise<LoggedRequest>;
  /** Resolves with the next matching request, ignoring those already logged. */
  nextRequest(match?: RequestMatch): Promise<LoggedRequest>;

  /** `key` is the account id, contract id or symbol. `SubscribeAccounts` has none. */
  isSubscribed(method: SubscribeMethod, key?: string | number): boolean;
  /** Resolves once some socket holds the subscription, which may be at once. */
  waitForSubscription(method: SubscribeMethod, key?: string | number): Promise<void>;
  /** How many sockets are connected to one hub, or to all. */
  connectionCount(hub?: HubName): number;
  /** Resolves once `condition` holds. It is checked after every change to the venue, the log or the sockets. */
  until(condition: () => boolean): Promise<void>;

  /** Sends one quote per price as fast as it can, letting sockets drain and requests in along the way. */
  burst(contractId: string, prices: Iterable<number>): Promise<void>;
  /** Closes the port and every connection, and cancels every timer, the random market's included. */
  stop(): Promise<void>;
}

const QUOTES_PER_TURN = 250;

/**
 * Starts a ProjectX gateway on loopback: REST, and the user, market and chart hubs.
 *
 * @example
 * const simulator = await startSimulator();
 * // Point a client at simulator.apiUrl, userHubUrl and marketHubUrl, with userName and apiKey.
 * simulator.trader.buy(101, 'CON.F.US.MNQ.H27', 2);
 * simulator.venue.setPrice('CON.F.US.MNQ.H27', 20_850);
 * await simulator.until(() => simulator.venue.isFlat(101));
 * await simulator.stop();
 */
export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const clock = new StoppableClock(options.clock ?? systemClock);
  const venue = new Venue({ ...options, clock });
  const conditions = new Conditions();
  const recheck = (): void => conditions.recheck();
  const rest = new RestServer(venue, clock, options);
  const hubs = new Hubs(venue, clock, options, recheck);
  const listener = new ListeningPort(options);
  listener.server.on('request', (request, response) => rest.handle(request, response));
  listener.server.on('upgrade', (request, socket, head) => hubs.upgrade(request, socket, head));
  const faults = createFaults({ venue, calls: rest.faults, hubs, listener });
  rest.log.listen(({ call, errorCode }) => {
    if (call !== 'Auth/loginKey' || errorCode !== 0) return;
    if (options.onLogin === 'notice') faults.sendLogout();
    if (options.onLogin === 'evict') faults.evictSockets();
  });
  rest.log.listen(recheck);
  venue.onChange(recheck);

  const origin = await listener.listen();
  const isSubscribed: Simulator['isSubscribed'] = (method, key) =>
    hubs.select().some((hub) => hub.hasSubscriber(topicOf(method, key)));

  return {
    apiUrl: origin,
    userHubUrl: `${origin}/hubs/user`,
    marketHubUrl: `${origin}/hubs/market`,
    chartHubUrl: `${origin}/hubs/chart`,
    userName: venue.userName,
    apiKey: venue.apiKey,
    venue,
    trader: venue.trader,
    faults,
    requests: (match) => rest.log.list(match),
    clearRequests: () => rest.log.clear(),
    onRequest: (hear) => rest.log.listen(hear),
    waitForRequest: (match, count = 1) => rest.log.nth(match, count),
    nextRequest: (match) => rest.log.next(match),
    isSubscribed,
    waitForSubscription: (method, key) => conditions.until(() => isSubscribed(method, key)),
    connectionCount: (name) => hubs.select(name).reduce((count, hub) => count + hub.connections.size, 0),
    until: (condition) => conditions.until(condition),
    async burst(contractId, prices) {
      const queue = [...prices];
      for (let sent = 0; sent < queue.length && listener.server.listening; sent += QUOTES_PER_TURN) {
        listener.batchWrites(() => {
          for (const price of queue.slice(sent, sent + QUOTES_PER_TURN)) venue.setPrice(contractId, price);
        });
        await nextTurn();
      }
    },
    stop() {
      clock.stop();
      for (const hub of hubs.select()) hub.dropAll();
      return listener.close();
    },
  };
}
