import { z } from 'zod';
import type { GatewayErrorCode } from '../api/errors.js';
import { amount, contractId, id, size, text, token } from './fields.js';
import { contractRow, orderRow } from './rows.js';

/** One REST call: what it takes, what it gives, and what its error numbers mean. */
export interface Call<Request, Reply> {
  /** The path after `/api/`. */
  readonly name: string;
  readonly request: z.ZodType<unknown, Request>;
  readonly reply: z.ZodType<Reply>;
  readonly errors: Readonly<Record<number, GatewayErrorCode>>;
  /** A write changes an account, so it is never sent twice. */
  readonly write?: true;
}

export const envelope = z.object({
  success: z.boolean(),
  errorCode: z.int().nullish(),
  errorMessage: z.string().nullish(),
});

const call = <Request, Reply>(definition: Call<Request, Reply>): Call<Request, Reply> => definition;

const nothing = z.object({});
/** Rows are read one by one later. A list that is missing is not an empty list. */
const rows = z.array(z.unknown());
const time = z.iso.datetime('is not a time');
const lots = size.positive();
const account = z.object({ accountId: id });
const period = account.extend({ startTimestamp: time, endTimestamp: time.optional() });
const order = account.extend({ orderId: id });
const position = account.extend({ contractId });
const prices = { limitPrice: amount.optional(), stopPrice: amount.optional(), trailPrice: amount.optional() };
const bracket = z.object({ ticks: z.int(), type: z.int() }).optional();

const ACCOUNT_ERRORS = { 1: 'account_not_found' } as const;
const ORDER_ERRORS = {
  ...ACCOUNT_ERRORS,
  2: 'order_not_found',
  3: 'rejected',
  4: 'pending',
  5: 'unknown_error',
  6: 'account_rejected',
} as const;
const POSITION_ERRORS = {
  ...ACCOUNT_ERRORS,
  2: 'no_position',
  3: 'contract_not_found',
  4: 'contract_inactive',
} as const;

export const calls = {
  login: call({
    name: 'Auth/loginKey',
    request: z.object({ userName: text, apiKey: text }),
    reply: z.object({ token }),
    errors: {
      1: 'wrong_credentials',
      2: 'wrong_credentials',
      3: 'wrong_credentials',
      4: 'wrong_credentials',
      5: 'wrong_credentials',
      6: 'wrong_credentials',
      7: 'agreements_not_signed',
      8: 'unknown_error',
      9: 'no_subscription',
      10: 'key_login_disabled',
    },
  }),
  validate: call({
    name: 'Auth/validate',
    request: nothing,
    reply: z.object({ newToken: token }),
    errors: { 1: 'unauthorized', 2: 'unauthorized', 3: 'unauthorized', 4: 'unknown_error' },
  }),
  logout: call({
    name: 'Auth/logout',
    request: nothing,
    reply: nothing,
    errors: { 1: 'unauthorized', 2: 'unknown_error' },
  }),
  accounts: call({
    name: 'Account/search',
    request: z.object({ onlyActiveAccounts: z.boolean() }),
    reply: z.object({ accounts: rows }),
    errors: {},
  }),
  searchContracts: call({
    name: 'Contract/search',
    request: z.object({ searchText: text, live: z.boolean() }),
    reply: z.object({ contracts: rows }),
    errors: {},
  }),
  contract: call({
    name: 'Contract/searchById',
    request: z.object({ contractId }),
    reply: z.object({ contract: contractRow }),
    errors: { 1: 'contract_not_found' },
  }),
  availableContracts: call({
    name: 'Contract/available',
    request: z.object({ live: z.boolean() }),
    reply: z.object({ contracts: rows }),
    errors: {},
  }),
  bars: call({
    name: 'History/retrieveBars',
    request: z.object({
      contractId,
      live: z.boolean(),
      startTime: time,
      endTime: time,
      unit: z.int().positive('is not a bar unit'),
      unitNumber: z.int().positive(),
      limit: z.int().positive().max(20_000),
      includePartialBar: z.boolean(),
    }),
    reply: z.object({ bars: rows }),
    errors: { 1: 'contract_not_found', 2: 'invalid_request', 3: 'invalid_request', 4: 'invalid_request' },
  }),
  searchOrders: call({
    name: 'Order/search',
    request: period,
    reply: z.object({ orders: rows }),
    errors: ACCOUNT_ERRORS,
  }),
  openOrders: call({
    name: 'Order/searchOpen',
    request: account,
    reply: z.object({ orders: rows }),
    errors: ACCOUNT_ERRORS,
  }),
  order: call({
    name: 'Order/searchById',
    request: order,
    reply: z.object({ order: orderRow }),
    errors: { 1: 'order_not_found' },
  }),
  queryOrders: call({
    name: 'Order/v2/query',
    request: z.object({
      filter: account.extend({
        statuses: z.array(z.int().nonnegative('is not an order status')).max(100).optional(),
        contractId: contractId.optional(),
        createdAfter: time.optional(),
        createdBefore: time.optional(),
      }),
      pageSize: z.int(),
      pageOffset: z.int(),
      includeTotalCount: z.boolean(),
    }),
    reply: z.object({ orders: rows, totalCount: z.int().nullish() }),
    errors: ACCOUNT_ERRORS,
  }),
  placeOrder: call({
    name: 'Order/place',
    write: true,
    request: position.extend({
      type: z.int(),
      side: z.int(),
      size: lots,
      ...prices,
      customTag: text.optional(),
      stopLossBracket: bracket,
      takeProfitBracket: bracket,
    }),
    reply: z.object({ orderId: id }),
    errors: {
      ...ACCOUNT_ERRORS,
      2: 'rejected',
      3: 'insufficient_funds',
      4: 'account_violation',
      5: 'market_closed',
      6: 'pending',
      7: 'unknown_error',
      8: 'contract_not_found',
      9: 'contract_inactive',
      10: 'account_rejected',
    },
  }),
  cancelOrder: call({
    name: 'Order/cancel',
    write: true,
    request: order,
    reply: nothing,
    errors: ORDER_ERRORS,
  }),
  modifyOrder: call({
    name: 'Order/modify',
    write: true,
    request: order.extend({ size: lots.optional(), ...prices }),
    reply: nothing,
    errors: { ...ORDER_ERRORS, 7: 'contract_not_found' },
  }),
  positions: call({
    name: 'Position/searchOpen',
    request: account,
    reply: z.object({ positions: rows }),
    errors: ACCOUNT_ERRORS,
  }),
  closePosition: call({
    name: 'Position/closeContract',
    write: true,
    request: position,
    reply: nothing,
    errors: { ...POSITION_ERRORS, 5: 'rejected', 6: 'pending', 7: 'unknown_error', 8: 'account_rejected' },
  }),
  reducePosition: call({
    name: 'Position/partialCloseContract',
    write: true,
    request: position.extend({ size: lots }),
    reply: nothing,
    errors: {
      ...POSITION_ERRORS,
      5: 'invalid_size',
      6: 'rejected',
      7: 'pending',
      8: 'unknown_error',
      9: 'account_rejected',
    },
  }),
  trades: call({
    name: 'Trade/search',
    request: period,
    reply: z.object({ trades: rows }),
    errors: ACCOUNT_ERRORS,
  }),
};
