import {
  type Account,
  addMoney,
  type BrokerEvent,
  type Clock,
  type Instrument,
  type Order,
  type OrderRequest,
  type PositionRow,
  signOf,
  type Trade,
  ticksToPrice,
} from '@riskrail/core';
import type { PaperAccount } from './options.js';

/** What the books of one broker share. */
export interface House {
  readonly clock: Clock;
  readonly fee: number;
  nextId(): number;
  tell(accountId: number, event: BrokerEvent): void;
}

type Bracket = Pick<OrderRequest, 'stopLossTicks' | 'takeProfitTicks'>;

/** One account's records. It tells of every row that changes. */
export class Book {
  readonly positions = new Map<string, PositionRow>();
  readonly working = new Map<number, Order>();
  /** Every order in its latest state, and every trade, oldest first. */
  readonly orders = new Map<number, Order>();
  readonly trades: Trade[] = [];
  account: Account & PaperAccount;
  readonly #house: House;
  readonly #brackets = new Map<number, Bracket>();

  constructor(account: PaperAccount, house: House) {
    this.account = { ...account, canTrade: true, isVisible: true };
    this.#house = house;
  }

  /** A market order is left for the caller to fill. */
  place(request: OrderRequest, more: Partial<Order> = {}): Order {
    const { accountId, contractId, type, side, size, stopLossTicks, takeProfitTicks } = request;
    const order: Order = {
      id: more.id ?? this.#house.nextId(),
      accountId,
      contractId,
      status: type === 'market' ? 'pending' : 'open',
      type,
      side,
      size,
      filledSize: 0,
      limitPrice: type === 'limit' ? (request.limitPrice ?? null) : null,
      stopPrice: type === 'stop' ? (request.stopPrice ?? null) : null,
      tag: request.tag ?? null,
      parentOrderId: null,
      linkedOrderId: null,
      createdAt: this.#house.clock.now(),
      ...more,
    };
    if (stopLossTicks || takeProfitTicks) this.#brackets.set(order.id, { stopLossTicks, takeProfitTicks });
    this.update(order);
    return order;
  }

  update(order: Order): void {
    this.orders.set(order.id, order);
    if (order.status === 'open') this.working.set(order.id, order);
    else this.working.delete(order.id);
    this.#tell({ type: 'order', order });
  }

  cancel(order: Order): void {
    this.#brackets.delete(order.id);
    this.update({ ...order, status: 'cancelled' });
  }

  /** A fill through flat closes one position and opens another. */
  fill(order: Order, price: number, instrument: Instrument): void {
    this.update({ ...order, status: 'filled', filledSize: order.size });
    const held = this.positions.get(order.contractId);
    const closes = held && held.size * signOf(order.side) < 0 ? Math.min(order.size, Math.abs(held.size)) : 0;
    if (held && closes > 0) {
      const ticks = ((price - held.averagePrice) / instrument.tickSize) * Math.sign(held.size) * closes;
      this.#trade(order, closes, price, addMoney(ticks * instrument.tickValue, 0));
      this.#hold({ ...held, size: held.size + signOf(order.side) * closes });
    }
    if (order.size > closes) this.#open(order, order.size - closes, price);
    this.#tell({ type: 'account', account: this.account });

    const mate = this.working.get(order.linkedOrderId ?? 0);
    if (mate) this.cancel(mate);
    this.#placeBracket(order, price, instrument);
  }

  #open(order: Order, size: number, price: number): void {
    const { accountId, contractId, side } = order;
    const { clock, nextId } = this.#house;
    const flat = { id: nextId(), accountId, contractId, size: 0, averagePrice: 0, openedAt: clock.now() };
    const held = this.positions.get(contractId) ?? flat;
    const total = Math.abs(held.size) + size;
    const averagePrice = (held.averagePrice * Math.abs(held.size) + price * size) / total;
    this.#trade(order, size, price, null);
    this.#hold({ ...held, size: total * signOf(side), averagePrice });
  }

  #trade(order: Order, size: number, price: number, profitAndLoss: number | null): void {
    const { id: orderId, accountId, contractId, side } = order;
    const { clock, fee, nextId } = this.#house;
    const costs = { fees: addMoney(fee * size, 0), commissions: 0 };
    const fill = { orderId, side, size, price, profitAndLoss, voided: false, at: clock.now() };
    const trade = { id: nextId(), accountId, contractId, ...fill, ...costs };
    this.trades.push(trade);
    const result = addMoney(profitAndLoss ?? 0, -costs.fees);
    this.account = { ...this.account, balance: addMoney(this.account.balance, result) };
    this.#tell({ type: 'trade', trade });
  }

  #hold(position: PositionRow): void {
    if (position.size === 0) this.positions.delete(position.contractId);
    else this.positions.set(position.contractId, position);
    this.#tell({ type: 'position', position });
  }

  #placeBracket(entry: Order, price: number, { tickSize }: Instrument): void {
    const { stopLossTicks, takeProfitTicks } = this.#brackets.get(entry.id) ?? {};
    if (!this.#brackets.delete(entry.id)) return;
    const { id: parentOrderId, accountId, contractId, size } = entry;
    const exit = { accountId, contractId, size, side: entry.side === 'buy' ? 'sell' : 'buy' } as const;
    const away = (ticks: number): number =>
      ticksToPrice(Math.round(price / tickSize) + ticks * signOf(entry.side), tickSize);
    const [stopId, targetId] = [this.#house.nextId(), this.#house.nextId()];
    if (stopLossTicks) {
      const links = { id: stopId, parentOrderId, linkedOrderId: takeProfitTicks ? targetId : null };
      this.place({ ...exit, type: 'stop', stopPrice: away(-stopLossTicks) }, links);
    }
    if (takeProfitTicks) {
      const links = { id: targetId, parentOrderId, linkedOrderId: stopLossTicks ? stopId : null };
      this.place({ ...exit, type: 'limit', limitPrice: away(takeProfitTicks) }, links);
    }
  }

  #tell(event: BrokerEvent): void {
    this.#house.tell(this.account.id, event);
  }
}
