import type { Broker } from '@riskrail/core';

const LIVE_STEP_MS = 1_000;

/** How often the time is told: each second, or once a bar in a backtest. */
export function stepMsOf({ stepMs = LIVE_STEP_MS }: Broker): number {
  return stepMs > LIVE_STEP_MS ? stepMs : LIVE_STEP_MS;
}

export function isBacktest(broker: Broker): boolean {
  return stepMsOf(broker) > LIVE_STEP_MS;
}

/** A span that is meant for a live broker, stretched to as many of this broker's steps. */
export function inSteps(liveMs: number, broker: Broker): number {
  return (liveMs / LIVE_STEP_MS) * stepMsOf(broker);
}
