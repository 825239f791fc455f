import type { Clock } from '@riskrail/core';

/** Counts what has happened within a sliding window, up to a limit. */
export class RecentCount {
  readonly #clock: Clock;
  readonly #windowMs: number;
  readonly #limit: number;
  /** Oldest first. */
  #times: number[] = [];

  constructor(clock: Clock, windowMs: number, limit: number) {
    this.#clock = clock;
    this.#windowMs = windowMs;
    this.#limit = limit;
  }

  get count(): number {
    const now = this.#clock.now();
    // A clock that is set back must not shut a bot out for as long as it jumped.
    if ((this.#times.at(-1) ?? now) > now) this.#times = [];
    while ((this.#times[0] ?? now) <= now - this.#windowMs) this.#times.shift();
    return this.#times.length;
  }

  /** Counts one more, unless the window is full. */
  admit(): boolean {
    if (this.count >= this.#limit) return false;
    this.#times.push(this.#clock.now());
    return true;
  }
}
