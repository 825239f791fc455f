import type { Broker } from './broker.js';
import { type Clock, systemClock } from './clock.js';

/** The clock that locks and waits follow. */
export interface JudgingClock extends Clock {
  /** `awaited`: the gateway has not been heard yet, so `now` is this computer's time, and must end nothing. */
  source(): 'host' | 'gateway' | 'awaited';
}

/** The gateway's time in place of the system's, which the trader can set. An injected clock is obeyed as it is. */
export function judgingClock(host: Clock, broker: Pick<Broker, 'now'>): JudgingClock {
  const after: Clock['after'] = (delayMs, callback) => host.after(delayMs, callback);
  const gatewayNow = host === systemClock ? broker.now?.bind(broker) : undefined;
  if (!gatewayNow) return { now: () => host.now(), after, source: () => 'host' };
  return {
    now: () => gatewayNow() ?? host.now(),
    after,
    source: () => (gatewayNow() === null ? 'awaited' : 'gateway'),
  };
}
