/** The simulator's only source of time. Pass a virtual one to make a run repeatable. */
export interface SimulatorClock {
  /** Milliseconds since the Unix epoch. */
  now(): number;
  /** Runs `callback` once after the delay, and returns a function that cancels it. */
  after(delayMs: number, callback: () => void): () => void;
}

export const systemClock: SimulatorClock = {
  now: () => Date.now(),
  after(delayMs, callback) {
    const timer = setTimeout(callback, delayMs);
    return () => clearTimeout(timer);
  },
};

/** Remembers its timers, so that one `stop()` leaves nothing running. */
export class StoppableClock implements SimulatorClock {
  readonly #clock: SimulatorClock;
  readonly #timers = new Set<() => void>();
  #stopped = false;

  constructor(clock: SimulatorClock) {
    this.#clock = clock;
  }

  now(): number {
    return this.#clock.now();
  }

  after(delayMs: number, callback: () => void): () => void {
    if (this.#stopped) return () => {};
    const cancel = this.#clock.after(delayMs, () => {
      this.#timers.delete(cancel);
      callback();
    });
    this.#timers.add(cancel);
    return () => {
      this.#timers.delete(cancel);
      cancel();
    };
  }

  stop(): void {
    this.#stopped = true;
    for (const cancel of this.#timers) cancel();
    this.#timers.clear();
  }
}
