/** Which orders are a position's exits, said apart from the product's own module for that. */

/** What the venue's orders and the process's have in common. */
export interface AnyOrder {
  readonly id: number;
  readonly status: string;
  readonly type: string;
  readonly side: 'buy' | 'sell';
  readonly size: number;
  readonly filledSize: number;
  readonly stopPrice: number | null;
  readonly limitPrice: number | null;
}

export const isStop = (order: AnyOrder): boolean => order.stopPrice !== null;

export function unfilled(orders: readonly AnyOrder[]): number {
  return orders.reduce((sum, order) => sum + order.size - order.filledSize, 0);
}

/** The resting orders on the other side of a position of this signed size. */
export function opposing<Order extends AnyOrder>(orders: readonly Order[], size: number): Order[] {
  const side = size > 0 ? 'sell' : 'buy';
  if (size === 0) return [];
  return orders.filter((order) => order.status === 'open' && order.type !== 'market' && order.side === side);
}

/** Stops and targets each count from the nearest, up to the position's size. The last to count may be needed in part. */
export function exitsOf<Order extends AnyOrder>(orders: readonly Order[], size: number) {
  const exits = { whole: [] as Order[], partly: [] as Order[] };
  const distanceOf = ({ stopPrice, limitPrice }: Order) => size * (limitPrice ?? -(stopPrice ?? 0));
  const nearestFirst = opposing(orders, size).sort((a, b) => distanceOf(a) - distanceOf(b) || a.id - b.id);
  for (const kind of [nearestFirst.filter(isStop), nearestFirst.filter((order) => !isStop(order))]) {
    let room = Math.abs(size);
    for (const order of kind) {
      if (room > 0) exits[unfilled([order]) <= room ? 'whole' : 'partly'].push(order);
      room -= unfilled([order]);
    }
  }
  return exits;
}

/** The kinds of order, stops or targets, that add up to more than a position of this signed size. */
export function oversized<Order extends AnyOrder>(orders: readonly Order[], size: number): Order[] {
  const kinds = [orders.filter(isStop), orders.filter((order) => !isStop(order))];
  return kinds.filter((kind) => unfilled(kind) > Math.abs(size)).flat();
}
