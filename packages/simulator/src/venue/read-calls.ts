import type { Contract } from './contracts.js';
import type { Exchange } from './exchange.js';
import { listedOrders, listedPositions, listedTrades } from './lists.js';
import type { VenueOrder } from './records.js';
import type { RequestOf } from './requests.js';
import { BAR_UNIT } from './tape.js';
import {
  accepted,
  ORDER_STATUS_CODES,
  refused,
  type WireRecord,
  type WireReply,
  wireContract,
  wireOrder,
  wirePosition,
  wireTrade,
} from './wire.js';

const NOT_FOUND = 1;
const MAX_CONTRACTS_FOUND = 20;
const MAX_BARS = 20_000;
const MAX_PAGE_SIZE = 100;

const isWithin = (at: number, from: number | undefined, to: number | undefined): boolean =>
  (from === undefined || at >= from) && (to === undefined || at <= to);

const wireOrders = (exchange: Exchange, orders: VenueOrder[]): WireRecord[] =>
  orders.map((order) => wireOrder(order, exchange.contract(order.contractId)));

export function searchAccounts(exchange: Exchange, request: RequestOf<'Account/search'>): WireReply {
  const accounts = [...exchange.accounts.values()]
    .filter(({ canTrade, isVisible }) => !request.onlyActiveAccounts || (canTrade && isVisible))
    .map((account) => account.toWire());
  return accepted({ accounts });
}

export function searchContracts(exchange: Exchange, request: RequestOf<'Contract/search'>): WireReply {
  const wanted = (request.searchText ?? '').toLowerCase();
  const contracts = [...exchange.contracts.values()]
    .filter(({ expired }) => !expired && !request.live)
    .filter(({ id, name, description }) => `${id} ${name} ${description}`.toLowerCase().includes(wanted));
  // A short ticker is part of many names, and its own contracts must not be the ones that are cut off.
  const isNamed = ({ name }: Contract): number => Number(name.toLowerCase().includes(wanted));
  if (contracts.length > MAX_CONTRACTS_FOUND) contracts.sort((one, other) => isNamed(other) - isNamed(one));
  return accepted({ contracts: contracts.slice(0, MAX_CONTRACTS_FOUND).map(wireContract) });
}

export function findContract(exchange: Exchange, request: RequestOf<'Contract/searchById'>): WireReply {
  const contract = exchange.contracts.get(request.contractId);
  return contract ? accepted({ contract: wireContract(contract) }) : refused(NOT_FOUND);
}

export function availableContracts(exchange: Exchange, request: RequestOf<'Contract/available'>): WireReply {
  const contracts = [...exchange.contracts.values()].filter(({ front, expired }) => front && !expired);
  return accepted({ contracts: request.live ? [] : contracts.map(wireContract) });
}

export function retrieveBars(exchange: Exchange, request: RequestOf<'History/retrieveBars'>): WireReply {
  if (!exchange.contracts.has(request.contractId)) return refused(NOT_FOUND);
  if (request.unit < BAR_UNIT.second || request.unit > BAR_UNIT.tick) return refused(2);
  if (request.unitNumber < 1) return refused(3);
  if (request.limit < 1 || request.limit > MAX_BARS) return refused(4);
  const { tape } = exchange.market(request.contractId);
  return accepted({ bars: tape.bars(request, exchange.clock.now(), exchange.pastOf(request.contractId)) });
}

export function searchOrders(exchange: Exchange, request: RequestOf<'Order/search'>): WireReply {
  const account = exchange.accounts.get(request.accountId);
  if (!account) return refused(NOT_FOUND);
  const orders = [...account.orders.values()].filter(({ createdAt }) =>
    isWithin(createdAt, request.startTimestamp, request.endTimestamp),
  );
  return accepted({ orders: wireOrders(exchange, orders) });
}

export function searchOpenOrders(exchange: Exchange, request: RequestOf<'Order/searchOpen'>): WireReply {
  const account = exchange.accounts.get(request.accountId);
  if (!account) return refused(NOT_FOUND);
  const orders = listedOrders(account, exchange.listLag, exchange.clock.now());
  return accepted({ orders: wireOrders(exchange, orders) });
}

export function findOrder(exchange: Exchange, request: RequestOf<'Order/searchById'>): WireReply {
  const order = exchange.accounts.get(request.accountId)?.orders.get(request.orderId);
  return order
    ? accepted({ order: wireOrder(order, exchange.contract(order.contractId)) })
    : refused(NOT_FOUND);
}

export function queryOrders(exchange: Exchange, request: RequestOf<'Order/v2/query'>): WireReply {
  const { filter, pageSize = MAX_PAGE_SIZE, pageOffset = 0 } = request;
  const account = exchange.accounts.get(filter.accountId);
  if (!account) return refused(NOT_FOUND);
  const matches = [...account.orders.values()].filter(
    (order) =>
      (!filter.statuses?.length || filter.statuses.includes(ORDER_STATUS_CODES[order.status])) &&
      (filter.contractId === undefined || filter.contractId === order.contractId) &&
      isWithin(order.createdAt, filter.createdAfter, filter.createdBefore),
  );
  const page = matches.slice(pageOffset, pageOffset + Math.min(pageSize, MAX_PAGE_SIZE));
  const totalCount = request.includeTotalCount ? matches.length : null;
  return accepted({ orders: wireOrders(exchange, page), totalCount });
}

export function searchPositions(exchange: Exchange, request: RequestOf<'Position/searchOpen'>): WireReply {
  const account = exchange.accounts.get(request.accountId);
  if (!account) return refused(NOT_FOUND);
  const positions = listedPositions(account, exchange.listLag, exchange.clock.now()).map((position) =>
    wirePosition(position, exchange.contract(position.contractId)),
  );
  return accepted({ positions });
}

export function searchTrades(exchange: Exchange, request: RequestOf<'Trade/search'>): WireReply {
  const account = exchange.accounts.get(request.accountId);
  if (!account) return refused(NOT_FOUND);
  const trades = listedTrades(account, exchange.listLag, exchange.clock.now())
    .filter(({ at }) => isWithin(at, request.startTimestamp, request.endTimestamp))
    .sort((one, other) => other.at - one.at || other.id - one.id);
  return accepted({ trades: trades.slice(0, exchange.maxTradeRows).map(wireTrade) });
}
