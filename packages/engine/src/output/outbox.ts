import type { Clock } from '@riskrail/core';

/** A burst of quotes is delivered in parts, so that it cannot pile up in memory. */
const MAX_WAITING = 10_000;

/** Holds back listeners, logs and disk writes, in order, so that none stands between a breach and its close. */
export class Outbox {
  readonly #clock: Clock;
  readonly #onError: (thrown: unknown) => void;
  #jobs: (() => void)[] = [];
  #scheduled = false;
  #flushing = false;
  /** The replies to the closes that may not be on the wire yet. */
  readonly #leaving = new Set<Promise<unknown>>();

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
      if (this.#leaving.size === 0) this.flush();
    });
  }

  /** A request is written to its socket only as this turn of the event loop ends, so the jobs wait for the next. */
  giveWay(answered: Promise<unknown>): void {
    const release = (): void => {
      cancel();
      if (this.#leaving.delete(answered) && this.#leaving.size === 0) this.flush();
    };
    const cancel = this.#clock.after(0, () => setImmediate(release));
    this.#leaving.add(answered);
    void answered.then(release);
  }

  flush(): void {
    if (this.#flushing) return;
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
