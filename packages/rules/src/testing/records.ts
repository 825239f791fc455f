import {
  type Account,
  type AccountEventOf,
  findProduct,
  normalizeSymbol,
  type Order,
  type OrderRequest,
  type PositionRow,
  type Trade,
} from '@riskrail/core';

export const TEST_ACCOUNT_ID = 101;
/** A Monday, 09:00 in Chicago. */
export const TEST_START = Date.parse('2026-11-02T15:00:00Z');

/** Every field of an order but its account, contract, side and size. Default: a plain market order. */
export type OrderTerms = Partial<Omit<OrderRequest, 'accountId' | 'contractId' | 'side' | 'size'>>;

/** A contract id for a symbol: `ES` gives `CON.F.US.EP.H27`. A contract id is left as it is. */
export function contractIdOf(symbol: string): string {
  if (symbol.startsWith('CON.')) return symbol;
  const ticker = normalizeSymbol(symbol);
  return `CON.F.US.${findProduct(ticker)?.root ?? ticker}.H27`;
}

export function timeOf(time: string | number): number {
  const ms = new Date(time).getTime();
  // Without an offset the text would be read in the machine's own zone.
  if (Number.isNaN(ms) || (typeof time === 'string' && !/T.*(Z|[-+]\d\d:?\d\d)$/.test(time))) {
    throw new TypeError(`"${time}" is not a time with an offset; write one like 2026-11-02T09:00-06:00`);
  }
  return ms;
}

export function orderRow(symbol: string, fields: Partial<Order>, at: number): Order {
  return {
    id: 1,
    accountId: TEST_ACCOUNT_ID,
    contractId: contractIdOf(symbol),
    status: 'open',
    type: 'limit',
    side: 'buy',
    size: 1,
    filledSize: 0,
    limitPrice: null,
    stopPrice: null,
    tag: null,
    parentOrderId: null,
    linkedOrderId: null,
    createdAt: at,
    ...fields,
  };
}

export function tradeRow(symbol: string, fields: Partial<Trade>, at: number): Trade {
  return {
    id: 1,
    accountId: TEST_ACCOUNT_ID,
    contractId: contractIdOf(symbol),
    orderId: 1,
    side: 'buy',
    size: 1,
    price: 100,
    profitAndLoss: null,
    fees: 0,
    commissions: 0,
    voided: false,
    at,
    ...fields,
  };
}

/** Builders of events for `rule.evaluate`. Each takes a symbol or a contract id, and `at` defaults to the test's start. */
export const testEvent = {
  tick: (at = TEST_START): AccountEventOf<'clock.tick'> => ({ type: 'clock.tick', at }),
  quote: (symbol: string, last: number, at = TEST_START): AccountEventOf<'quote.updated'> => ({
    type: 'quote.updated',
    at,
    quote: { contractId: contractIdOf(symbol), last, bid: null, ask: null, at },
  }),
  trade: (
    symbol: string,
    fields: Partial<Trade> = {},
    at = TEST_START,
  ): AccountEventOf<'trade.executed'> => ({
    type: 'trade.executed',
    at,
    trade: tradeRow(symbol, fields, at),
  }),
  order: (symbol: string, fields: Partial<Order> = {}, at = TEST_START): AccountEventOf<'order.updated'> => ({
    type: 'order.updated',
    at,
    order: orderRow(symbol, fields, at),
  }),
  position(
    symbol: string,
    fields: Partial<PositionRow> = {},
    at = TEST_START,
  ): AccountEventOf<'position.updated'> {
    const row = {
      id: 1,
      accountId: TEST_ACCOUNT_ID,
      contractId: contractIdOf(symbol),
      size: 1,
      averagePrice: 100,
    };
    return { type: 'position.updated', at, position: { ...row, openedAt: at, ...fields } };
  },
  account: (fields: Partial<Account> = {}, at = TEST_START): AccountEventOf<'account.updated'> => ({
    type: 'account.updated',
    at,
    account: { id: TEST_ACCOUNT_ID, name: null, balance: null, canTrade: true, isVisible: true, ...fields },
  }),
  /** The pre-trade check. The state that goes with it should already hold the order as filled. */
  proposed(
    symbol: string,
    fields: Partial<OrderRequest> = {},
    at = TEST_START,
  ): AccountEventOf<'order.proposed'> {
    const order = { accountId: TEST_ACCOUNT_ID, contractId: contractIdOf(symbol), size: 1 };
    return { type: 'order.proposed', at, order: { ...order, side: 'buy', type: 'market', ...fields } };
  },
} as const;
