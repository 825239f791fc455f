import type { Position } from '@riskrail/core';
import { oneOf } from '../options/words.js';

export const sizeEnforcement = oneOf(['reduce_to_limit', 'close_all']).default('reduce_to_limit');

/** Tells a position from every other that the account has held. */
export function positionKey(position: Position): string {
  return `${position.contractId} ${position.id} ${position.size > 0 ? 'long' : 'short'} ${position.openedAt}`;
}

/** Such as "long 2 MNQ". */
export function holding(position: Pick<Position, 'size' | 'symbol'>): string {
  return `${position.size > 0 ? 'long' : 'short'} ${Math.abs(position.size)} ${position.symbol}`;
}
