import type { HubConnection } from '@microsoft/signalr';
import { type Clock, messageOf } from '@riskrail/core';
import { type RawData, WebSocket } from 'ws';
import { certificateAdvice, trustFor } from '../api/certificates.js';
import { every, type Stop } from '../timing/waiting.js';
import { signalROn } from './signalr.js';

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
/** SignalR pings only after a message that it has handled itself, and a hub drops a client that is silent for 30 s. */
const PING_EVERY_MS = 15_000;

const SEPARATOR = '\u001e';
const INVOCATION = 1;
const PING = `{"type":6}${SEPARATOR}`;

/** One SignalR connection, used once. SignalR's own reconnect gives up, can hang, and hides a 401. */
export class HubSocket {
  /** When the last message of any kind came, pings included. */
  heardAt: number;
  readonly #options: SocketOptions;
  readonly #connection: HubConnection;
  readonly #handlers: ReadonlyMap<unknown, HubHandler>;
  readonly #webSocket: WebSocket;
  readonly #tellSignalR: (data: unknown) => void;
  #stopPinging: Stop | null = null;
  #closed = false;

  constructor(options: SocketOptions) {
    this.#options = options;
    this.#handlers = new Map(Object.entries(options.handlers));
    this.heardAt = options.clock.now();
    const url = new URL(options.url.replace(/^http/i, 'ws'));
    url.searchParams.set('access_token', options.token);
    this.#webSocket = new WebSocket(url.href, {
      headers: { 'user-agent': 'riskrail' },
      ...trustFor(url.href),
      maxPayload: MAX_MESSAGE_BYTES,
      // Decoding replaces a bad byte anyway, which is better than losing the socket over it.
      skipUTF8Validation: true,
    });
    this.#watch(this.#webSocket);
    [this.#connection, this.#tellSignalR] = signalROn(this.#webSocket);
    for (const [name, handle] of Object.entries(options.handlers)) {
      this.#connection.on(name, (first: unknown, second: unknown) => {
        if (!this.#closed) handle(first, second);
      });
    }
    this.#connection.onclose((error) => this.#lose(error?.message ?? 'The gateway closed the socket.'));
    this.#connection.start().then(
      () => this.#closed || this.#begin(),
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
    this.#stopPinging?.();
    this.#webSocket.terminate();
  }

  #watch(webSocket: WebSocket): void {
    webSocket.on('error', (error) => this.#lose(certificateAdvice(error) ?? messageOf(error)));
    webSocket.on('unexpected-response', (_request, { statusCode }) =>
      this.#lose(`The gateway refused the socket with HTTP ${statusCode}.`, statusCode),
    );
    webSocket.on('open', () => this.#closed || this.#options.onOpen());
    webSocket.on('message', (data, isBinary) => this.#receive(data, isBinary));
  }

  #begin(): void {
    this.#stopPinging = every(this.#options.clock, PING_EVERY_MS, () => this.#webSocket.send(PING));
    this.#options.onReady();
  }

  /** Plain events go straight to their handlers, and SignalR gets the rest. It spends two timers and a promise on each. */
  #receive(data: RawData, isBinary: boolean): void {
    this.heardAt = this.#options.clock.now();
    if (isBinary) {
      this.#tellSignalR(data);
      return;
    }
    const text = data.toString();
    for (let start = 0; start < text.length && !this.#closed; ) {
      const end = text.indexOf(SEPARATOR, start);
      const next = end < 0 ? text.length : end + 1;
      if (end < 0 || !this.#handle(text.slice(start, end))) this.#tellSignalR(text.slice(start, next));
      start = next;
    }
  }

  /** Returns whether the record was a plain event. */
  #handle(record: string): boolean {
    const { type, target, invocationId, arguments: args } = fieldsOf(record);
    const handle = type === INVOCATION && invocationId === undefined ? this.#handlers.get(target) : undefined;
    if (!handle || !Array.isArray(args)) return false;
    try {
      handle(args[0], args[1]);
    } catch {
      // As under SignalR, one event that cannot be handled costs neither the socket nor the process.
    }
    return true;
  }

  #lose(reason: string, status: number | null = null): void {
    if (this.#closed) return;
    this.close();
    this.#options.onLost(reason, status);
  }
}

/** Nothing for what is no JSON object. SignalR then says what is wrong with it. */
function fieldsOf(record: string): Record<string, unknown> {
  try {
    return JSON.parse(record) ?? {};
  } catch {
    return {};
  }
}
