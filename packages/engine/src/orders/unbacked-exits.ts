/** An exit may pass on the strength of a market entry that has not filled yet. If that entry fails, the exit must go. */
import {
  type AccountState,
  executionOf,
  type Goal,
  isExitOf,
  isMatched,
  type Order,
  type OrderRequest,
  OWN_ORDERS,
  positionIn,
  refOf,
} from '@riskrail/core';
import type { Guard } from '../guard/guard.js';
import { orderOf, type Reservation, tradedSize } from '../guard/reservations.js';
import { cancelOrder, modifyOrder } from './change-order.js';
import type { Counter } from './counter.js';
import { excessOf, opposite, ordersToward } from './exit-room.js';
import { pendingOrders, proposed } from './pending.js';

const REASON = 'An exit was sent behind an entry that then failed';

/** The bots' unfilled market orders without which the exit would not fit the position. */
export function entriesBehind({ state, reservations }: Guard, exit: OrderRequest): Reservation[] {
  const pending = pendingOrders(state, reservations);
  const entries = ordersToward(pending, opposite(exit), 'market');
  const without = pending.filter((each) => !entries.includes(each));
  if (excessOf(state, without, proposed(exit, state.now)) <= 0) return [];
  return entries.flatMap(({ reservation }) => reservation ?? []);
}

/** Cancels the order while it is working, and takes back what it opened if it has filled. */
function goalsAgainst(state: AccountState, order: Order): Goal[] {
  if (state.orders.includes(order)) return [{ type: 'cancel', orderId: order.id, leftover: true }];
  const opened = executionOf(state, order.id)?.opened ?? 0;
  const position = positionIn(state, order.contractId);
  if (opened === 0 || !position || isExitOf(order, position)) return [];
  return [
    { type: 'size', position: refOf(position), maxSize: Math.max(0, Math.abs(position.size) - opened) },
  ];
}

/** Leaves it to enforcement, which keeps trying, as soon as the state shows what the order has done. */
function handOver({ context, guard }: Counter, exit: Reservation): void {
  const { reservations } = guard;
  const isKnown = (): boolean => {
    const isResting = guard.state.orders.some(
      (order) => order === orderOf(guard.state, exit) && order.type !== 'market',
    );
    return isResting || (!reservations.all.has(exit) && isMatched(guard.state, exit.request.contractId));
  };
  reservations.when(isKnown, () => {
    const order = orderOf(guard.state, exit);
    const goals = order ? goalsAgainst(guard.state, order) : [];
    const action = { rule: OWN_ORDERS, kind: 'adjust', reason: REASON, goals } as const;
    if (goals.length > 0) guard.dispatch({ type: 'action.requested', at: context.clock.now(), action });
  });
  reservations.review(guard.state);
}

async function withdraw(counter: Counter, exit: Reservation): Promise<void> {
  const { state, reservations } = counter.guard;
  const pending = pendingOrders(state, reservations);
  const own = pending.find(({ reservation }) => reservation === exit);
  if (!own || own.order.type === 'market' || own.order.id < 0) return handOver(counter, exit);

  const { id, size } = own.order;
  // Older exits are counted first, so that of several that lean on one entry the later ones go.
  const older = pending.filter(({ order }, index) => index < pending.indexOf(own) || order.type === 'market');
  const excess = excessOf(state, older, own);
  if (excess <= 0 || own.isCancelled) return;
  // What still covers a position that was held before is kept.
  const sent = await (excess < own.size
    ? modifyOrder(counter, id, { size: size - excess }, 'exit')
    : cancelOrder(counter, id));
  if (sent.isErr()) handOver(counter, exit);
}

export function withdrawIfUnbacked(
  counter: Counter,
  exit: Reservation,
  entries: readonly Reservation[],
): void {
  if (entries.length === 0) return;
  const { guard, context } = counter;
  const isOver = (entry: Reservation): boolean => !guard.reservations.all.has(entry);
  const hasFailed = (entry: Reservation): boolean =>
    isOver(entry) && tradedSize(guard.state, entry.orderId, orderOf(guard.state, entry)) < entry.request.size;
  guard.reservations.when(
    () => entries.every(isOver) || entries.some(hasFailed),
    () => {
      if (!entries.some(hasFailed)) return;
      withdraw(counter, exit).catch((thrown) =>
        context.reporter.fault('the withdrawal of an exit', thrown, guard.state.id),
      );
      withdrawIfUnbacked(
        counter,
        exit,
        entries.filter((entry) => !isOver(entry)),
      );
    },
  );
}
