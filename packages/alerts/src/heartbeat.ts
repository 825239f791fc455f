import type { Clock, Logger } from '@riskrail/core';
import type { HeartbeatOptions } from './options.js';
import { request } from './request.js';
import { withinDeadline } from './time-limit.js';

const EVERY_MS = 60_000;
/** After a ping that was skipped or lost, so that a short break does not cost a whole interval. */
const AGAIN_MS = 5000;

export interface HeartbeatSetup {
  readonly clock: Clock;
  readonly logger: Logger;
  /** Asked before each ping. */
  readonly isProtected: () => boolean;
}

/** Pings the address each minute while protection is up. Returns a function that stops it. */
export function startHeartbeat(
  { url }: HeartbeatOptions,
  { clock, logger, isProtected }: HeartbeatSetup,
): () => void {
  const stop = new AbortController();
  let failing = false;
  let cancel = clock.after(0, beat);

  async function ping(): Promise<boolean> {
    const failure = await withinDeadline((signal) => request({ url }, signal), clock, stop.signal);
    if (failure && !failing && !stop.signal.aborted)
      logger.warn({}, `The heartbeat failed: ${failure.message}`);
    failing = failure !== null;
    return !failure?.temporary;
  }

  async function beat(): Promise<void> {
    const answered = isProtected() && (await ping());
    if (!stop.signal.aborted) cancel = clock.after(answered ? EVERY_MS : AGAIN_MS, beat);
  }

  return () => {
    stop.abort();
    cancel();
  };
}
