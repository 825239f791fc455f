import type { Clock } from '@riskrail/core';
// By its path, since Bun answers the bare name with a stand-in that has no working Client.
import { Client } from 'undici/index.js';
import { trustFor } from '../api/certificates.js';

/** One socket to the gateway, which carries one request at a time. */
export interface Connection {
  readonly client: Client;
  busy: boolean;
  /** When its request left, or, once that is answered, when the reply came. */
  usedAt: number;
  /** The same as a count, which orders what happens within one millisecond. */
  turn: number;
}

const MAX_IDLE_MS = 120_000;
/** A reply is overdue after this long, or after twice the slowest of late if the gateway is slower than that. */
const OVERDUE_MS = 1_000;
const SLOWEST_DECAY = 0.9;

/**
 * A pool that knows which of its sockets are open. undici's own takes the first free one, open or not, and cannot
 * warm a socket without occupying all those before it.
 *
 * After a change of network every socket is dead and still looks open. So while a reply is overdue, only a socket that
 * has answered since that request left counts as warm: a handshake costs a close less than a dead socket does.
 */
export class SocketPool {
  /** How many to keep in use, by handing them out in turn. */
  warmCount = 0;
  readonly #origin: string;
  readonly #clock: Clock;
  /** The most recently used first. */
  #all: Connection[] = [];
  #turns = 0;
  #slowestMs = 0;

  constructor(origin: string, clock: Clock) {
    this.#origin = origin;
    this.#clock = clock;
  }

  /** For an exit: the socket most likely to be alive. */
  freshest(): Connection {
    return this.#trusted().find((each) => !each.busy) ?? this.create();
  }

  /** For other calls: the warm socket that has waited longest, so that polling keeps them all warm for free. */
  nextInTurn(): Connection {
    return this.warm().findLast((each) => !each.busy) ?? this.freshest();
  }

  /** The sockets being kept warm, those in use or still opening included. */
  warm(): Connection[] {
    return this.#trusted().slice(0, this.warmCount);
  }

  create(): Connection {
    const client = new Client(this.#origin, {
      keepAliveTimeout: MAX_IDLE_MS,
      keepAliveMaxTimeout: MAX_IDLE_MS,
      connect: trustFor(this.#origin),
    });
    const connection = { client, busy: false, usedAt: this.#clock.now(), turn: ++this.#turns };
    this.#all.push(connection);
    return connection;
  }

  occupy(connection: Connection): void {
    connection.busy = true;
    this.#touch(connection);
  }

  /** Its request has been answered. */
  release(connection: Connection): void {
    if (!this.#all.includes(connection)) return;
    const tookMs = this.#clock.now() - connection.usedAt;
    this.#slowestMs = Math.max(tookMs, this.#slowestMs * SLOWEST_DECAY);
    connection.busy = false;
    this.#touch(connection);
    this.#all = [connection, ...this.#all.filter((each) => each !== connection)];
    const trusted = this.#trusted();
    void this.discard((each) => !each.busy && !trusted.includes(each));
  }

  /** Destroys the chosen sockets, which also aborts their requests. */
  async discard(chosen: (connection: Connection) => boolean): Promise<void> {
    const discarded = this.#all.filter(chosen);
    this.#all = this.#all.filter((each) => !discarded.includes(each));
    await Promise.allSettled(discarded.map(({ client }) => client.destroy()));
  }

  #touch(connection: Connection): void {
    connection.usedAt = this.#clock.now();
    connection.turn = ++this.#turns;
  }

  /** The sockets, busy or idle, that there is no reason to think dead. */
  #trusted(): Connection[] {
    const overdueSince = this.#clock.now() - Math.max(OVERDUE_MS, 2 * this.#slowestMs);
    const overdue = this.#all.filter((each) => each.busy && each.usedAt <= overdueSince);
    const doubtedTurn = Math.max(0, ...overdue.map((each) => each.turn));
    return this.#all.filter((each) => each.turn > doubtedTurn && (each.busy || this.#isOpen(each)));
  }

  /** undici's idle timer stands still while a laptop sleeps; the time of day does not. */
  #isOpen({ client, usedAt }: Connection): boolean {
    return client.stats.connected && this.#clock.now() - usedAt < MAX_IDLE_MS;
  }
}
