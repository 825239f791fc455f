import type { WebSocket } from 'ws';
import {
  handshakeSchema,
  MAX_MESSAGE_BYTES,
  MESSAGE,
  type Message,
  messageSchema,
  parseJson,
  RECORD_SEPARATOR,
  record,
} from './messages.js';

const MAX_QUOTED_LENGTH = 100;

/** An error for the client, or null when the method has worked. */
type Outcome = string | null;

/** By name, which a client may write in any letter case. None may throw or reject. */
export type HubMethods = Readonly<Record<string, (args: unknown[]) => Outcome | Promise<Outcome>>>;

export interface ConnectionOptions {
  readonly methods: HubMethods;
  /** A client that is further behind is dropped. */
  readonly maxBacklogBytes: number;
  /** The handshake is done. */
  onReady(): void;
  /** Hears of each frame and each message, ahead of any work on it. It may drop the connection. */
  onInput?(): void;
  /** It has been dropped for its backlog. */
  onStalled?(): void;
}

/** One client's socket, speaking SignalR's JSON protocol. */
export class SignalRConnection {
  readonly #socket: WebSocket;
  readonly #options: ConnectionOptions;
  readonly #methods: ReadonlyMap<string, HubMethods[string]>;
  #ready = false;
  #unread = '';

  constructor(socket: WebSocket, options: ConnectionOptions) {
    this.#socket = socket;
    this.#options = options;
    this.#methods = new Map(Object.entries(options.methods).map(([name, run]) => [name.toLowerCase(), run]));
    socket.on('message', (data) => this.#receive(data.toString()));
    socket.on('ping', () => options.onInput?.());
    socket.on('pong', () => options.onInput?.());
    // ws closes the socket itself after an error, such as an oversized frame.
    socket.on('error', () => {});
  }

  /** Takes whole records. */
  send(text: string): void {
    if (this.#socket.readyState !== this.#socket.OPEN) return;
    if (this.#socket.bufferedAmount <= this.#options.maxBacklogBytes) {
      this.#socket.send(text);
      return;
    }
    this.drop();
    this.#options.onStalled?.();
  }

  ping(): void {
    this.send(record({ type: MESSAGE.ping }));
  }

  /** Says goodbye. Microsoft's client does not reconnect after this. */
  close(error?: string): void {
    this.send(record(this.#ready ? { type: MESSAGE.close, error } : { error }));
    this.#socket.close();
  }

  /** Cuts the socket, as a network would. */
  drop(): void {
    this.#socket.terminate();
  }

  #receive(text: string): void {
    const records = (this.#unread + text).split(RECORD_SEPARATOR);
    this.#unread = records.pop() ?? '';
    if (records.length === 0) this.#options.onInput?.();
    if (this.#unread.length > MAX_MESSAGE_BYTES) {
      this.#unread = '';
      this.close(`A message may have ${MAX_MESSAGE_BYTES} bytes at most.`);
    }
    for (const json of records) {
      this.#options.onInput?.();
      if (this.#socket.readyState !== this.#socket.OPEN) return;
      if (this.#ready) this.#dispatch(parseJson(json));
      else this.#shakeHands(parseJson(json));
    }
  }

  #shakeHands(request: unknown): void {
    if (!handshakeSchema.safeParse(request).success) {
      this.close('The first message must be {"protocol":"json","version":1}.');
      return;
    }
    this.#ready = true;
    this.send(record({}));
    this.#options.onReady();
  }

  #dispatch(json: unknown): void {
    const { data: message } = messageSchema.safeParse(json);
    if (!message) this.close('The message is not SignalR JSON.');
    else if (message.type === MESSAGE.close) this.#socket.close();
    else if (message.type === MESSAGE.invocation) this.#invoke(message);
    else if (message.type === MESSAGE.streamInvocation) this.#complete(message, 'This hub has no streams.');
  }

  #invoke(message: Message): void {
    const { target } = message;
    const method = this.#methods.get(target.toLowerCase());
    const outcome = method
      ? method(message.arguments)
      : `This hub has no method '${target.slice(0, MAX_QUOTED_LENGTH)}'.`;
    if (outcome instanceof Promise) void outcome.then((error) => this.#complete(message, error));
    else this.#complete(message, outcome);
  }

  #complete({ invocationId }: Message, error: Outcome): void {
    if (typeof invocationId !== 'string') return;
    const outcome = error === null ? { result: null } : { error };
    this.send(record({ type: MESSAGE.completion, invocationId, ...outcome }));
  }
}
