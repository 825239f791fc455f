import type { HubMethods } from '@riskrail/signalr-server';
import type { RawHub } from '@riskrail/transport';
import type { WebSocket } from 'ws';
import type { Keyring, Pass } from '../access/keyring.js';
import type { BotGatewayOptions } from '../api/options.js';
import { BotSocket } from './bot-socket.js';

/** Clients give up after 20 to 30 s of silence. It is also the time that a socket has for its handshake. */
const PING_EVERY_MS = 10_000;

/** What makes one hub differ from the other. */
export interface HubProtocol {
  readonly path: string;
  readonly upstream: RawHub;
  methodsFor(socket: BotSocket): HubMethods;
  deliver(sockets: Iterable<BotSocket>, target: string, args: readonly unknown[]): void;
}

/** The bots' sockets to one hub. They live no longer than Riskrail's own, so that bots catch up after a gap. */
export class BotHub {
  readonly path: string;
  readonly #sockets = new Set<BotSocket>();
  readonly #protocol: HubProtocol;
  readonly #keyring: Keyring;
  readonly #options: BotGatewayOptions;
  readonly #stops: (() => void)[];

  constructor(protocol: HubProtocol, keyring: Keyring, options: BotGatewayOptions) {
    this.path = protocol.path;
    this.#protocol = protocol;
    this.#keyring = keyring;
    this.#options = options;
    this.#stops = [
      protocol.upstream.onEvent((target, args) => protocol.deliver(this.#sockets, target, args)),
      protocol.upstream.onDown(() => this.#dropAll()),
    ];
  }

  isUp(): boolean {
    return this.#protocol.upstream.isUp();
  }

  accept(webSocket: WebSocket, pass: Pass): void {
    const { clock, logger } = this.#options;
    const { bot } = pass;
    const socket = new BotSocket(webSocket, {
      pass,
      clock,
      methodsFor: (each) => this.#protocol.methodsFor(each),
      onCut: (reason) => logger.warn({ bot: bot.name, hub: this.path }, `A bot's socket was cut: ${reason}`),
    });
    const tend = (): void => {
      stopTending = clock.after(PING_EVERY_MS, tend);
      if (socket.isReady && this.#keyring.isValid(pass)) socket.connection.ping();
      else socket.connection.drop();
    };
    let stopTending = clock.after(PING_EVERY_MS, tend);
    this.#sockets.add(socket);
    bot.sockets += 1;
    webSocket.on('close', () => {
      stopTending();
      this.#sockets.delete(socket);
      bot.sockets -= 1;
      for (const topic of socket.subscriptions.keys()) socket.unsubscribe(topic);
    });
  }

  close(): void {
    for (const stop of this.#stops) stop();
    this.#dropAll();
  }

  /** With no goodbye, after which clients would not reconnect. */
  #dropAll(): void {
    for (const { connection } of this.#sockets) connection.drop();
  }
}
