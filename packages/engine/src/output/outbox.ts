/** A burst of quotes is delivered in parts, so that it cannot pile up in memory. */
const MAX_WAITING = 10_000;

/** Holds back listeners, logs and disk writes, in order, so that none stands between a breach and its close. */
export class Outbox {
  readonly #onError: (thrown: unknown) => void;
  #jobs: (() => void)[] = [];
  #scheduled = false;
  #flushing = false;
  #closesLeaving = 0;

  constructor(onError: (thrown: unknown) => void) {
    this.#onError = onError;
  }

  later(job: () => void): void {
    if (this.#jobs.push(job) >= MAX_WAITING) this.flush();
    if (this.#scheduled) return;
    this.#scheduled = true;
    void Promise.resolve().then(() => {
      this.#scheduled = false;
      if (this.#closesLeaving === 0) this.flush();
    });
  }

  /** A request is written to its socket only as this turn of the event loop ends, so the jobs wait for the next. */
  giveWay(answered: Promise<unknown>): void {
    this.#closesLeaving++;
    const nextTurn = new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
    void Promise.race([answered, nextTurn]).then(() => {
      if (--this.#closesLeaving === 0) this.flush();
    });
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
