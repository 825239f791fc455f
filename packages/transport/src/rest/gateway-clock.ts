import type { Clock } from '@riskrail/core';

const HEADER_RESOLUTION_MS = 1_000;

/** The gateway's time of day, estimated from the `Date` headers of its replies. */
export class GatewayClock {
  /** The gateway's clock less ours. */
  offsetMs = 0;
  onChange: () => void = () => {};
  readonly #clock: Clock;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  now(): number {
    return this.#clock.now() + this.offsetMs;
  }

  /**
   * A header in whole seconds, written some time during the call, only bounds the offset. The estimate moves no more
   * than the bounds force it to, so it stays 0 while the clocks agree.
   */
  observe(dateHeader: string | null, sentAt: number): void {
    const written = Date.parse(dateHeader ?? '');
    const receivedAt = this.#clock.now();
    if (Number.isNaN(written) || receivedAt < sentAt) return;
    const least = written - receivedAt;
    const most = written + HEADER_RESOLUTION_MS - sentAt;
    if (this.offsetMs >= least && this.offsetMs <= most) return;
    // After a jump, the old estimate says nothing about which bound is nearer the truth.
    const agrees = least <= 0 && most >= 0;
    this.offsetMs = agrees ? 0 : Math.min(Math.max(this.offsetMs, least), most);
    this.onChange();
  }
}
