import { type AccountEvent, type AccountState, type Position, plannedSize } from '@riskrail/core';
import { oneOf } from '../options/words.js';

export const sizeEnforcement = oneOf(['reduce_to_limit', 'close_all']).default('reduce_to_limit');

/**
 * The contracts that count against a limit. Those already being closed do not, or they would be taken off twice; but
 * they make no room for a new order until they are gone.
 */
export function sizeToJudge(event: AccountEvent, state: AccountState, position: Position): number {
  return event.type === 'order.proposed' ? Math.abs(position.size) : plannedSize(state, position);
}

/** Tells a position from every other that the account has held. */
export function positionKey(position: Position): string {
  return `${position.contractId} ${position.id} ${position.size > 0 ? 'long' : 'short'} ${position.openedAt}`;
}

/** Such as "long 2 MNQ". */
export function holding(position: Pick<Position, 'size' | 'symbol'>): string {
  return `${position.size > 0 ? 'long' : 'short'} ${Math.abs(position.size)} ${position.symbol}`;
}
