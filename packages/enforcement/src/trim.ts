import {
  type AccountState,
  isOwnCover,
  isStop,
  type Order,
  type Position,
  totalUnfilled,
  unfilledSize,
} from '@riskrail/core';
import type { Command, Purpose } from './command.js';

/** It outlived an earlier position and is being cancelled, so no other exit gives way to it. */
export function isLeftover(state: AccountState, order: Order): boolean {
  return state.tasks.some((task) => task.type === 'cancel' && task.leftover && task.orderId === order.id);
}

/** How far the price must move, from any fixed point, before the order fills. */
function distanceOf(order: Order, position: Position): number {
  const direction = Math.sign(position.size);
  return isStop(order) ? -direction * (order.stopPrice ?? 0) : direction * (order.limitPrice ?? 0);
}

/**
 * Cuts a position's stops, or its targets, down to `size` in all. Those that are `leaving` already go first, so that
 * the rest cannot follow them. Then come those not yet working, which may be rejected, then Riskrail's own,
 * then the farthest.
 */
export function trimmed(
  orders: readonly Order[],
  size: number,
  position: Position,
  fields: { readonly purpose: Purpose; readonly routine: boolean },
  leaving: readonly number[] = [],
): Command[] {
  const firstToGo = orders.toSorted(
    (a, b) =>
      Number(leaving.includes(b.id)) - Number(leaving.includes(a.id)) ||
      Number(b.status !== 'open') - Number(a.status !== 'open') ||
      Number(isOwnCover(b)) - Number(isOwnCover(a)) ||
      distanceOf(b, position) - distanceOf(a, position) ||
      b.id - a.id,
  );
  const commands: Command[] = [];
  let excess = totalUnfilled(orders) - size;
  for (const order of firstToGo) {
    if (excess <= 0) break;
    if (excess >= unfilledSize(order)) commands.push({ type: 'cancel', order, ...fields });
    else commands.push({ type: 'modify', order, change: { size: order.size - excess }, ...fields });
    excess -= unfilledSize(order);
  }
  return commands;
}
