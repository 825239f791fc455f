import type { Broker, BrokerResult, Clock } from '@riskrail/core';
import type { Command } from './command.js';

const PROBE_EVERY_MS = 1_000;
/** While our own count shows no room, slots may be coming free one by one. Each exit that passes lets this many follow. */
const FOLLOWERS = 3;

type Wake = () => void;

/**
 * The rate limit is the login's, so its accounts share one of these. Once the gateway has refused an exit, one exit a
 * second tries again, and the rest follow when it passes. They wait unsent, so each is planned afresh when it leaves.
 */
export class LimitProbe {
  readonly #broker: Pick<Broker, 'budget'>;
  readonly #clock: Clock;
  /** The enforcers with an exit held back, longest wait first, and whether it is a close. */
  readonly #waiting = new Map<Wake, boolean>();
  /** How many exits may leave. Null while the limit does not bite. */
  #turns: number | null = null;
  #refusals = 0;
  #cancelTimer: (() => void) | null = null;

  constructor(broker: Pick<Broker, 'budget'>, clock: Clock) {
    this.#broker = broker;
    this.#clock = clock;
  }

  get isBiting(): boolean {
    return this.#turns !== null;
  }

  /** Returns the exits that may leave now. `wake` is called when more may. */
  admit(exits: readonly Command[], wake: Wake): readonly Command[] {
    if (this.#turns === null) return exits;
    const admitted = exits.slice(0, this.#turns);
    const held = exits.slice(this.#turns);
    this.#turns -= admitted.length;
    if (held.length === 0 || admitted.length > 0) this.#waiting.delete(wake);
    if (held.length > 0)
      this.#waiting.set(
        wake,
        held.some(({ type }) => type === 'close'),
      );
    return admitted;
  }

  /** Learns from an exit's reply whether the limit bites. */
  async follow(reply: BrokerResult<unknown>): Promise<void> {
    const refusalsBefore = this.#refusals;
    const result = await reply;
    if (result.isErr() && result.error.code === 'rate_limited') {
      this.#refusals++;
      this.#turns = 0;
      this.#probeLater();
    } else if (this.#turns !== null && this.#refusals === refusalsBefore) {
      this.#release(Math.max(this.#turns + FOLLOWERS, this.#broker.budget().remaining));
    }
  }

  /** An enforcer has stopped. */
  leave(wake: Wake): void {
    this.#waiting.delete(wake);
    if (this.#waiting.size === 0) this.#lift();
  }

  #probeLater(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = this.#clock.after(PROBE_EVERY_MS, () => {
      this.#probeLater();
      this.#release(1);
    });
  }

  #release(turns: number): void {
    this.#turns = turns;
    const closesFirst = [...this.#waiting].sort(([, one], [, other]) => Number(other) - Number(one));
    for (const [wake] of closesFirst) {
      if (this.#turns === 0) return;
      this.#waiting.delete(wake);
      wake();
    }
    if (this.#turns > 0) this.#lift();
  }

  #lift(): void {
    this.#turns = null;
    this.#cancelTimer?.();
    this.#cancelTimer = null;
  }
}
