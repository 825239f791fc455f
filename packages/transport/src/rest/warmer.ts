import type { Clock } from '@riskrail/core';
import { every, type Signals, type Stop } from '../timing/waiting.js';
import { RateBudget } from './budget.js';
import type { Line } from './line.js';
import type { Connection } from './socket-pool.js';

const MAX_WARM = 20;
/** A poll may be on a socket when the breach comes. */
const SPARE = 2;
const CHECK_INTERVAL_MS = 1_000;
/** Load balancers commonly drop a socket that has been idle for a minute. */
const PING_AFTER_IDLE_MS = 50_000;
const PING_TIMEOUT_MS = 4_000;
/** Of the whole budget: the most that pings may take, and what they always leave for reads. */
const PING_SHARE = 0.125;
const LEFT_FOR_READS = 0.2;

/** Pings the sockets that ordinary calls do not keep open, so that a flatten waits for no handshake. */
export class Warmer {
  readonly #line: Line;
  readonly #clock: Clock;
  readonly #pings: RateBudget;
  #signals: Signals = [];
  #stopChecking: Stop | null = null;

  constructor(line: Line, clock: Clock) {
    this.#line = line;
    this.#clock = clock;
    const limit = Math.floor(line.budget.limit * PING_SHARE);
    this.#pings = new RateBudget(clock, { limit, windowMs: line.budget.windowMs, reserve: 0 });
  }

  start(signals: Signals): void {
    this.#signals = signals;
    this.#stopChecking ??= every(this.#clock, CHECK_INTERVAL_MS, () => this.#warm());
    this.#warm();
  }

  stop(): void {
    this.#stopChecking?.();
    this.#stopChecking = null;
    this.keep(0);
  }

  keep(count: number): void {
    const { connections } = this.#line.http;
    const affordable = Math.min(MAX_WARM, Math.floor(this.#line.budget.limit / 10));
    const before = connections.warmCount;
    connections.warmCount = count > 0 ? Math.min(Math.ceil(count) + SPARE, affordable) : 0;
    if (this.#stopChecking && connections.warmCount > before) this.#warm();
  }

  #warm(): void {
    const { connections } = this.#line.http;
    const warm = connections.warm();
    for (let count = warm.length; count < connections.warmCount && this.#mayPing(); count += 1) {
      this.#ping(connections.create());
    }
    for (const connection of warm) {
      const idleMs = connection.busy ? 0 : this.#clock.now() - connection.usedAt;
      if (idleMs >= PING_AFTER_IDLE_MS && this.#mayPing()) this.#ping(connection);
    }
  }

  #mayPing(): boolean {
    const { budget } = this.#line;
    return this.#pings.remaining('normal') > 0 && budget.remaining('normal') > budget.limit * LEFT_FOR_READS;
  }

  /** Takes the path of an exit, which keeps that code warm too. */
  #ping(connection: Connection): void {
    this.#pings.spend();
    void this.#line.sendNow({
      name: 'Status/ping',
      body: null,
      token: null,
      timeoutMs: PING_TIMEOUT_MS,
      signals: this.#signals,
      urgent: true,
      connection,
    });
  }
}
