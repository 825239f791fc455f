import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { type Clock, type Failure, type Logger, messageOf } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { Controls } from '../api/controls.js';
import { SAFETY_HEADERS } from './admission.js';
import { createApp } from './app.js';
import { FrameStream } from './frame-stream.js';

const HOST = '127.0.0.1';
const MAX_CONNECTIONS = 256;
/** For a request to arrive. An answer may take longer. */
const REQUEST_TIMEOUT_MS = 10_000;

export interface ServerOptions {
  readonly controls: Controls;
  /** 0 takes any free port. */
  readonly port: number;
  readonly clock: Clock;
  readonly logger: Logger;
}

export interface LocalServer {
  /** The dashboard's address, such as `http://127.0.0.1:7420`. It holds no secret. */
  readonly url: string;
  readonly port: number;
  /** Allows every action until the server closes. */
  readonly token: string;
  close(): Promise<void>;
}

export type ListenError = Failure<'port_in_use' | 'cannot_listen'>;

/** Serves the controls and the dashboard on loopback. */
export async function startServer(options: ServerOptions): Promise<Result<LocalServer, ListenError>> {
  const { controls, clock, logger } = options;
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS, headersTimeout: REQUEST_TIMEOUT_MS });
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen(options.port, HOST), 'listening');
  } catch (thrown) {
    return err(listenError(thrown, options.port));
  }

  const tokens = { command: newToken(), page: newToken() };
  const feed = new FrameStream(controls, tokens.page, clock, logger);
  // By default the adapter replaces the global Request and Response, which the gateway's client also uses.
  const answer = getRequestListener(createApp(controls, feed, tokens, logger).fetch, {
    overrideGlobalObjects: false,
  });
  server.on('request', (request, response) => {
    for (const [name, value] of Object.entries(SAFETY_HEADERS)) response.setHeader(name, value);
    void answer(request, response);
  });
  server.on('error', (thrown) => logger.error({ error: messageOf(thrown) }, 'The local server failed'));

  const { port } = server.address() as AddressInfo;
  return ok({ url: `http://${HOST}:${port}`, port, token: tokens.command, close: () => close(server, feed) });
}

function newToken(): string {
  return randomBytes(32).toString('base64url');
}

function close(server: Server, feed: FrameStream): Promise<void> {
  feed.stop();
  return new Promise((resolve) => {
    server.close(() => resolve());
    server.closeAllConnections();
  });
}

function listenError(thrown: unknown, port: number): ListenError {
  const inUse = thrown instanceof Error && 'code' in thrown && thrown.code === 'EADDRINUSE';
  const cause = inUse
    ? `Another program is using port ${port}`
    : `Cannot listen on port ${port} (${messageOf(thrown)})`;
  return {
    code: inUse ? 'port_in_use' : 'cannot_listen',
    message: `${cause}. Set dashboard.port to another, or to 0 for any free one.`,
    retrySafe: true,
  };
}
