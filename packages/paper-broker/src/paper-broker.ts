import { type Broker, type BrokerResult, type Order, type Rows, systemClock } from '@riskrail/core';
import { ok } from 'neverthrow';
import { Book, type House } from './book.js';
import { Desk, type Outcome, refuse } from './desk.js';
import { checkOptions, type PaperBrokerOptions, type PriceBar } from './options.js';
import { Stream } from './stream.js';

export interface PaperBroker extends Broker {
  /** The price jumps here. A stop that it passes fills at this price. */
  setPrice(contractId: string, price: number): void;
  /** The price jumps to the open, then moves to the nearer extreme, to the other, and to the close. */
  playBar(contractId: string, bar: PriceBar): void;
}

const UNLIMITED = { limit: 1_000_000, windowMs: 1_000, remaining: 1_000_000, remainingForReads: 1_000_000 };

const whole = <Row>(rows: Iterable<Row>): Rows<Row> => ({ rows: [...rows], complete: true });

function pathOf({ open, high, low, close }: PriceBar): number[] {
  if (!(low <= Math.min(open, close) && high >= Math.max(open, close) && Number.isFinite(high - low)))
    throw new TypeError(
      `${JSON.stringify({ open, high, low, close })} is no bar: low and high bound the rest`,
    );
  return high - open < open - low ? [high, low, close] : [low, high, close];
}

/**
 * A broker that fills market, limit and stop orders, and their brackets, in memory at the prices it is given.
 *
 * @throws TypeError when an option is not valid
 * @example
 * const broker = paperBroker({ instruments: [{ contractId: 'ESH7', symbol: 'ES', tickSize: 0.25, tickValue: 12.5 }] });
 * broker.setPrice('ESH7', 5800);
 */
export function paperBroker(options: PaperBrokerOptions): PaperBroker {
  const { instruments, accounts, fee, slippageTicks, stepMs } = checkOptions(options);
  const { clock = systemClock } = options;
  const stream = new Stream();
  const quoteWatches = new Set<{ readonly contractId: string }>();
  let watchedAccounts = new Set<number>();
  let lastId = 0;
  const house: House = {
    clock,
    fee,
    nextId: () => ++lastId,
    tell(accountId, event) {
      if (watchedAccounts.has(accountId)) stream.push(event);
    },
  };
  const books = new Map(accounts.map((account) => [account.id, new Book(account, house)]));
  const desks = new Map(instruments.map((each) => [each.contractId, new Desk(each, slippageTicks)]));

  function deskOf(contractId: string): Outcome<Desk> {
    const desk = desks.get(contractId);
    return desk ? ok(desk) : refuse('contract_not_found', `${contractId} is not among the instruments.`);
  }

  function inBook<Value>(accountId: number, work: (book: Book) => Outcome<Value>): BrokerResult<Value> {
    const book = books.get(accountId);
    return stream.reply(book ? work(book) : refuse('account_not_found', `There is no account ${accountId}.`));
  }

  function workingIn(book: Book, orderId: number): Outcome<Order> {
    const order = book.working.get(orderId);
    return order ? ok(order) : refuse('order_not_found', `Order ${orderId} is not working.`);
  }

  function move(contractId: string, last: number, isGap: boolean): void {
    const desk = desks.get(contractId);
    if (!desk) throw new TypeError(`${contractId} is not among the paper broker's instruments`);
    if (!Number.isFinite(last)) throw new TypeError(`${last} is not a price`);
    const from = isGap ? null : (desk.quote?.last ?? null);
    desk.quote = { contractId, last, bid: null, ask: null, at: clock.now() };
    for (const book of books.values()) desk.match(book, from, last);
    sendQuote(contractId);
    stream.flush();
  }

  function sendQuote(contractId: string): void {
    const quote = desks.get(contractId)?.quote;
    if (quote && [...quoteWatches].some((watch) => watch.contractId === contractId))
      stream.push({ type: 'quote', quote: { ...quote, at: clock.now() } });
  }

  return {
    ...(stepMs !== undefined && { stepMs }),
    setPrice: (contractId, price) => move(contractId, price, true),
    playBar(contractId, bar) {
      const path = pathOf(bar);
      move(contractId, bar.open, true);
      for (const price of path) move(contractId, price, false);
    },

    connect(listener) {
      stream.open(listener);
      return stream.reply(ok());
    },
    disconnect: async () => stream.close(),
    watchAccounts(accountIds) {
      watchedAccounts = new Set(accountIds);
    },
    watchQuotes(contractId) {
      const watch = { contractId };
      quoteWatches.add(watch);
      // A new position is priced at once, as by a venue's snapshot.
      void stream.reply(sendQuote(contractId));
      return () => void quoteWatches.delete(watch);
    },
    refreshQuotes: (contractId) => void stream.reply(sendQuote(contractId)),
    refreshAccount() {},
    keepWarm() {},
    budget: () => UNLIMITED,

    accounts: () => stream.reply(ok(whole([...books.values()].map(({ account }) => account)))),
    instrument: async (contractId) => deskOf(contractId).map(({ instrument }) => instrument),
    knownInstrument: (contractId) => desks.get(contractId)?.instrument ?? null,
    lastPrice: async (contractId) => deskOf(contractId).map(({ quote }) => quote),
    positions: (accountId) => inBook(accountId, (book) => ok(whole(book.positions.values()))),
    openOrders: (accountId) => inBook(accountId, (book) => ok(whole(book.working.values()))),
    recentOrders: (accountId, since) =>
      inBook(accountId, ({ orders }) =>
        ok(whole([...orders.values()].filter((each) => each.createdAt >= since))),
      ),
    trades: (accountId, since) =>
      inBook(accountId, ({ trades }) =>
        ok(whole(trades.slice(trades.findLastIndex(({ at }) => at < since) + 1))),
      ),

    placeOrder: (order) =>
      inBook(order.accountId, (book) => deskOf(order.contractId).andThen((desk) => desk.place(book, order))),
    cancelOrder: (accountId, orderId) =>
      inBook(accountId, (book) => workingIn(book, orderId).map((order) => book.cancel(order))),
    modifyOrder: (accountId, orderId, change) =>
      inBook(accountId, (book) =>
        workingIn(book, orderId).andThen((order) =>
          deskOf(order.contractId).andThen((desk) => desk.modify(book, order, change)),
        ),
      ),
    closePosition: (accountId, contractId, size) =>
      inBook(accountId, (book) => {
        const held = book.positions.get(contractId)?.size;
        if (!held) return refuse('no_position', `There is no position in ${contractId}.`);
        const side = held > 0 ? 'sell' : 'buy';
        const close = { accountId, contractId, side, type: 'market', size: size ?? Math.abs(held) } as const;
        if (close.size > Math.abs(held)) return refuse('invalid_size', `Only ${Math.abs(held)} are held.`);
        return deskOf(contractId).andThen((desk) => desk.place(book, close).map(() => undefined));
      }),
  };
}
