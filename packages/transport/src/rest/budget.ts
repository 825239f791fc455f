import type { Clock, Priority } from '@riskrail/core';
import { onAbort, type Signals, type Stop } from '../timing/waiting.js';

export interface BudgetLimits {
  readonly limit: number;
  readonly windowMs: number;
  /** The fraction that `normal` calls may not touch. `verify` may spend half of it. */
  readonly reserve: number;
}

interface Waiter {
  readonly priority: Priority;
  settle(granted: boolean): void;
}

const MAX_WAITERS = 200;
/** The gateway counts a request when it arrives, a little after we do. */
const TRAVEL_MARGIN_MS = 1_000;

/** A sliding window over the requests sent, with a queue for those that must wait. */
export class RateBudget {
  readonly limit: number;
  readonly windowMs: number;
  readonly #clock: Clock;
  readonly #ceilings: Record<Priority, number>;
  /** Oldest first. Only the last `limit` can matter. */
  #sentAt: number[] = [];
  #pause = { from: 0, forMs: 0 };
  readonly #waiters: Waiter[] = [];
  #cancelWake: Stop | null = null;

  constructor(clock: Clock, { limit, windowMs, reserve }: BudgetLimits) {
    this.limit = limit;
    this.windowMs = windowMs;
    this.#clock = clock;
    const allBut = (fraction: number): number => limit - Math.round(limit * fraction);
    this.#ceilings = { exit: limit, verify: allBut(reserve / 2), normal: allBut(reserve) };
  }

  remaining(priority: Priority): number {
    const now = this.#expire();
    if (priority !== 'exit' && this.#pauseLeftMs(now) > 0) return 0;
    return Math.max(0, this.#ceilings[priority] - this.#sentAt.length);
  }

  /** How long until a request would have room, and leave `spare` behind it. */
  waitMs(priority: Priority, spare = 0): number {
    return this.#waitMs(priority, this.#waiters.length + Math.floor(spare));
  }

  /** Counts a request that goes out whatever is left. */
  spend(): void {
    this.#expire();
    if (this.#sentAt.push(this.#clock.now()) > this.limit) this.#sentAt.shift();
  }

  /** Takes back a request that never reached the gateway, so that an outage does not use the budget up. */
  refund(sentAt: number): void {
    const index = this.#sentAt.findLastIndex((at) => at <= sentAt);
    if (index >= 0) this.#sentAt.splice(index, 1);
    this.#serve();
  }

  /** Holds back everything that asks first. */
  pause(forMs: number): void {
    const now = this.#expire();
    if (forMs > this.#pauseLeftMs(now)) this.#pause = { from: now, forMs };
  }

  /** Counts a request as soon as there is room. False when there is none in time, at once if that is foreseeable. */
  take(priority: Priority, maxWaitMs: number, signals: Signals): Promise<boolean> {
    const firstBehind = priority === 'normal' ? -1 : this.#waiters.findIndex((w) => w.priority === 'normal');
    const place = firstBehind < 0 ? this.#waiters.length : firstBehind;
    const waitMs = this.#waitMs(priority, place);
    if (place === 0 && waitMs === 0) {
      this.spend();
      return Promise.resolve(true);
    }
    if (waitMs > maxWaitMs || place >= MAX_WAITERS) return Promise.resolve(false);

    return new Promise((resolve) => {
      const giveUp = (): void => {
        waiter.settle(false);
        this.#serve();
      };
      const cancelDeadline = this.#clock.after(maxWaitMs + 1, giveUp);
      const stopListening = onAbort(signals, giveUp);
      const waiter: Waiter = {
        priority,
        settle: (granted) => {
          cancelDeadline();
          stopListening();
          this.#waiters.splice(this.#waiters.indexOf(waiter), 1);
          resolve(granted);
        },
      };
      this.#waiters.splice(place, 0, waiter);
      this.#serve();
    });
  }

  #serve(): void {
    this.#cancelWake?.();
    this.#cancelWake = null;
    for (let next = this.#waiters[0]; next; next = this.#waiters[0]) {
      const waitMs = this.#waitMs(next.priority, 0);
      if (waitMs > 0) {
        this.#cancelWake = this.#clock.after(waitMs, () => this.#serve());
        return;
      }
      this.spend();
      next.settle(true);
    }
  }

  #waitMs(priority: Priority, callsAhead: number): number {
    const now = this.#expire();
    const lastToExpire = this.#sentAt.length + callsAhead - this.#ceilings[priority];
    if (lastToExpire < 0) return this.#pauseLeftMs(now);
    const freeAt = (this.#sentAt[lastToExpire] ?? now) + this.windowMs + TRAVEL_MARGIN_MS;
    return Math.max(freeAt - now, this.#pauseLeftMs(now));
  }

  #pauseLeftMs(now: number): number {
    return Math.max(0, this.#pause.from + this.#pause.forMs - now);
  }

  /** Forgets what has left the window, and returns the time. */
  #expire(): number {
    const now = this.#clock.now();
    // A clock that is set back must not hold calls up for as long as it jumped.
    if ((this.#sentAt.at(-1) ?? now) > now) this.#sentAt = this.#sentAt.map((at) => Math.min(at, now));
    this.#pause.from = Math.min(this.#pause.from, now);
    while ((this.#sentAt[0] ?? now) <= now - this.windowMs - TRAVEL_MARGIN_MS) this.#sentAt.shift();
    return now;
  }
}
