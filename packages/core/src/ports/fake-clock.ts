import type { Clock } from './clock.js';

/** A clock that moves only when told to. */
export interface FakeClock extends Clock {
  /** Moves forward and runs the timers that fall due, in order. Promises settle after each one. */
  advance(ms: number): Promise<void>;
  /** Changes the time of day and leaves the timers' delays alone, as a sleep or a clock correction does. */
  jump(ms: number): void;
  /** How many timers are waiting. */
  pending(): number;
}

interface Timer {
  readonly dueMs: number;
  readonly callback: () => void;
}

/** Resolves once every promise that can settle without I/O has. */
function settled(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') setImmediate(resolve);
    else setTimeout(resolve, 0);
  });
}

/** @param start an ISO time or epoch milliseconds */
export function fakeClock(start: string | number): FakeClock {
  let originMs = new Date(start).getTime();
  if (Number.isNaN(originMs))
    throw new TypeError(`"${start}" is not a time; use one like 2026-11-02T15:00:00Z`);
  let elapsedMs = 0;
  const timers: Timer[] = [];

  return {
    now: () => originMs + elapsedMs,
    after(delayMs, callback) {
      const timer = { dueMs: elapsedMs + Math.max(0, Math.ceil(delayMs)), callback };
      timers.splice(timers.findLastIndex((other) => other.dueMs <= timer.dueMs) + 1, 0, timer);
      return () => {
        const index = timers.indexOf(timer);
        if (index >= 0) timers.splice(index, 1);
      };
    },
    async advance(ms) {
      const endMs = elapsedMs + ms;
      await settled();
      for (let next = timers[0]; next && next.dueMs <= endMs; next = timers[0]) {
        timers.shift();
        elapsedMs = Math.max(elapsedMs, next.dueMs);
        next.callback();
        await settled();
      }
      elapsedMs = Math.max(elapsedMs, endMs);
    },
    jump(ms) {
      originMs += ms;
    },
    pending: () => timers.length,
  };
}
