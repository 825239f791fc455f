import type { AccountState, Broker } from '@riskrail/core';

const LIVE_STEP_MS = 1_000;
const IDLE_STEP_MS = 15 * 60_000;

/** How often the time is told: each second, or once a bar in a backtest. */
export function stepMsOf({ stepMs = LIVE_STEP_MS }: Broker): number {
  return stepMs > LIVE_STEP_MS ? stepMs : LIVE_STEP_MS;
}

export function isBacktest(broker: Broker): boolean {
  return stepMsOf(broker) > LIVE_STEP_MS;
}

/** Most of a backtest is spent with nothing to close. Such an account hears only quarter hours, and what ends. */
export function isTickDue(state: AccountState, at: number, broker: Broker): boolean {
  const { positions, orders, tasks, locks, day } = state;
  if (!isBacktest(broker) || positions.length + orders.length + tasks.length > 0) return true;
  const hasEnded = at >= day.end || locks.some(({ until }) => until !== null && until <= at);
  return hasEnded || at % IDLE_STEP_MS < stepMsOf(broker);
}

/** A span that is meant for a live broker, stretched to as many of this broker's steps. */
export function inSteps(liveMs: number, broker: Broker): number {
  return (liveMs / LIVE_STEP_MS) * stepMsOf(broker);
}
