import type { Clock } from '@riskrail/core';

/** One process's hold on time. A crash cuts it: no timer fires again, so no reply, row or write reaches the process. */
export class Life implements Clock {
  isAlive = true;
  readonly #clock: Clock;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  now(): number {
    return this.#clock.now();
  }

  after(delayMs: number, callback: () => void): () => void {
    return this.#clock.after(delayMs, () => this.isAlive && callback());
  }
}
