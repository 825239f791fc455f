import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { socketServer, tokenOf, turnAway } from '@riskrail/signalr-server';
import type { SimulatorClock } from '../venue/clock.js';
import type { Venue } from '../venue/venue.js';
import type { UserHubEvent } from '../venue/wire.js';
import {
  type FeedOptions,
  frontSymbols,
  listFeeds,
  publishChartEvent,
  publishMarketEvent,
  publishUserEvent,
} from './feeds.js';
import { type HubName, type HubOptions, ServedHub } from './served-hub.js';

/** Stands between the venue and the user hub. Returns false to let the event pass. */
export type Interceptor = (event: UserHubEvent) => boolean;

/** The three hubs: admits their sockets, and carries the venue's events to them. */
export class Hubs {
  readonly interceptors = new Set<Interceptor>();
  readonly #byName: Record<HubName, ServedHub>;
  readonly #venue: Venue;
  readonly #server = socketServer();

  constructor(venue: Venue, clock: SimulatorClock, options: HubOptions & FeedOptions, onChange: () => void) {
    const feeds = listFeeds(venue, options);
    const symbols = frontSymbols(venue);
    const open = (name: HubName): ServedHub => new ServedHub(feeds[name], clock, options, onChange);
    const hubs = { user: open('user'), market: open('market'), chart: open('chart') };
    this.#venue = venue;
    this.#byName = hubs;

    venue.onUserEvent((event) => {
      if (![...this.interceptors].some((intercept) => intercept(event))) this.sendUserEvent(event);
    });
    venue.onMarketEvent((event) => {
      publishMarketEvent(hubs.market, event);
      const symbol = hubs.chart.connections.size > 0 && symbols.get(event.arguments[0]);
      if (symbol) publishChartEvent(hubs.chart, symbol, event, options);
    });
  }

  /** The named hub, or all of them. */
  select(name?: HubName): ServedHub[] {
    if (name === undefined) return Object.values(this.#byName);
    if (!Object.hasOwn(this.#byName, name))
      throw new RangeError(`No hub "${name}": use user, market or chart.`);
    return [this.#byName[name]];
  }

  sendUserEvent(event: UserHubEvent): void {
    publishUserEvent(this.#byName.user, event);
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const [path = ''] = (request.url ?? '').split('?');
    const name = /^\/hubs\/(user|market|chart)\/?$/.exec(path.toLowerCase())?.[1] as HubName | undefined;
    if (!name) {
      turnAway(socket, 404);
      return;
    }
    const hub = this.#byName[name];
    const token = tokenOf(request);
    if (hub.refusalStatus !== null) turnAway(socket, hub.refusalStatus);
    else if (!this.#venue.acceptsToken(token)) turnAway(socket, 401);
    else
      this.#server.handleUpgrade(request, socket, head, (webSocket) =>
        hub.accept(webSocket, this.#venue.stalenessOf(token)),
      );
  }
}
