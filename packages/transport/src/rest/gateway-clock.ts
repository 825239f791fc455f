import { type Clock, systemClock } from '@riskrail/core';

const HEADER_RESOLUTION_MS = 1_000;

/** The gateway's time of day, taken from the `Date` headers of its replies and carried on between them. */
export class GatewayClock {
  isHeard = false;
  onHeard: () => void = () => {};
  /** What carries the time. In place of the system's clock it is a monotonic one, which nobody can set. */
  readonly carrier: () => number;
  readonly #clock: Clock;
  /** The gateway's time less the carrier's. */
  #leadMs = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.carrier =
      clock === systemClock ? (): number => Math.floor(performance.now()) : (): number => clock.now();
  }

  /** The gateway's clock less ours. */
  get offsetMs(): number {
    return this.now() - this.#clock.now();
  }

  now(): number {
    return this.isHeard ? this.carrier() + this.#leadMs : this.#clock.now();
  }

  /**
   * A header in whole seconds, written some time during the call, only bounds the time. The estimate moves no more
   * than the bounds force it to.
   * @param sentAt by the carrier
   */
  observe(dateHeader: string | null, sentAt: number): void {
    const written = Date.parse(dateHeader ?? '');
    const receivedAt = this.carrier();
    if (Number.isNaN(written) || receivedAt < sentAt) return;
    const least = written - receivedAt;
    const most = written + HEADER_RESOLUTION_MS - sentAt;
    const nearest = Math.min(Math.max(this.#leadMs, least), most);
    if (this.isHeard && Math.abs(nearest - this.#leadMs) < HEADER_RESOLUTION_MS) {
      this.#leadMs = nearest;
    } else {
      // Starting afresh, our own clock is the finer one if it fits. If not, the earlier bound ends no lock early.
      const ours = this.#clock.now() - receivedAt;
      this.#leadMs = ours >= least && ours <= most ? ours : least;
    }
    this.isHeard = true;
    this.onHeard();
  }
}
