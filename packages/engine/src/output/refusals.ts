import { type Clock, type RiskEvent, refusalKey } from '@riskrail/core';

const FOLD_MS = 60_000;
const MAX_STREAKS = 200;

type Refused = RiskEvent<'order.refused'>;

/** Refusals that are alike, with no quiet minute between them. */
interface Streak {
  latest: Refused;
  stored: Refused;
  cancel: () => void;
}

/** Counts repeated refusals, and stores the first at once and then the latest each minute, so that a loop fills no disk. */
export class Refusals {
  readonly #clock: Clock;
  readonly #store: (event: Refused) => void;
  readonly #streaks = new Map<string, Streak>();
  #closed = false;

  constructor(clock: Clock, store: (event: Refused) => void) {
    this.#clock = clock;
    this.#store = store;
  }

  /** Returns the event with its count. */
  add(event: Refused): Refused {
    if (this.#closed) return event;
    const key = refusalKey(event);
    const earlier = this.#streaks.get(key);
    if (earlier) {
      earlier.latest = { ...event, count: earlier.latest.count + 1 };
      return earlier.latest;
    }
    const [oldest] = this.#streaks;
    if (oldest && this.#streaks.size >= MAX_STREAKS) this.#end(...oldest);
    const streak = { latest: event, stored: event, cancel: (): void => {} };
    this.#streaks.set(key, streak);
    this.#store(event);
    this.#wait(key, streak);
    return event;
  }

  /** Stores what is held back, and sets no more timers. */
  close(): void {
    this.#closed = true;
    for (const [key, streak] of this.#streaks) this.#end(key, streak);
  }

  #wait(key: string, streak: Streak): void {
    streak.cancel = this.#clock.after(FOLD_MS, () => {
      if (streak.latest === streak.stored) return this.#end(key, streak);
      streak.stored = streak.latest;
      this.#store(streak.latest);
      this.#wait(key, streak);
    });
  }

  #end(key: string, streak: Streak): void {
    streak.cancel();
    this.#streaks.delete(key);
    if (streak.latest !== streak.stored) this.#store(streak.latest);
  }
}
