/** The warning before a session's close flattens a position. */
import { type AccountState, describeDuration, symbolIn, timeOfDay, zoneName } from '@riskrail/core';
import type { Session } from './session-state.js';

const NOTICE_MS = 5 * 60_000;

/** The soonest close within five minutes that would flatten a position, or null. */
export function closeAhead(state: AccountState, session: Session): number | null {
  if (session.until - state.now > NOTICE_MS) return null;
  const closes = state.positions
    .map(({ contractId }) => session.spellOf(symbolIn(state, contractId)))
    .filter(({ why, until, isEndless }) => why === null && !isEndless && until - state.now <= NOTICE_MS)
    .map(({ until }) => until);
  return closes.length === 0 ? null : Math.min(...closes);
}

export function closingWarning(state: AccountState, session: Session, closesAt: number): string {
  const symbols = state.positions
    .map(({ contractId }) => symbolIn(state, contractId))
    .filter((symbol) => session.spellOf(symbol).until === closesAt);
  const { timezone } = state.schedule;
  const when = `${timeOfDay(closesAt, timezone).slice(0, 5)} ${zoneName(timezone)}`;
  const left = describeDuration(closesAt - state.now);
  return `The session closes in ${left}, at ${when}, and ${[...new Set(symbols)].join(', ')} must be flat by then`;
}
