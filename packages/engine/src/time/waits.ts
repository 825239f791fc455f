import { type Clock, systemClock } from '@riskrail/core';

/** The pauses of one run, which all end when it stops. */
export class Waits {
  readonly #clock: Clock;
  readonly #ends = new Set<(goesOn: boolean) => void>();
  #stopped = false;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Resolves to true after the delay, or when `sooner` does, and to false as soon as the run stops. */
  pause(delayMs: number, sooner?: Promise<void>): Promise<boolean> {
    if (this.#stopped || delayMs === 0) return Promise.resolve(!this.#stopped);
    return new Promise((resolve) => {
      const end = (goesOn: boolean): void => {
        cancel();
        this.#ends.delete(end);
        resolve(goesOn);
      };
      const cancel = this.#clock.after(delayMs, () => end(true));
      this.#ends.add(end);
      void sooner?.then(() => end(true));
    });
  }

  /** For starting, which must go on even under an injected clock that stands still. */
  pauseOnEitherClock(delayMs: number, sooner?: Promise<void>): Promise<boolean> {
    let cancel = (): void => {};
    const passed = new Promise<void>((resolve) => {
      cancel = systemClock.after(delayMs, resolve);
      void sooner?.then(resolve);
    });
    return this.pause(delayMs, passed).finally(cancel);
  }

  stop(): void {
    this.#stopped = true;
    for (const end of [...this.#ends]) end(false);
  }
}
