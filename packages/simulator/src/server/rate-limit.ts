/** At most `requests` in any `windowMs`. */
export interface RateLimit {
  requests: number;
  windowMs: number;
}

/** A sliding window, the strictest reading of the gateway's limit. Refused requests do not count. */
export class RateWindow {
  readonly #limit: RateLimit;
  readonly #admittedAt: number[] = [];

  constructor(limit: RateLimit) {
    this.#limit = limit;
  }

  /** Returns 0 when the request is admitted, and otherwise the milliseconds until one would be. */
  admit(now: number): number {
    const { requests, windowMs } = this.#limit;
    while ((this.#admittedAt[0] ?? Number.POSITIVE_INFINITY) <= now - windowMs) this.#admittedAt.shift();
    if (this.#admittedAt.length >= requests) return (this.#admittedAt[0] ?? now) + windowMs - now;
    this.#admittedAt.push(now);
    return 0;
  }
}
