import { createServer, IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import { messageOf } from '@riskrail/core';
import { socketServer, tokenOf, turnAway } from '@riskrail/signalr-server';
import type { Result } from 'neverthrow';
import type { Bot } from './access/bot.js';
import { isLocal } from './access/is-local.js';
import { Keyring } from './access/keyring.js';
import { RecentCount } from './access/recent-count.js';
import { LIMITS } from './api/limits.js';
import type { BotGatewayOptions } from './api/options.js';
import type { BotGatewayUrls, BotStatus } from './api/status.js';
import { BotHub } from './hubs/bot-hub.js';
import { marketProtocol } from './hubs/market-protocol.js';
import { userProtocol } from './hubs/user-protocol.js';
import { type BotPortError, HOST, listenOn } from './port.js';
import { createApp, routeOf } from './rest/app.js';
import { readCalls } from './rest/read-calls.js';
import { SharedReads } from './rest/shared-reads.js';
import { writeCalls } from './rest/write-calls.js';

/** For a request to arrive. An answer may take longer. */
const REQUEST_TIMEOUT_MS = 10_000;
/** As long as ASP.NET's. With Node's 5 s, an order would often meet a connection that is just being closed. */
const KEEP_ALIVE_MS = 130_000;

/** Java's client offers HTTP/2 with every request, and Node would take each for a socket. */
class BotRequest extends IncomingMessage {
  get upgrade(): boolean {
    return this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(_offered: boolean) {}
}

/**
 * The ProjectX protocol on loopback, in front of a risk manager's gate. Make it before the manager starts, so that it
 * hears the first quotes, and let it listen afterwards.
 */
export class BotGateway {
  readonly #options: BotGatewayOptions;
  readonly #keyring: Keyring;
  readonly #hubs: readonly BotHub[];
  readonly #server: Server;
  readonly #webSockets = socketServer();
  #port = 0;
  #opening: Promise<Result<void, BotPortError>> | undefined;

  constructor(options: BotGatewayOptions) {
    const { manager, upstream, clock, logger } = options;
    const keyring = new Keyring(options);
    const reads = new SharedReads(upstream, clock);
    const protocols = [
      userProtocol(upstream.user, (accountId) => reads.noteChange(accountId)),
      marketProtocol(upstream.market),
    ];
    this.#options = options;
    this.#keyring = keyring;
    this.#hubs = protocols.map((protocol) => new BotHub(protocol, keyring, options));

    const app = createApp({
      keyring,
      strangers: new RecentCount(clock, 1_000, LIMITS.requestsPerSecond),
      calls: [...readCalls(reads), ...writeCalls(manager, upstream, reads)],
      hubs: this.#hubs,
      logger,
    });
    // By default the adapter replaces the global Request and Response, which the gateway's client also uses.
    const answer = getRequestListener(app.fetch, {
      overrideGlobalObjects: false,
    });
    const timeouts = { requestTimeout: REQUEST_TIMEOUT_MS, headersTimeout: REQUEST_TIMEOUT_MS };
    const server = createServer({ ...timeouts, IncomingMessage: BotRequest }, answer);
    server.keepAliveTimeout = KEEP_ALIVE_MS;
    server.maxConnections = LIMITS.connections;
    // A bot that leaks connections must not keep another's exit out.
    server.on('drop', () => server.closeIdleConnections());
    server.on('upgrade', (request, socket, head) => this.#upgrade(request, socket, head));
    this.#server = server;
  }

  /** Null unless it is listening. */
  get urls(): BotGatewayUrls | null {
    return this.#server.listening ? urlsAt(this.#port) : null;
  }

  /** One for each key. */
  bots(): BotStatus[] {
    return this.#keyring.bots.map((bot) => bot.status());
  }

  /** The login has a new API key. Where bots log in with that, the old one and its tokens end. */
  replaceLoginKey(apiKey: string): void {
    this.#keyring.replaceLoginKey(apiKey);
  }

  /** @param port 0 takes any free one */
  async listen(port: number): Promise<Result<BotGatewayUrls, BotPortError>> {
    const { logger } = this.#options;
    this.#opening = listenOn(this.#server, port);
    return (await this.#opening).map(() => {
      this.#port = (this.#server.address() as AddressInfo).port;
      this.#server.on('error', (thrown) =>
        logger.error({ error: messageOf(thrown) }, 'The bot gateway failed'),
      );
      return urlsAt(this.#port);
    });
  }

  /** Cuts every connection. A write that has passed the gate still goes out. */
  async close(): Promise<void> {
    await this.#opening;
    this.#options.upstream.close();
    for (const hub of this.#hubs) hub.close();
    await new Promise((resolve) => this.#server.close(resolve).closeAllConnections());
  }

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const hub = this.#hubs.find(({ path }) => path === routeOf(request.url ?? ''));
    const pass = this.#keyring.passOf(tokenOf(request));
    if (!isLocal(request)) turnAway(socket, 403);
    else if (!hub) turnAway(socket, 404);
    else if (!pass) turnAway(socket, 401);
    else if (!hub.isUp()) turnAway(socket, 503);
    else if (!this.#hasRoomFor(pass.bot)) turnAway(socket, 429, { 'Retry-After': '1' });
    else this.#webSockets.handleUpgrade(request, socket, head, (webSocket) => hub.accept(webSocket, pass));
  }

  #hasRoomFor(bot: Bot): boolean {
    const sockets = this.#keyring.bots.reduce((sum, each) => sum + each.sockets, 0);
    bot.noteSeen();
    return bot.requests.admit() && bot.sockets < LIMITS.socketsPerKey && sockets < LIMITS.sockets;
  }
}

function urlsAt(port: number): BotGatewayUrls {
  const apiUrl = `http://${HOST}:${port}`;
  return { apiUrl, userHubUrl: `${apiUrl}/hubs/user`, marketHubUrl: `${apiUrl}/hubs/market` };
}
