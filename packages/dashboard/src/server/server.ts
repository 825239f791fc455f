import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { type Clock, type Failure, type Logger, messageOf } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { Controls } from '../api/controls.js';
import type { SetupControls } from '../api/settings.js';
import { newToken, SAFETY_HEADERS } from './admission.js';
import { createApp, createSetupApp } from './app.js';
import { EditPasses } from './edit-passes.js';
import { FrameStream } from './frame-stream.js';

const HOST = '127.0.0.1';
const MAX_CONNECTIONS = 256;
/** For a request to arrive. An answer may take longer. */
const REQUEST_TIMEOUT_MS = 10_000;
/** For the last step's answer to leave. */
const SETUP_LINGER_MS = 2_000;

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
  /** A link to this page that allows editing, once. */
  editLink(page: '/' | '/settings'): string;
  close(): Promise<void>;
}

export type ListenError = Failure<'port_in_use' | 'cannot_listen'>;

/** Serves the controls and the dashboard on loopback. */
export async function startServer(options: ServerOptions): Promise<Result<LocalServer, ListenError>> {
  const { controls, clock, logger } = options;
  return (await listen(options.port, logger)).map(({ server, port, url }) => {
    const tokens = { command: newToken(), page: newToken() };
    const feed = new FrameStream(controls, tokens.page, clock, logger);
    const passes = new EditPasses(clock, 'riskrail open');
    answerWith(server, createApp(controls, feed, tokens, passes, logger));
    return {
      url,
      port,
      token: tokens.command,
      editLink: (page) => `${url}${page}${passes.newFragment()}`,
      close: () => close(server, feed),
    };
  });
}

/** Serves the setup page on any free port of loopback. */
export async function startSetupServer(options: {
  readonly controls: SetupControls;
  readonly clock: Clock;
  readonly logger: Logger;
}): Promise<Result<{ readonly link: string; close(): void }, ListenError>> {
  const { controls, clock, logger } = options;
  return (await listen(0, logger)).map(({ server, url }) => {
    const passes = new EditPasses(clock, 'riskrail setup');
    answerWith(server, createSetupApp(controls, passes, logger));
    return {
      link: `${url}/setup${passes.newFragment()}`,
      close() {
        server.close();
        setTimeout(() => server.closeAllConnections(), SETUP_LINGER_MS).unref();
      },
    };
  });
}

async function listen(
  wantedPort: number,
  logger: Logger,
): Promise<Result<{ server: Server; port: number; url: string }, ListenError>> {
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS, headersTimeout: REQUEST_TIMEOUT_MS });
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen(wantedPort, HOST), 'listening');
  } catch (thrown) {
    return err(listenError(thrown, wantedPort));
  }
  server.on('error', (thrown) => logger.error({ error: messageOf(thrown) }, 'The local server failed'));
  const { port } = server.address() as AddressInfo;
  return ok({ server, port, url: `http://${HOST}:${port}` });
}

function answerWith(server: Server, app: ReturnType<typeof createApp>): void {
  // By default the adapter replaces the global Request and Response, which the gateway's client also uses.
  const answer = getRequestListener(app.fetch, { overrideGlobalObjects: false });
  server.on('request', (request, response) => {
    for (const [name, value] of Object.entries(SAFETY_HEADERS)) response.setHeader(name, value);
    void answer(request, response);
  });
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
