import type { Clock } from '@riskrail/core';

/** Ends a subscription or a wait. Calling it again does nothing. */
export type Stop = () => void;

/** What may cut a call short: its owner's shutdown, and the caller's own signal. */
export type Signals = readonly AbortSignal[];

export const isAborted = (signals: Signals): boolean => signals.some((signal) => signal.aborted);

/** `AbortSignal.any` would do, but on Node 20 it leaks into a signal that lives long. */
export function onAbort(signals: Signals, callback: () => void): Stop {
  for (const signal of signals) signal.addEventListener('abort', callback);
  return () => {
    for (const signal of signals) signal.removeEventListener('abort', callback);
  };
}

/** Resolves to null as soon as a signal aborts. The work itself goes on. */
export function unlessAborted<Value>(work: Promise<Value>, signals: Signals): Promise<Value | null> {
  if (isAborted(signals)) return Promise.resolve(null);
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signals, () => {
      stopListening();
      resolve(null);
    });
    work.then(resolve, reject).finally(stopListening);
  });
}

/** Waits out the delay, or until a signal aborts. */
export async function pause(clock: Clock, delayMs: number, signals: Signals): Promise<void> {
  let cancel: Stop = () => {};
  const elapsed = new Promise<void>((resolve) => {
    cancel = clock.after(delayMs, resolve);
  });
  await unlessAborted(elapsed, signals);
  cancel();
}

export function every(clock: Clock, intervalMs: number, callback: () => void): Stop {
  const tick = (): void => {
    cancel = clock.after(intervalMs, tick);
    callback();
  };
  let cancel = clock.after(intervalMs, tick);
  return () => cancel();
}

/** Joins several stops into one that runs once. */
export function stopAll(...stops: Stop[]): Stop {
  return () => {
    for (const stop of stops.splice(0)) stop();
  };
}
