import type { Clock } from '@riskrail/core';

/** A timer that fell due in a sleep has at most this left to run on waking. */
const LONGEST_REST_MS = 1_000;

/**
 * One process's hold on time. A crash cuts it: no timer fires again, so no reply, row or write reaches the process.
 * A sleep holds its timers back until it wakes.
 */
export class Life implements Clock {
  isAlive = true;
  readonly #clock: Clock;
  #sleep: { readonly since: number; readonly resumptions: (() => void)[] } | null = null;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get isAsleep(): boolean {
    return this.#sleep !== null;
  }

  now(): number {
    return this.#clock.now();
  }

  after(delayMs: number, callback: () => void): () => void {
    let isCancelled = false;
    const fire = (): void => {
      if (!this.isAlive || isCancelled) return;
      if (!this.#sleep) {
        callback();
        return;
      }
      const restMs = Math.min(LONGEST_REST_MS, this.now() - this.#sleep.since);
      this.#sleep.resumptions.push(() => this.#clock.after(restMs, fire));
    };
    const cancel = this.#clock.after(delayMs, fire);
    return () => {
      isCancelled = true;
      cancel();
    };
  }

  fallAsleep(): void {
    this.#sleep ??= { since: this.now(), resumptions: [] };
  }

  wake(): void {
    for (const resume of this.#sleep?.resumptions ?? []) resume();
    this.#sleep = null;
  }
}
