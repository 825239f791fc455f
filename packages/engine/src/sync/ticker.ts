import type { Context } from '../guard/context.js';
import { stepMsOf } from '../time/step.js';

/** A tick this far off its time means that the machine slept, or that its clock was changed. */
const CLOCK_JUMP_MS = 3_000;

interface TickListener {
  onTick(now: number): void;
  /** In place of `onTick`. */
  onJump(now: number): void;
}

/** Tells the time once a second, or once a bar. Returns the function that stops it. */
export function startTicking(
  { broker, clock, hostClock, reporter }: Context,
  listener: TickListener,
): () => void {
  const stepMs = stepMsOf(broker);
  let cancel = (): void => {};

  function tick(dueAt: number, dueByHost: number): void {
    const now = clock.now();
    const hostNow = hostClock.now();
    // On the second, so that a session that ends at 15:00:00 is closed then.
    const waitMs = stepMs - (now % stepMs);
    cancel = clock.after(waitMs, () => tick(now + waitMs, hostNow + waitMs));
    const lateMs = hostNow - dueByHost;
    if (Math.abs(lateMs) < CLOCK_JUMP_MS) {
      // A timer can fire a millisecond early. The one just set is then the real tick.
      if (now >= dueAt) listener.onTick(now);
      return;
    }
    const jump = `${Math.round(Math.abs(lateMs) / 1000)} s ${lateMs > 0 ? 'forward' : 'back'}`;
    const message = `The clock jumped ${jump}, as after a sleep. Reading every account again.`;
    reporter.anomaly('warning', 'clock_jump', message);
    listener.onJump(now);
  }

  tick(clock.now(), hostClock.now());
  return () => cancel();
}
