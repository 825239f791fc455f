/**
 * Once the price passes a position's own stop or target, that part has very likely gone, whether or not its fill has
 * been heard. It is valued at the order's price until the fill arrives, or a read shows it still held.
 */
import type { AccountEventOf } from '../account/account-event.js';
import { isExitOf, unfilledSize } from '../account/holdings.js';
import type { Order, Trade } from '../account/records.js';
import type { AccountState, PassedExit, Position } from '../account/state.js';
import { kept, mapped } from '../lists.js';
import { LIST_LAG_MS } from './lagging-lists.js';
import { priced } from './marks.js';

/** A read that is sent sooner after the price has passed an exit may not show its fill yet. */
export const FILL_LISTED_MS = 500;
/** A position that may have gone is closed on its own mark when no read has answered for this long. */
export const READ_PATIENCE_MS = 2_000;

/** The order's price, if a move between two marks has filled it. A stop-limit, or a target only touched, may not fill. */
function priceIfPassed(order: Order, direction: number, from: number, to: number): number | null {
  const { type, stopPrice, limitPrice } = order;
  if (type === 'limit' && limitPrice !== null)
    return (limitPrice - from) * direction >= 0 && (to - limitPrice) * direction > 0 ? limitPrice : null;
  if ((type === 'stop' || type === 'trailing_stop') && stopPrice !== null)
    return (from - stopPrice) * direction > 0 && (stopPrice - to) * direction >= 0 ? stopPrice : null;
  return null;
}

function withExits(position: Position, passedExits: readonly PassedExit[]): Position {
  return priced({ ...position, passedExits }, position.prices);
}

/** The position after a quote, with the exits that the move from its earlier mark has passed. */
export function withExitsPassed(
  state: AccountState,
  before: Position,
  after: Position,
  at: number,
): Position {
  if (after.mark === null) return after;
  const from = before.lastMark ?? before.averagePrice;
  const known = after.passedExits ?? [];
  const passed: PassedExit[] = [];
  for (const order of state.orders) {
    if (order.status !== 'open' || !isExitOf(order, after)) continue;
    const price = priceIfPassed(order, Math.sign(after.size), from, after.mark);
    if (price === null || known.some(({ orderId }) => orderId === order.id)) continue;
    passed.push({ orderId: order.id, price, size: unfilledSize(order), at });
  }
  if (passed.length === 0) return after;
  passed.sort((a, b) => Math.abs(a.price - from) - Math.abs(b.price - from));
  return withExits(after, [...known, ...passed]);
}

/** The position's passed exits, less what the trade has filled. */
export function passedExitsAfter({ passedExits = [] }: Position, trade: Trade): readonly PassedExit[] {
  return passedExits
    .map((exit) => (exit.orderId === trade.orderId ? { ...exit, size: exit.size - trade.size } : exit))
    .filter(({ size }) => size > 0);
}

/** Lets the mark count again where the read shows that a passed exit has left the position held. */
export function withStillHeld(state: AccountState, event: AccountEventOf<'account.read'>): AccountState {
  const isInDoubt = ({ orderId, at }: PassedExit): boolean => {
    // An order that has left its list has more likely filled than not, and the other lists may lag.
    const isListed = event.openOrders.rows.some(({ id }) => id === orderId);
    return at <= state.now && event.read.at - at < (isListed ? FILL_LISTED_MS : LIST_LAG_MS);
  };
  const positions = mapped(state.positions, (position) => {
    const { passedExits, contractId } = position;
    if (!passedExits || !event.positions.rows.some((row) => row.contractId === contractId)) return position;
    const left = kept(passedExits, isInDoubt);
    return left === passedExits ? position : withExits(position, left);
  });
  return positions === state.positions ? state : { ...state, positions };
}

/** When the price passed the oldest exit whose outcome is not known. */
export function passedExitSince(positions: readonly Position[]): number | null {
  let since: number | null = null;
  for (const { passedExits } of positions) {
    const at = passedExits?.[0]?.at;
    if (at !== undefined && (since === null || at < since)) since = at;
  }
  return since;
}
