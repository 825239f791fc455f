const FIRST_DELAY_MS = 2_000;
const MAX_DELAY_MS = 60_000;
const GROWTH = 1.5;
const JITTER = 0.2;
/** A socket that dies younger than this did not really work. */
export const STEADY_AFTER_MS = 10_000;
const FREE_SHORT_LIVES = 3;
const FIRST_EVICTION_DELAY_MS = 60_000;
const MAX_EVICTION_DELAY_MS = 15 * 60_000;

/** How long a hub waits before its next attempt. */
export class Backoff {
  /** Failed attempts in a row. */
  failures = 0;
  #shortLives = 0;
  #evictions = 0;

  afterFailure(): number {
    this.failures += 1;
    return delayMs(this.failures);
  }

  /** No wait, unless sockets keep dying as soon as they are up. */
  afterDrop(livedMs: number): number {
    this.#shortLives = livedMs < STEADY_AFTER_MS ? this.#shortLives + 1 : 0;
    if (livedMs > MAX_EVICTION_DELAY_MS) this.#evictions = 0;
    return this.#shortLives > FREE_SHORT_LIVES ? delayMs(this.#shortLives - FREE_SHORT_LIVES) : 0;
  }

  /** Coming straight back would evict the other program, which would do the same to us. */
  afterEviction(livedMs: number): number {
    this.#evictions = livedMs > MAX_EVICTION_DELAY_MS ? 1 : this.#evictions + 1;
    return Math.min(FIRST_EVICTION_DELAY_MS * 2 ** (this.#evictions - 1), MAX_EVICTION_DELAY_MS);
  }
}

function delayMs(attempt: number): number {
  const fullMs = Math.min(FIRST_DELAY_MS * GROWTH ** (attempt - 1), MAX_DELAY_MS);
  return Math.round(fullMs * (1 - JITTER * Math.random()));
}
