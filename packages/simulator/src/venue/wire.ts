import { type Contract, fromTicks } from './contracts.js';
import type { OrderStatus, OrderType, VenueOrder, VenuePosition, VenueTrade } from './records.js';

/** A record with the gateway's own field names and numeric codes. */
export type WireRecord = Record<string, unknown>;

/** The body of a REST reply. The payload's key depends on the call. */
export interface WireReply {
  success: boolean;
  errorCode: number;
  errorMessage: string | null;
  [payload: string]: unknown;
}

/** A message of the user hub. `target` and `arguments` are what travels on the socket. */
export interface UserHubEvent {
  target: 'GatewayUserAccount' | 'GatewayUserOrder' | 'GatewayUserPosition' | 'GatewayUserTrade';
  accountId: number;
  arguments: [{ action: number; data: WireRecord }];
}

/** A message of the market hub. `target` and `arguments` are what travels on the socket. */
export type MarketHubEvent =
  | { target: 'GatewayQuote'; arguments: [contractId: string, quote: WireRecord] }
  | { target: 'GatewayTrade'; arguments: [contractId: string, prints: WireRecord[]] }
  | { target: 'GatewayDepth'; arguments: [contractId: string, rows: (WireRecord | null)[]] };

export const ACTION = { created: 0, updated: 1, removed: 2 } as const;
export const SIDE_CODES = { buy: 0, sell: 1 } as const;

export const ORDER_TYPE_CODES: Record<OrderType, number> = {
  limit: 1,
  market: 2,
  stop: 4,
  trailing_stop: 5,
  join_bid: 6,
  join_ask: 7,
};

export const ORDER_STATUS_CODES: Record<OrderStatus, number> = {
  open: 1,
  filled: 2,
  cancelled: 3,
  expired: 4,
  rejected: 5,
  pending: 6,
  suspended: 8,
};

export const accepted = (payload?: WireRecord): WireReply => ({
  ...payload,
  success: true,
  errorCode: 0,
  errorMessage: null,
});

export const refused = (errorCode: number, errorMessage: string | null = null): WireReply => ({
  success: false,
  errorCode,
  errorMessage,
});

// Formatting a date is the dearest part of a row, and the same few instants are formatted again and again.
const MAX_CACHED_TIMESTAMPS = 1024;
const timestamps = new Map<number, string>();

/** Like the gateway's: an offset in place of `Z`, and either no fraction or one finer than a millisecond. */
export function wireTime(at: number): string {
  let text = timestamps.get(at);
  if (text === undefined) {
    if (timestamps.size >= MAX_CACHED_TIMESTAMPS) timestamps.clear();
    text = new Date(at).toISOString().replace('.000Z', '+00:00').replace('Z', '001+00:00');
    timestamps.set(at, text);
  }
  return text;
}

/** The user hub leaves out the null fields that REST spells out, and its times have a seventh digit. */
export function asHubRecord(record: WireRecord): WireRecord {
  const result: WireRecord = {};
  for (const key in record) {
    const value = record[key];
    if (value === null) continue;
    const isTime = key === 'creationTimestamp' || key === 'updateTimestamp';
    result[key] = isTime ? String(value).replace('001+', '0014+') : value;
  }
  return result;
}

export function wireContract(contract: Contract): WireRecord {
  const { id, name, description, tickSize, tickValue, symbolId } = contract;
  const activeContract = contract.front && !contract.expired;
  return { id, name, description, tickSize, tickValue, activeContract, symbolId };
}

export function wireOrder(order: VenueOrder, contract: Contract): WireRecord {
  const { trailTicks, parentOrderId, linkedOrderId } = order;
  return {
    id: order.id,
    accountId: order.accountId,
    contractId: order.contractId,
    symbolId: contract.symbolId,
    creationTimestamp: wireTime(order.createdAt),
    updateTimestamp: wireTime(order.updatedAt),
    status: ORDER_STATUS_CODES[order.status],
    type: ORDER_TYPE_CODES[order.type],
    side: SIDE_CODES[order.side],
    size: order.size,
    limitPrice: order.limitPrice,
    stopPrice: order.stopPrice,
    fillVolume: order.filledSize,
    filledPrice: order.filledPrice,
    customTag: order.customTag,
    // No recording shows these as null, and a client that does not know them fails on them.
    ...(trailTicks !== null && { trailDistance: trailTicks, trailPrice: fromTicks(contract, trailTicks) }),
    ...(parentOrderId !== null && { parentOrderId }),
    ...(linkedOrderId !== null && { linkedOrderId }),
  };
}

export function wirePosition(position: VenuePosition, contract: Contract): WireRecord {
  const openType = position.size > 0 ? 1 : 2;
  return {
    id: position.id,
    accountId: position.accountId,
    contractId: position.contractId,
    contractDisplayName: contract.name.slice(0, -1) + contract.id.slice(-2),
    creationTimestamp: wireTime(position.openedAt),
    type: position.size === 0 ? 0 : openType,
    size: Math.abs(position.size),
    averagePrice: position.averagePrice,
  };
}

export function wireTrade(trade: VenueTrade): WireRecord {
  return {
    id: trade.id,
    accountId: trade.accountId,
    contractId: trade.contractId,
    creationTimestamp: wireTime(trade.at),
    price: trade.price,
    profitAndLoss: trade.profitAndLoss,
    fees: trade.fees,
    commissions: trade.commissions,
    side: SIDE_CODES[trade.side],
    size: trade.size,
    voided: trade.voided,
    orderId: trade.orderId,
  };
}
