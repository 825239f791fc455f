import type { RiskEvent } from '../account/risk-event.js';
import type { AccountState } from '../account/state.js';

/** It lasts while its rule asks, and its end is known beforehand, as with trading hours. */
function followsClock(lock: { readonly standing?: boolean; readonly until: number | null }): boolean {
  return lock.standing === true && lock.until !== null;
}

function tellsOfScheduledLock(event: RiskEvent, state: AccountState): boolean {
  if (event.type === 'rule.violated')
    return event.goals.length > 0 && event.goals.every((goal) => goal.type === 'lock' && followsClock(goal));
  if (event.type !== 'lock.started') return false;
  return state.locks.every((lock) => lock.rule !== event.rule || followsClock(lock));
}

/** A lock that follows the clock and closes nothing is only information: it comes every day. */
export function withScheduledLocksAsInfo(events: RiskEvent[], state: AccountState): RiskEvent[] {
  if (state.positions.length > 0 || state.orders.length > 0) return events;
  return events.map((event) => (tellsOfScheduledLock(event, state) ? { ...event, severity: 'info' } : event));
}
