import {
  HttpTransportType,
  type HubConnection,
  HubConnectionBuilder,
  type IHttpConnectionOptions,
  LogLevel,
} from '@microsoft/signalr';
import { type Clock, messageOf } from '@riskrail/core';
import { type ClientOptions, WebSocket } from 'ws';

export type HubHandler = (first: unknown, second: unknown) => void;

export interface SocketOptions {
  readonly url: string;
  readonly token: string;
  readonly clock: Clock;
  readonly handlers: Readonly<Record<string, HubHandler>>;
  /** The WebSocket is open, and the handshake is on its way. */
  onOpen(): void;
  onReady(): void;
  /** Called at most once, and never after `close`. `status` is the HTTP status that refused the socket. */
  onLost(reason: string, status: number | null): void;
}

/** A depth snapshot takes about 300 kB. */
const MAX_MESSAGE_BYTES = 8 * 1024 * 1024;
/** Silence is judged by the hub's watchdog, on the injected clock. */
const NEVER_MS = 2 ** 31 - 1;

/** One SignalR connection, used once. SignalR's own reconnect gives up, can hang, and hides a 401. */
export class HubSocket {
  /** When the last message of any kind came, pings included. */
  heardAt: number;
  readonly #options: SocketOptions;
  readonly #connection: HubConnection;
  #webSocket: WebSocket | null = null;
  #closed = false;

  constructor(options: SocketOptions) {
    this.#options = options;
    this.heardAt = options.clock.now();
    const url = new URL(options.url.replace(/^ws/i, 'http'));
    url.searchParams.set('access_token', options.token);
    const connectionOptions: IHttpConnectionOptions & { WebSocket: unknown } = {
      transport: HttpTransportType.WebSockets,
      skipNegotiation: true,
      WebSocket: webSocketClass((webSocket) => this.#watch(webSocket)),
    };
    this.#connection = new HubConnectionBuilder()
      .withUrl(url.href, connectionOptions)
      // Its log lines contain the URL, and so the token.
      .configureLogging(LogLevel.None)
      .withServerTimeout(NEVER_MS)
      .build();
    for (const [name, handle] of Object.entries(options.handlers)) {
      this.#connection.on(name, (first: unknown, second: unknown) => {
        if (!this.#closed) handle(first, second);
      });
    }
    this.#connection.onclose((error) => this.#lose(error?.message ?? 'The gateway closed the socket.'));
    this.#connection.start().then(
      () => this.#closed || options.onReady(),
      (thrown) => this.#lose(messageOf(thrown)),
    );
  }

  /** Resolves to null when the hub agrees, and otherwise to its complaint. */
  invoke(method: string, args: readonly unknown[]): Promise<string | null> {
    return this.#connection.invoke(method, ...args).then(() => null, messageOf);
  }

  /** Cuts the socket, since a polite close waits 30 s for a dead peer. SignalR then clears up after itself. */
  close(): void {
    this.#closed = true;
    this.#webSocket?.terminate();
  }

  #watch(webSocket: WebSocket): void {
    this.#webSocket = webSocket;
    webSocket.on('error', (error) => this.#lose(messageOf(error)));
    webSocket.on('unexpected-response', (_request, { statusCode }) =>
      this.#lose(`The gateway refused the socket with HTTP ${statusCode}.`, statusCode),
    );
    webSocket.on('open', () => this.#closed || this.#options.onOpen());
    webSocket.on('message', () => {
      this.heardAt = this.#options.clock.now();
    });
    if (this.#closed) webSocket.terminate();
  }

  #lose(reason: string, status: number | null = null): void {
    if (this.#closed) return;
    this.close();
    this.#options.onLost(reason, status);
  }
}

/** SignalR builds the WebSocket itself. This is the only way to limit it, and to see what happens to it. */
function webSocketClass(onCreated: (webSocket: WebSocket) => void): unknown {
  return class extends WebSocket {
    constructor(url: string, protocols: undefined, options: ClientOptions) {
      super(url, protocols, { ...options, maxPayload: MAX_MESSAGE_BYTES });
      onCreated(this);
    }
  };
}
