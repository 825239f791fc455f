import type { Clock } from '@riskrail/core';

const POLL_MS = 400;

/**
 * Calls `changed` when what `read` gives has changed and then held still for one poll, so that a save in progress is
 * never taken for the file. It polls because file events get lost on rename-saves, synced folders and network drives.
 * The first steady reading counts as a change. Returns a function that stops it.
 */
export function watchContent(
  clock: Clock,
  read: () => Promise<string>,
  changed: () => Promise<void>,
): () => void {
  let reported: string | null = null;
  let previous: string | null = null;
  let stopped = false;

  async function poll(): Promise<void> {
    const current = await read();
    const settled = current === previous && current !== reported;
    previous = current;
    if (settled && !stopped) {
      reported = current;
      await changed();
    }
    if (!stopped) cancel = clock.after(POLL_MS, poll);
  }

  let cancel = clock.after(POLL_MS, poll);
  return () => {
    stopped = true;
    cancel();
  };
}
