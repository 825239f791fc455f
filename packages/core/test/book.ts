import type { Clock, Order, OrderStatus, PositionRow, Trade } from '../src/index.js';

export const MNQ = 'CON.F.US.MNQ.Z26';
export const ES = 'CON.F.US.EP.Z26';

export type Row =
  | { type: 'order.updated'; order: Order }
  | { type: 'trade.executed'; trade: Trade }
  | { type: 'position.updated'; position: PositionRow };

interface Holding {
  id: number;
  openedAt: number;
  /** One entry price for each contract held, oldest first. */
  lots: number[];
  direction: number;
}

/** What the gateway knows of one account. Each change returns the rows that its hub would send. */
export class Book {
  readonly orders = new Map<number, Order>();
  readonly trades: Trade[] = [];
  /** Dollars for each contract and side. */
  fee = 0;
  readonly #holdings = new Map<string, Holding>();
  #lastId = 3_000_000_000;

  constructor(readonly clock: Clock) {}

  sizeOf(contractId: string) {
    const holding = this.#holdings.get(contractId);
    return holding ? holding.direction * holding.lots.length : 0;
  }

  order(id: number) {
    return this.orders.get(id) as Order;
  }

  /** Adds an order. A negative size sells. */
  place(contractId: string, size: number, fields: Partial<Order> = {}): Order {
    const order: Order = {
      id: ++this.#lastId,
      accountId: 101,
      contractId,
      status: 'open',
      type: fields.stopPrice ? 'stop' : fields.limitPrice ? 'limit' : 'market',
      side: size > 0 ? 'buy' : 'sell',
      size: Math.abs(size),
      filledSize: 0,
      limitPrice: null,
      stopPrice: null,
      tag: null,
      parentOrderId: null,
      linkedOrderId: null,
      createdAt: this.clock.now(),
      ...fields,
    };
    this.orders.set(order.id, order);
    return order;
  }

  change({ id }: { id: number }, fields: Partial<Order>): Row {
    const order = { ...this.order(id), ...fields };
    this.orders.set(id, order);
    return { type: 'order.updated', order };
  }

  /** A market order, filled whole. */
  trade(contractId: string, size: number, price: number) {
    return this.fill(this.place(contractId, size), price);
  }

  /** The rows are the order's, a trade for what closes, a trade for what opens, and the position's. */
  fill({ id }: { id: number }, price: number, size?: number): Row[] {
    const order = this.order(id);
    const { contractId } = order;
    const filling = size ?? order.size - order.filledSize;
    const direction = order.side === 'buy' ? 1 : -1;
    const holding = this.#holdings.get(contractId) ?? {
      id: ++this.#lastId,
      openedAt: this.clock.now(),
      lots: [],
      direction,
    };
    const closed = holding.direction === direction ? [] : holding.lots.splice(0, filling);
    const opened = filling - closed.length;
    const points = closed.reduce((sum, entry) => sum + (entry - price) * direction, 0);

    const trades: Row[] = [];
    const dollarsPerPoint = contractId === ES ? 50 : 2;
    if (closed.length > 0) trades.push(this.#record(order, closed.length, price, points * dollarsPerPoint));
    if (opened > 0) {
      trades.push(this.#record(order, opened, price, null));
      holding.lots.push(...Array(opened).fill(price));
      holding.direction = direction;
    }
    if (holding.lots.length === 0) this.#holdings.delete(contractId);
    else this.#holdings.set(contractId, holding);

    const filledSize = order.filledSize + filling;
    const status: OrderStatus = filledSize === order.size ? 'filled' : 'open';
    const position = positionRow(contractId, holding);
    return [this.change(order, { filledSize, status }), ...trades, { type: 'position.updated', position }];
  }

  /** What a full read would find now. */
  lists() {
    const positions = [...this.#holdings].map(([contractId, holding]) => positionRow(contractId, holding));
    return {
      positions: all(positions),
      openOrders: all([...this.orders.values()].filter((order) => order.status === 'open')),
      trades: all(this.trades.toReversed()),
    };
  }

  #record({ id: orderId, contractId, side }: Order, size: number, price: number, result: number | null): Row {
    const trade: Trade = {
      id: ++this.#lastId,
      accountId: 101,
      contractId,
      orderId,
      side,
      size,
      price,
      profitAndLoss: result,
      fees: this.fee * size,
      commissions: 0,
      voided: false,
      at: this.clock.now(),
    };
    this.trades.push(trade);
    return { type: 'trade.executed', trade };
  }
}

export function all<Item>(rows: Item[]) {
  return { rows, complete: true };
}

function positionRow(contractId: string, { id, openedAt, lots, direction }: Holding): PositionRow {
  const averagePrice = lots.reduce((sum, price) => sum + price, 0) / Math.max(1, lots.length);
  return { id, accountId: 101, contractId, size: direction * lots.length || 0, averagePrice, openedAt };
}
