import { type HubMethods, invocation } from '@riskrail/signalr-server';
import type { WebSocket } from 'ws';
import type { SimulatorClock } from '../venue/clock.js';
import type { StaleSocket } from '../venue/sessions.js';
import { HubConnection } from './hub-connection.js';

export type HubName = 'user' | 'market' | 'chart';

/** The hubs' options. */
export interface HubOptions {
  /** Default: 15,000, as on a SignalR server. */
  pingIntervalMs?: number;
  /** How long after a second connection to a hub the first gets `GatewayLogout`. False lets both stay. Default: 2,000. */
  evictAfterMs?: number | false;
  /** Whether that first socket is then closed. With false it goes on delivering. Default: true. */
  closeEvicted?: boolean;
  /** What each `Auth/loginKey` does to open sockets: `GatewayLogout` alone, or with a close. Default: `nothing`. */
  onLogin?: 'nothing' | 'notice' | 'evict';
}

/** Something to subscribe to, such as one account's orders. */
export interface Feed {
  subscribe: string;
  unsubscribe: string;
  /** Checks the method's first argument. A feed without this takes none. */
  accepts?(key: unknown): boolean;
  /** The message that a new subscriber gets at once. */
  snapshot?(key: string): string | null;
}

export const topicOf = (subscribeMethod: string, key: string | number = ''): string =>
  `${subscribeMethod} ${key}`;

/** One hub's connections and what each has subscribed to. */
export class ServedHub {
  /** Those that have finished the handshake. */
  readonly connections = new Set<HubConnection>();
  /** The HTTP status with which a fault turns new connections away. */
  refusalStatus: number | null = null;
  readonly #feeds: Feed[];
  readonly #clock: SimulatorClock;
  readonly #options: HubOptions;
  readonly #onChange: () => void;

  constructor(feeds: Feed[], clock: SimulatorClock, options: HubOptions, onChange: () => void) {
    this.#feeds = feeds;
    this.#clock = clock;
    this.#options = options;
    this.#onChange = onChange;
  }

  accept(socket: WebSocket, staleness?: StaleSocket): void {
    let stopPinging = (): void => {};
    const pingLater = (): void => {
      stopPinging = this.#clock.after(this.#options.pingIntervalMs ?? 15_000, () => {
        connection.ping();
        pingLater();
      });
    };
    const connection: HubConnection = new HubConnection(socket, {
      onReady: () => {
        if (staleness === 'closed') return connection.close();
        if (staleness === 'mute') connection.muted = 'events';
        this.#evictEarlierConnections();
        this.connections.add(connection);
        pingLater();
        this.#onChange();
      },
      methods: this.#methodsFor(() => connection),
    });
    socket.on('close', () => {
      stopPinging();
      this.connections.delete(connection);
      this.#onChange();
    });
  }

  hasSubscriber(topic: string): boolean {
    for (const connection of this.connections) {
      if (connection.topics.has(topic)) return true;
    }
    return false;
  }

  publish(topic: string, target: string, args: unknown[]): void {
    let text: string | undefined;
    for (const connection of this.connections) {
      if (!connection.topics.has(topic)) continue;
      text ??= invocation(target, args);
      connection.sendEvent(text);
    }
  }

  /** Forgets the connections at once, so that a script can wait for the next subscription straight away. */
  dropAll(): void {
    for (const connection of this.connections) connection.drop();
    this.connections.clear();
    this.#onChange();
  }

  /** Sends `GatewayLogout`, and closes the socket after the delay, or with false never. */
  logOut(connection: HubConnection, closeAfterMs: number | false): void {
    if (!this.connections.has(connection)) return;
    connection.send(invocation('GatewayLogout', ['Multiple sessions detected.']));
    const close = (): void => {
      this.connections.delete(connection);
      connection.close();
      this.#onChange();
    };
    if (closeAfterMs === 0) close();
    else if (closeAfterMs !== false) this.#clock.after(closeAfterMs, close);
  }

  #evictEarlierConnections(): void {
    const { evictAfterMs = 2000, closeEvicted = true } = this.#options;
    if (evictAfterMs === false) return;
    for (const earlier of this.connections)
      this.#clock.after(evictAfterMs, () => this.logOut(earlier, closeEvicted ? 0 : false));
  }

  #methodsFor(connection: () => HubConnection): HubMethods {
    const methods = this.#feeds.flatMap((feed) =>
      [feed.subscribe, feed.unsubscribe].map((method) => [
        method,
        ([key]: unknown[]) => this.#invoke(connection(), feed, method, key),
      ]),
    );
    return Object.fromEntries(methods);
  }

  #invoke(connection: HubConnection, feed: Feed, method: string, key: unknown): string | null {
    if (feed.accepts && !feed.accepts(key))
      return `Failed to invoke '${method}': no such account, contract or symbol.`;
    const topic = topicOf(feed.subscribe, feed.accepts ? String(key) : '');
    if (method === feed.subscribe) {
      connection.topics.add(topic);
      const snapshot = feed.snapshot?.(String(key));
      if (snapshot) connection.sendEvent(snapshot);
    } else {
      connection.topics.delete(topic);
    }
    this.#onChange();
    return null;
  }
}
