import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';

/** Where and how the simulator listens. It is always on 127.0.0.1. */
export interface ListenOptions {
  /** Default: 0, which takes any free port. */
  port?: number;
  /** A key and a certificate in PEM, to serve `https` and `wss`. */
  tls?: { key: string | Buffer; cert: string | Buffer };
}

const HOST = '127.0.0.1';
/** Node's own 5 s would close the warm connections that a client keeps for its exits. */
const KEEP_ALIVE_MS = 130_000;

/** The listening port and every connection to it. */
export class ListeningPort {
  readonly server: Server;
  reachable = true;
  readonly #options: ListenOptions;
  readonly #sockets = new Set<Socket>();

  constructor(options: ListenOptions) {
    this.#options = options;
    this.server = options.tls ? createTlsServer(options.tls) : createServer();
    this.server.keepAliveTimeout = KEEP_ALIVE_MS;
    // An outage resets connections but keeps the port, which another process could otherwise take.
    this.server.on('connection', (socket: Socket) => {
      this.#sockets.add(socket);
      socket.on('close', () => this.#sockets.delete(socket));
      if (!this.reachable) socket.destroy();
    });
  }

  /** Resolves with the origin, such as `http://127.0.0.1:53211`. */
  async listen(): Promise<string> {
    const { port = 0, tls } = this.#options;
    try {
      await once(this.server.listen(port, HOST), 'listening');
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw new Error(
        `The simulator cannot listen on port ${port} (${reason}). Choose another, or 0 for any.`,
        {
          cause,
        },
      );
    }
    return `${tls ? 'https' : 'http'}://${HOST}:${(this.server.address() as AddressInfo).port}`;
  }

  /** Gathers what `send` writes into one system call per socket. */
  batchWrites(send: () => void): void {
    const sockets = [...this.#sockets];
    for (const socket of sockets) socket.cork();
    try {
      send();
    } finally {
      for (const socket of sockets) socket.uncork();
    }
  }

  resetConnections(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  close(): Promise<void> {
    return new Promise((resolve) => {
      this.server.close(() => resolve());
      this.resetConnections();
    });
  }
}
