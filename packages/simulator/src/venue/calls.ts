import type { Exchange } from './exchange.js';
import type { OrderDesk } from './order-desk.js';
import * as reads from './read-calls.js';
import { type CallName, parseRequest, type RequestOf } from './requests.js';
import type { Sessions } from './sessions.js';
import type { WireReply } from './wire.js';
import * as writes from './write-calls.js';

export interface Backend {
  exchange: Exchange;
  desk: OrderDesk;
  sessions: Sessions;
}

type Handlers = {
  [Name in CallName]: (backend: Backend, request: RequestOf<Name>, token: string | undefined) => WireReply;
};

const HANDLERS: Handlers = {
  'Auth/loginKey': ({ sessions }, { userName, apiKey }) => sessions.login(userName, apiKey),
  'Auth/validate': ({ sessions }, _request, token) => sessions.validate(token),
  'Auth/logout': ({ sessions }, _request, token) => sessions.logout(token),
  'Account/search': ({ exchange }, request) => reads.searchAccounts(exchange, request),
  'Contract/search': ({ exchange }, request) => reads.searchContracts(exchange, request),
  'Contract/searchById': ({ exchange }, request) => reads.findContract(exchange, request),
  'Contract/available': ({ exchange }, request) => reads.availableContracts(exchange, request),
  'History/retrieveBars': ({ exchange }, request) => reads.retrieveBars(exchange, request),
  'Order/search': ({ exchange }, request) => reads.searchOrders(exchange, request),
  'Order/searchOpen': ({ exchange }, request) => reads.searchOpenOrders(exchange, request),
  'Order/searchById': ({ exchange }, request) => reads.findOrder(exchange, request),
  'Order/v2/query': ({ exchange }, request) => reads.queryOrders(exchange, request),
  'Order/place': ({ exchange, desk }, request) => writes.placeOrder(exchange, desk, request),
  'Order/cancel': ({ exchange, desk }, request) => writes.cancelOrder(exchange, desk, request),
  'Order/modify': ({ exchange, desk }, request) => writes.modifyOrder(exchange, desk, request),
  'Position/searchOpen': ({ exchange }, request) => reads.searchPositions(exchange, request),
  'Position/closeContract': ({ exchange, desk }, request) => writes.closePosition(exchange, desk, request),
  'Position/partialCloseContract': ({ exchange, desk }, request) =>
    writes.closePosition(exchange, desk, request),
  'Trade/search': ({ exchange }, request) => reads.searchTrades(exchange, request),
};

export function answer<Name extends CallName>(
  backend: Backend,
  name: Name,
  body: unknown,
  token?: string,
): WireReply {
  const request = parseRequest(name, body);
  return HANDLERS[name](backend, request, token);
}
