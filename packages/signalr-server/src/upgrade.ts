/** The HTTP that comes before a socket. */
import { randomUUID } from 'node:crypto';
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { MAX_MESSAGE_BYTES } from './messages.js';

export interface Negotiation {
  readonly negotiateVersion: 0;
  readonly connectionId: string;
  readonly availableTransports: readonly { transport: 'WebSockets'; transferFormats: readonly ['Text'] }[];
}

/** The reply to `POST <hub>/negotiate`. Every client speaks version 0, in which the id is no secret and nothing is kept. */
export function negotiation(): Negotiation {
  return {
    negotiateVersion: 0,
    connectionId: randomUUID(),
    availableTransports: [{ transport: 'WebSockets', transferFormats: ['Text'] }],
  };
}

/** Its `handleUpgrade` makes a WebSocket of a request that has been admitted. */
export function socketServer(): WebSocketServer {
  return new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES, clientTracking: false });
}

/** From `access_token` in the query, or else the `Authorization` header. Empty when there is none. */
export function tokenOf({ url = '', headers }: Pick<IncomingMessage, 'url' | 'headers'>): string {
  const query = url.includes('?') ? url.slice(url.indexOf('?')) : '';
  const bearer = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  return new URLSearchParams(query).get('access_token') || (bearer ?? '');
}

/** Answers a request for a socket with an HTTP status. */
export function turnAway(
  socket: Duplex,
  status: number,
  headers: Readonly<Record<string, string>> = {},
): void {
  const lines = Object.entries({ ...headers, Connection: 'close', 'Content-Length': '0' }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  socket.on('error', () => socket.destroy());
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n`, () => socket.destroy());
}
