import type { Context } from '../guard/context.js';
import type { Poller } from './poller.js';
import type { Roster } from './roster.js';

const TICK_MS = 1_000;
/** A tick this far off its time means that the machine slept, or that its clock was changed. */
const CLOCK_JUMP_MS = 3_000;

/** Tells every account the time once a second. Returns the function that stops it. */
export function startTicking({ clock, reporter }: Context, roster: Roster, poller: Poller): () => void {
  let cancel = (): void => {};

  function tick(dueAt: number): void {
    const now = clock.now();
    // On the second, so that a session that ends at 15:00:00 is closed then.
    const nextAt = now - (now % TICK_MS) + TICK_MS;
    cancel = clock.after(nextAt - now, () => tick(nextAt));
    if (Math.abs(now - dueAt) < CLOCK_JUMP_MS) {
      // A timer can fire a millisecond early. The one just set is then the real tick.
      if (now >= dueAt) roster.tick(now);
      return;
    }
    const jump = `${Math.round(Math.abs(now - dueAt) / 1000)} s ${now > dueAt ? 'forward' : 'back'}`;
    const message = `The clock jumped ${jump}, as after a sleep. Reading every account again.`;
    reporter.anomaly('warning', 'clock_jump', message);
    roster.feeds.dropMarks();
    roster.tick(now);
    poller.reconcile();
  }

  tick(clock.now());
  return () => cancel();
}
