import { type Clock, systemClock } from '@riskrail/core';

export const TIMED_OUT = Symbol('timed out');

/** The promise's value, or `TIMED_OUT` when the time runs out first. The work itself goes on. */
export async function within<Value>(
  clock: Clock,
  timeoutMs: number,
  work: Promise<Value>,
): Promise<Value | typeof TIMED_OUT> {
  let cancel = (): void => {};
  const timeout = new Promise<typeof TIMED_OUT>((resolve) => {
    cancel = clock.after(timeoutMs, () => resolve(TIMED_OUT));
  });
  try {
    return await Promise.race([work, timeout]);
  } finally {
    cancel();
  }
}

/** For stopping, which must end even under an injected clock that stands still. */
export function withinEitherClock(clock: Clock, timeoutMs: number, work: Promise<unknown>): Promise<unknown> {
  let release = (): void => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  return within(systemClock, timeoutMs, within(clock, timeoutMs, Promise.race([work, released]))).finally(
    release,
  );
}
