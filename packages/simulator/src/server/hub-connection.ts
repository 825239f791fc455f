import type { WebSocket } from 'ws';
import { z } from 'zod';

export const RECORD_SEPARATOR = '\u001e';
export const MAX_MESSAGE_BYTES = 32 * 1024;
/** A client this far behind is dropped, as a real server would drop it. */
const MAX_BUFFERED_BYTES = 64 * 1024 * 1024;

const MESSAGE = { invocation: 1, completion: 3, ping: 6, close: 7 } as const;
const handshakeSchema = z.object({ protocol: z.literal('json'), version: z.int() });
const messageSchema = z.object({
  type: z.int(),
  invocationId: z.string().optional(),
  target: z.string().default(''),
  arguments: z.array(z.unknown()).default([]),
});

const record = (message: object): string => JSON.stringify(message) + RECORD_SEPARATOR;

export const invocation = (target: string, args: unknown[]): string =>
  record({ type: MESSAGE.invocation, target, arguments: args });

export interface ConnectionHandlers {
  onReady(): void;
  /** Returns an error for the client, or null when the method worked. */
  onInvoke(method: string, args: unknown[]): string | null;
}

/** One client's socket, speaking SignalR's JSON protocol. */
export class HubConnection {
  readonly topics = new Set<string>();
  /** What a fault keeps from this client. */
  muted: 'nothing' | 'events' | 'everything' = 'nothing';
  readonly #socket: WebSocket;
  readonly #handlers: ConnectionHandlers;
  #ready = false;
  #unread = '';

  constructor(socket: WebSocket, handlers: ConnectionHandlers) {
    this.#socket = socket;
    this.#handlers = handlers;
    socket.on('message', (data) => this.#receive(data.toString()));
    // ws closes the socket itself after an error, such as an oversized frame.
    socket.on('error', () => {});
  }

  sendEvent(text: string): void {
    if (this.muted === 'nothing') this.send(text);
  }

  send(text: string): void {
    if (this.muted === 'everything') return;
    if (this.#socket.bufferedAmount > MAX_BUFFERED_BYTES) this.drop();
    else this.#socket.send(text);
  }

  ping(): void {
    this.send(record({ type: MESSAGE.ping }));
  }

  close(error?: string): void {
    this.send(record(this.#ready ? { type: MESSAGE.close, error } : { error }));
    this.#socket.close();
  }

  drop(): void {
    this.#socket.terminate();
  }

  #receive(text: string): void {
    const records = (this.#unread + text).split(RECORD_SEPARATOR);
    this.#unread = records.pop() ?? '';
    if (this.#unread.length > MAX_MESSAGE_BYTES) {
      this.#unread = '';
      this.close(`A message may have ${MAX_MESSAGE_BYTES} bytes at most.`);
    }
    for (const json of records) {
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
    this.#handlers.onReady();
  }

  #dispatch(json: unknown): void {
    const { data: message } = messageSchema.safeParse(json);
    if (!message) {
      this.close('The message is not SignalR JSON.');
    } else if (message.type === MESSAGE.close) {
      this.#socket.close();
    } else if (message.type === MESSAGE.invocation) {
      const { invocationId } = message;
      const error = this.#handlers.onInvoke(message.target, message.arguments);
      const outcome = error === null ? { result: null } : { error };
      if (invocationId !== undefined)
        this.send(record({ type: MESSAGE.completion, invocationId, ...outcome }));
    }
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
