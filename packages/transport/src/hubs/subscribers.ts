import type { Clock } from '@riskrail/core';
import type { Diagnostics } from '../api/diagnostics.js';
import type { Stop } from '../timing/waiting.js';

export type Listener<Value> = (value: Value) => void;

/** Listeners that cannot harm each other by throwing, or by coming and going during an event. */
export class Subscribers<Value> {
  readonly #diagnostics: Diagnostics;
  /** Replaced on each change, so that `emit` need not copy it. */
  #entries: readonly { listener: Listener<Value> | null }[] = [];

  constructor(diagnostics: Diagnostics) {
    this.#diagnostics = diagnostics;
  }

  get size(): number {
    return this.#entries.length;
  }

  add(listener: Listener<Value>): Stop {
    if (typeof listener !== 'function') throw new TypeError('A listener must be a function.');
    const entry: { listener: Listener<Value> | null } = { listener };
    this.#entries = [...this.#entries, entry];
    return () => {
      entry.listener = null;
      this.#entries = this.#entries.filter((other) => other !== entry);
    };
  }

  emit(value: Value): void {
    for (const { listener } of this.#entries) {
      if (listener) this.#diagnostics.notify(listener, value);
    }
  }
}

export interface Throttle {
  trigger(): void;
  stop: Stop;
}

/** Runs at once, then at most once per interval. The last trigger is never lost. */
export function throttle(clock: Clock, intervalMs: number, run: () => void): Throttle {
  if (intervalMs === 0) return { trigger: run, stop: () => {} };
  let cancelRest: Stop | null = null;
  let due = false;
  const trigger = (): void => {
    due = cancelRest !== null;
    if (due) return;
    cancelRest = clock.after(intervalMs, () => {
      cancelRest = null;
      if (due) trigger();
    });
    run();
  };
  return { trigger, stop: () => cancelRest?.() };
}
