import { setTimeout } from 'node:timers/promises';

/** Windows sends SIGBREAK on Ctrl-Break. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGBREAK'] as const;

/** npm and npx pass Ctrl-C on to a child that has already had it from the terminal. */
const ECHO_MS = 500;

/** Aborts when the user or the system asks the process to end. Asking again ends it at once, with exit code 1. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let askedAt = 0;
  const onSignal = (): void => {
    if (!controller.signal.aborted) {
      askedAt = performance.now();
      controller.abort();
    } else if (performance.now() - askedAt > ECHO_MS) {
      process.exit(1);
    }
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  // The terminal has closed. Output that goes elsewhere, as under nohup, means that the process is to outlive it.
  process.on('SIGHUP', process.stdout.isTTY || process.platform === 'win32' ? onSignal : () => {});
  return controller.signal;
}

/** Resolves once the signal has aborted, which may be already. */
export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}

/** Waits for the time, or less if the signal aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await setTimeout(ms, undefined, { signal }).catch(() => {});
}
