import type { IncomingMessage } from 'node:http';

/** Python's signalrcore leaves the port out. */
const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost)(?::\d{1,5})?$/i;

/** Any web page can send requests to loopback. Its name shows in Origin or, once that name points here, in Host. */
export function isLocal({ headers: { host = '', origin }, socket }: IncomingMessage): boolean {
  const ownOrigins = ['127.0.0.1', 'localhost'].map((name) => `http://${name}:${socket.localPort}`);
  return LOOPBACK_HOST.test(host) && (origin === undefined || ownOrigins.includes(origin.toLowerCase()));
}
