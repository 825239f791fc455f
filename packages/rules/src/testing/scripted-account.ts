import {
  type AccountEvent,
  addMoney,
  builtInInstrument,
  type DayResult,
  dayResultOf,
  type Instrument,
  type Order,
  type PositionRow,
  type Schedule,
  type Side,
  signOf,
  symbolOf,
  type Trade,
  tradingDayAt,
} from '@riskrail/core';
import { orderRow, TEST_ACCOUNT_ID, tradeRow } from './records.js';

const DEFAULT_PRICE_TICKS = 20_000;

/** What may differ from an ordinary fill. */
export interface FillDetails {
  /** Default: the contract's latest price. */
  readonly price?: number;
  /** The result before costs, in place of the one that the prices give. Only for a fill that closes. */
  readonly pnl?: number;
  /** Default: 0. */
  readonly fees?: number;
  /** It is another fill of the order before it. */
  readonly sameOrder?: boolean;
}

export interface Fill extends FillDetails {
  readonly contractId: string;
  readonly side: Side;
  readonly size: number;
  readonly at: number;
}

function instrumentOf(contractId: string): Instrument {
  return (
    builtInInstrument(contractId) ?? { contractId, symbol: symbolOf(contractId), tickSize: 1, tickValue: 1 }
  );
}

function netOf(trade: Trade): number {
  return addMoney(trade.profitAndLoss ?? 0, -trade.fees);
}

/** The broker's side of a test: it keeps the account's records, and gives the rows that the gateway would send. */
export class ScriptedAccount {
  readonly positions = new Map<string, PositionRow>();
  readonly orders = new Map<number, Order>();
  readonly trades: Trade[] = [];
  readonly prices = new Map<string, number>();
  #lastId = 0;

  constructor(public balance: number) {}

  sizeOf(contractId: string): number {
    return this.positions.get(contractId)?.size ?? 0;
  }

  /** A fill through flat closes one position and opens another. */
  fill(fill: Fill): AccountEvent[] {
    const { contractId, side, size } = fill;
    if (!Number.isInteger(size) || size < 1)
      throw new TypeError(`A fill's size is a whole number above 0, not ${size}`);
    const price =
      fill.price ?? this.prices.get(contractId) ?? DEFAULT_PRICE_TICKS * instrumentOf(contractId).tickSize;
    this.prices.set(contractId, price);
    const orderId = (fill.sameOrder ? this.trades.at(-1)?.orderId : undefined) ?? ++this.#lastId;
    const held = this.positions.get(contractId);
    const closes = held && Math.sign(held.size) !== signOf(side) ? Math.min(size, Math.abs(held.size)) : 0;
    const closing = held && closes > 0 ? this.#close(held, { ...fill, size: closes }, price, orderId) : [];
    const rest = { ...fill, size: size - closes, fees: closes > 0 ? 0 : fill.fees };
    return rest.size > 0 ? [...closing, ...this.#open(rest, price, orderId)] : closing;
  }

  place(contractId: string, fields: Partial<Order>, at: number): AccountEvent {
    const order = orderRow(contractId, { id: ++this.#lastId, ...fields }, at);
    this.orders.set(order.id, order);
    return { type: 'order.updated', at, order };
  }

  cancel(order: Order, at: number): AccountEvent {
    this.orders.delete(order.id);
    return { type: 'order.updated', at, order: { ...order, status: 'cancelled' } };
  }

  dayResults(schedule: Schedule, before: number): DayResult[] {
    const byDate = new Map<string, Trade[]>();
    for (const trade of this.trades.filter(({ at }) => at < before)) {
      const { date } = tradingDayAt(trade.at, schedule);
      byDate.set(date, [...(byDate.get(date) ?? []), trade]);
    }
    return [...byDate].map(([date, trades]) => dayResultOf(date, trades));
  }

  #close(held: PositionRow, fill: Fill, price: number, orderId: number): AccountEvent[] {
    const { tickSize, tickValue } = instrumentOf(held.contractId);
    const ticks = ((price - held.averagePrice) / tickSize) * Math.sign(held.size) * fill.size;
    const position = { ...held, size: held.size + signOf(fill.side) * fill.size };
    return this.#record(
      fill,
      { orderId, price, profitAndLoss: fill.pnl ?? addMoney(ticks * tickValue, 0) },
      position,
    );
  }

  #open(fill: Fill, price: number, orderId: number): AccountEvent[] {
    const { contractId, at } = fill;
    const flat = {
      id: ++this.#lastId,
      accountId: TEST_ACCOUNT_ID,
      contractId,
      size: 0,
      averagePrice: 0,
      openedAt: at,
    };
    const held = this.positions.get(contractId) ?? flat;
    const size = held.size + signOf(fill.side) * fill.size;
    const averagePrice = (held.averagePrice * Math.abs(held.size) + price * fill.size) / Math.abs(size);
    return this.#record(fill, { orderId, price }, { ...held, size, averagePrice });
  }

  #record(
    { contractId, side, size, fees = 0, at }: Fill,
    fields: Partial<Trade>,
    position: PositionRow,
  ): AccountEvent[] {
    const trade = tradeRow(contractId, { id: ++this.#lastId, side, size, fees, ...fields }, at);
    this.trades.push(trade);
    this.balance = addMoney(this.balance, netOf(trade));
    if (position.size === 0) this.positions.delete(contractId);
    else this.positions.set(contractId, position);
    return [
      { type: 'trade.executed', at, trade },
      { type: 'position.updated', at, position },
    ];
  }
}
