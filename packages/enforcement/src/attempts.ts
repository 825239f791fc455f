import type { AccountState, BrokerError, Clock } from '@riskrail/core';

/** The history of trying one thing. */
export interface Attempt {
  tries: number;
  /** For a close: the position's size at the last try. */
  size: number;
  /** For a close: the id that the state follows the last try by. */
  closeId: number | null;
  lastAt: number;
  inFlight: boolean;
  /** Its outcome must be read from the gateway before it is tried again. */
  awaitsRead: boolean;
  /** The gateway turned the last try down, and that is counted in `failures`. */
  wasRefused: boolean;
  lastError: BrokerError | null;
  /** When the gateway began to answer that it was no longer there. */
  goneSince: number | null;
  /** Ends the pause that it is in. */
  cancelPause: (() => void) | null;
  /** How many tries in a row are known to have failed. */
  failures: number;
}

/** Remembers what has been tried, so that nothing is sent twice or too soon. */
export class Attempts {
  readonly #byKey = new Map<string, Attempt>();
  readonly #clock: Clock;
  readonly #onPauseOver: () => void;

  constructor(clock: Clock, onPauseOver: () => void) {
    this.#clock = clock;
    this.#onPauseOver = onPauseOver;
  }

  get size(): number {
    return this.#byKey.size;
  }

  of(key: string): Attempt {
    const now = this.#clock.now();
    const fresh = {
      tries: 0,
      size: 0,
      closeId: null,
      lastAt: now,
      inFlight: false,
      awaitsRead: false,
      wasRefused: false,
      lastError: null,
      goneSince: null,
      cancelPause: null,
      failures: 0,
    };
    const attempt = this.#byKey.get(key) ?? fresh;
    this.#byKey.set(key, attempt);
    return attempt;
  }

  hasTried(key: string): boolean {
    return (this.#byKey.get(key)?.tries ?? 0) > 0;
  }

  /** It was sent and answered, and not with a refusal. */
  mayHaveWorked(key: string): boolean {
    const attempt = this.#byKey.get(key);
    return attempt !== undefined && attempt.tries > 0 && !attempt.inFlight && !attempt.wasRefused;
  }

  awaitingRead(): Attempt[] {
    return [...this.#byKey.values()].filter((attempt) => attempt.awaitsRead);
  }

  /** A timer, not a deadline: setting the clock back must not lengthen a pause. */
  pause(attempt: Attempt, delayMs: number): void {
    attempt.cancelPause?.();
    attempt.cancelPause = this.#clock.after(delayMs, () => {
      attempt.cancelPause = null;
      this.#onPauseOver();
    });
  }

  /** A close that has filled has worked: the next one is a new matter, even of a position that has grown back. */
  forgetFilled(closes: AccountState['ledger']['closes']): void {
    for (const [key, attempt] of this.#byKey) {
      if (!closes.some(({ id, resolved }) => resolved && id === attempt.closeId)) continue;
      attempt.cancelPause?.();
      this.#byKey.delete(key);
    }
  }

  /** Forgets what is no longer wanted. The pause after a change to an order runs its course, as it paces the next. */
  keepOnly(wanted: ReadonlySet<string>): void {
    for (const [key, attempt] of this.#byKey) {
      if (wanted.has(key) || attempt.inFlight) continue;
      attempt.awaitsRead = false;
      attempt.tries = 0;
      attempt.failures = 0;
      if (attempt.cancelPause && (key.startsWith('order') || key.startsWith('place'))) continue;
      attempt.cancelPause?.();
      this.#byKey.delete(key);
    }
  }

  clear(): void {
    for (const attempt of this.#byKey.values()) attempt.cancelPause?.();
    this.#byKey.clear();
  }
}
