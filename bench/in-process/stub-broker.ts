import {
  type Account,
  addMoney,
  type Broker,
  type BrokerEvent,
  type BrokerResult,
  builtInInstrument,
  type Clock,
  type Order,
  type PositionRow,
  type Rows,
  type Trade,
} from '@riskrail/core';
import { err, ok } from 'neverthrow';
import { BALANCE, ENTRY_PRICE, MNQ, STOP_PRICE } from '../scenario.js';

const COSTS = { fees: 0.36, commissions: 0.25 };

interface Book {
  balance: number;
  position: PositionRow | null;
  stop: Order | null;
  trades: Trade[];
}

function rows<Row>(all: readonly (Row | null)[]): BrokerResult<Rows<Row>> {
  return Promise.resolve(ok({ rows: all.filter((row) => row !== null), complete: true }));
}

function refuse(): BrokerResult<never> {
  return Promise.resolve(err({ code: 'unsupported', message: 'The stub cannot do that', retrySafe: true }));
}

/** A gateway in memory, whose accounts hold one contract or none, and trade at one price. */
export class StubBroker implements Broker {
  closes = 0;
  readonly #clock: Clock;
  readonly #books = new Map<number, Book>();
  #emit: (event: BrokerEvent) => void = () => {};
  #lastId = 0;

  constructor(clock: Clock, accountIds: readonly number[]) {
    this.#clock = clock;
    for (const id of accountIds)
      this.#books.set(id, { balance: BALANCE, position: null, stop: null, trades: [] });
  }

  quote(price: number): void {
    const quote = { contractId: MNQ, last: price, bid: price, ask: price + 0.25, at: this.#clock.now() };
    this.#emit({ type: 'quote', quote });
  }

  /** Buys one contract, and protects it with a stop. */
  enter(accountId: number, contractId = MNQ): void {
    const book = this.#book(accountId);
    const at = this.#clock.now();
    const position = {
      id: ++this.#lastId,
      accountId,
      contractId,
      size: 1,
      averagePrice: ENTRY_PRICE,
      openedAt: at,
    };
    this.#fill(position, 'buy');
    book.stop = { ...this.#order(position, 'sell'), type: 'stop', stopPrice: STOP_PRICE };
    this.#emit({ type: 'order', order: book.stop });
  }

  /** The trader closes the position, and cancels its stop. */
  exit(accountId: number): void {
    this.#close(accountId);
    void this.cancelOrder(accountId);
  }

  /** So that the stub's own history does not count as Riskrail's memory. */
  forgetTrades(): void {
    for (const book of this.#books.values()) book.trades = [];
  }

  async connect(listener: (event: BrokerEvent) => void): BrokerResult<void> {
    this.#emit = listener;
    for (const stream of ['user', 'market'] as const) {
      this.#clock.after(0, () =>
        listener({ type: 'stream', stream, state: 'up', reason: null, failures: 0 }),
      );
    }
    return ok();
  }

  async closePosition(accountId: number): BrokerResult<void> {
    this.closes++;
    // A real gateway never answers within the call.
    await Promise.resolve();
    this.#close(accountId);
    return ok();
  }

  async cancelOrder(accountId: number): BrokerResult<void> {
    const book = this.#book(accountId);
    const { stop } = book;
    book.stop = null;
    await Promise.resolve();
    if (stop) this.#emit({ type: 'order', order: { ...stop, status: 'cancelled' } });
    return ok();
  }

  accounts: Broker['accounts'] = () => rows([...this.#books.keys()].map((id) => this.#account(id)));
  positions: Broker['positions'] = (id) => rows([this.#book(id).position]);
  openOrders: Broker['openOrders'] = (id) => rows([this.#book(id).stop]);
  recentOrders: Broker['recentOrders'] = (id) => rows([this.#book(id).stop]);
  trades: Broker['trades'] = (id, since) => rows(this.#book(id).trades.filter(({ at }) => at >= since));
  instrument: Broker['instrument'] = async (contractId) => {
    const instrument = builtInInstrument(contractId);
    return instrument ? ok(instrument) : refuse();
  };
  budget: Broker['budget'] = () => ({ limit: 200, windowMs: 60_000, remaining: 200, remainingForReads: 120 });
  lastPrice: Broker['lastPrice'] = async () => ok(null);
  watchQuotes: Broker['watchQuotes'] = () => () => {};
  modifyOrder = refuse;
  placeOrder = refuse;
  watchAccounts(): void {}
  refreshAccount(): void {}
  refreshQuotes(): void {}
  keepWarm(): void {}
  async disconnect(): Promise<void> {}

  #book(accountId: number): Book {
    const book = this.#books.get(accountId);
    if (!book) throw new RangeError(`The stub has no account ${accountId}`);
    return book;
  }

  #account(id: number): Account {
    return { id, name: `BENCH-${id}`, balance: this.#book(id).balance, canTrade: true, isVisible: true };
  }

  #order({ accountId, contractId }: PositionRow, side: Order['side']): Order {
    return {
      id: ++this.#lastId,
      accountId,
      contractId,
      status: 'open',
      type: 'market',
      side,
      size: 1,
      filledSize: 0,
      limitPrice: null,
      stopPrice: null,
      tag: null,
      parentOrderId: null,
      linkedOrderId: null,
      createdAt: this.#clock.now(),
    };
  }

  #close(accountId: number): void {
    const { position } = this.#book(accountId);
    if (position) this.#fill({ ...position, size: 0 }, 'sell');
  }

  #fill(position: PositionRow, side: Order['side']): void {
    const { accountId, contractId } = position;
    const book = this.#book(accountId);
    const order = this.#order(position, side);
    const trade: Trade = {
      id: ++this.#lastId,
      accountId,
      contractId,
      orderId: order.id,
      side,
      size: 1,
      price: ENTRY_PRICE,
      profitAndLoss: side === 'sell' ? 0 : null,
      ...COSTS,
      voided: false,
      at: order.createdAt,
    };
    book.trades.push(trade);
    book.position = position.size === 0 ? null : position;
    book.balance = addMoney(book.balance, -COSTS.fees - COSTS.commissions);
    this.#emit({ type: 'order', order: { ...order, status: 'filled', filledSize: 1 } });
    this.#emit({ type: 'trade', trade });
    this.#emit({ type: 'position', position });
    this.#emit({ type: 'account', account: this.#account(accountId) });
  }
}
