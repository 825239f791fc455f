import type { Clock } from '@riskrail/core';
import { Client } from 'undici';
import { trustFor } from '../api/certificates.js';

/** One socket to the gateway, which carries one request at a time. */
export interface Connection {
  readonly client: Client;
  busy: boolean;
  usedAt: number;
}

const MAX_IDLE_MS = 120_000;

/**
 * A pool that knows which of its sockets are open. undici's own takes the first free one, open or not, and cannot
 * warm a socket without occupying all those before it.
 */
export class SocketPool {
  /** How many to keep in use, by handing them out in turn. */
  warmCount = 0;
  readonly #origin: string;
  readonly #clock: Clock;
  /** The most recently used first. */
  #all: Connection[] = [];

  constructor(origin: string, clock: Clock) {
    this.#origin = origin;
    this.#clock = clock;
  }

  /** For an exit: the socket most likely to be alive. */
  freshest(): Connection {
    return this.#all.find((each) => !each.busy && this.#isWarm(each)) ?? this.create();
  }

  /** For other calls: the warm socket that has waited longest, so that polling keeps them all warm for free. */
  nextInTurn(): Connection {
    return this.warm().findLast((each) => !each.busy) ?? this.freshest();
  }

  /** The sockets being kept warm, those in use or still opening included. */
  warm(): Connection[] {
    return this.#all.filter((each) => each.busy || this.#isWarm(each)).slice(0, this.warmCount);
  }

  create(): Connection {
    const client = new Client(this.#origin, {
      keepAliveTimeout: MAX_IDLE_MS,
      keepAliveMaxTimeout: MAX_IDLE_MS,
      connect: trustFor(this.#origin),
    });
    const connection = { client, busy: false, usedAt: this.#clock.now() };
    this.#all.push(connection);
    return connection;
  }

  release(connection: Connection): void {
    if (!this.#all.includes(connection)) return;
    connection.busy = false;
    connection.usedAt = this.#clock.now();
    this.#all = [connection, ...this.#all.filter((each) => each !== connection)];
    void this.discard((each) => !each.busy && !this.#isWarm(each));
  }

  /** Destroys the chosen sockets, which also aborts their requests. */
  async discard(chosen: (connection: Connection) => boolean): Promise<void> {
    const discarded = this.#all.filter(chosen);
    this.#all = this.#all.filter((each) => !discarded.includes(each));
    await Promise.allSettled(discarded.map(({ client }) => client.destroy()));
  }

  /** undici's idle timer stands still while a laptop sleeps; the time of day does not. */
  #isWarm({ client, usedAt }: Connection): boolean {
    return client.stats.connected && this.#clock.now() - usedAt < MAX_IDLE_MS;
  }
}
