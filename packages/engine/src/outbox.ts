import type { Clock } from '@riskrail/core';

/** Long enough for a close to be written to a warm connection. */
const HOLD_MS = 5;
/** A burst of quotes is delivered in parts, so that it cannot pile up in memory. */
const MAX_WAITING = 10_000;

/** Holds back listeners, logs and disk writes, in order, so that none stands between a breach and its close. */
export class Outbox {
  readonly #clock: Clock;
  readonly #onError: (thrown: unknown) => void;
  #jobs: (() => void)[] = [];
  #scheduled = false;
  #flushing = false;
  #cancelHold: (() => void) | null = null;

  constructor(clock: Clock, onError: (thrown: unknown) => void) {
    this.#clock = clock;
    this.#onError = onError;
  }

  later(job: () => void): void {
    if (this.#jobs.push(job) >= MAX_WAITING) this.flush();
    if (this.#scheduled) return;
    this.#scheduled = true;
    void Promise.resolve().then(() => {
      this.#scheduled = false;
      if (!this.#cancelHold) this.flush();
    });
  }

  /** Holds everything until the request is answered, or for a few milliseconds if that is sooner. */
  holdFor(answered: Promise<unknown>): void {
    if (this.#cancelHold) return;
    const cancel = this.#clock.after(HOLD_MS, () => this.flush());
    this.#cancelHold = cancel;
    void answered.then(() => {
      if (this.#cancelHold === cancel) this.flush();
    });
  }

  flush(): void {
    if (this.#flushing) return;
    this.#cancelHold?.();
    this.#cancelHold = null;
    this.#flushing = true;
    const jobs = this.#jobs;
    this.#jobs = [];
    for (const job of jobs) {
      try {
        job();
      } catch (thrown) {
        this.#onError(thrown);
      }
    }
    this.#flushing = false;
  }
}
