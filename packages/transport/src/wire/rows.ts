import {
  type Account,
  findProduct,
  type Order,
  type PositionRow,
  symbolOf,
  type Trade,
} from '@riskrail/core';
import { z } from 'zod';
import type { Bar, Contract, GatewayAccount, GatewayOrder } from '../api/records.js';
import {
  amount,
  contractId,
  id,
  ORDER_STATUSES,
  ORDER_TYPES,
  parseTime,
  SIDES,
  size,
  text,
  time,
} from './fields.js';

const POSITION_TYPE = { none: 0, long: 1, short: 2 } as const;
const side = z.literal([0, 1]);

export const accountRow = z
  .object({
    id,
    name: text.nullish(),
    balance: amount.nullish(),
    canTrade: z.boolean().nullish(),
    isVisible: z.boolean().nullish(),
    simulated: z.boolean().nullish(),
  })
  .transform(
    (row): GatewayAccount => ({
      id: row.id,
      name: row.name ?? null,
      balance: row.balance ?? null,
      canTrade: row.canTrade ?? null,
      isVisible: row.isVisible ?? null,
      simulated: row.simulated ?? null,
    }),
  );

export const positionRow = z
  .object({
    id,
    accountId: id,
    contractId,
    creationTimestamp: time,
    type: z.literal(Object.values(POSITION_TYPE)),
    size,
    averagePrice: amount.nullish(),
  })
  .refine((row) => row.size === 0 || row.type !== POSITION_TYPE.none, 'an open position has no side')
  .refine((row) => row.size === 0 || typeof row.averagePrice === 'number', 'an open position has no price')
  .transform(
    (row): PositionRow => ({
      id: row.id,
      accountId: row.accountId,
      contractId: row.contractId,
      size: row.type === POSITION_TYPE.short && row.size > 0 ? -row.size : row.size,
      averagePrice: row.averagePrice ?? 0,
      openedAt: row.creationTimestamp,
    }),
  );

export const orderRow = z
  .object({
    id,
    accountId: id,
    contractId,
    creationTimestamp: time,
    updateTimestamp: z.string().nullish(),
    status: z.int(),
    type: z.int(),
    side,
    size,
    limitPrice: amount.nullish(),
    stopPrice: amount.nullish(),
    fillVolume: size.nullish(),
    filledPrice: amount.nullish(),
    // Any program on the login writes tags, and a long one must not hide its order.
    customTag: z.string().nullish(),
    trailDistance: z.number().nullish(),
    parentOrderId: id.nullish(),
    linkedOrderId: id.nullish(),
  })
  .transform((row): GatewayOrder => {
    const type = ORDER_TYPES[row.type] ?? 'unknown';
    return {
      id: row.id,
      accountId: row.accountId,
      contractId: row.contractId,
      status: ORDER_STATUSES[row.status] ?? 'unknown',
      type,
      side: SIDES[row.side],
      size: row.size,
      filledSize: row.fillVolume ?? 0,
      limitPrice: row.limitPrice ?? null,
      stopPrice: row.stopPrice ?? null,
      tag: row.customTag?.slice(0, 1_000) ?? null,
      parentOrderId: row.parentOrderId ?? null,
      linkedOrderId: row.linkedOrderId ?? null,
      createdAt: row.creationTimestamp,
      filledPrice: row.filledPrice ?? null,
      // The gateway also fills this field in on bracket legs that do not trail.
      trailTicks: type === 'trailing_stop' ? (row.trailDistance ?? null) : null,
      updatedAt: parseTime(row.updateTimestamp),
    };
  });

export const tradeRow = z
  .object({
    id,
    accountId: id,
    contractId,
    creationTimestamp: time,
    price: amount,
    profitAndLoss: amount.nullish(),
    fees: amount.nullish(),
    commissions: amount.nullish(),
    side,
    size,
    voided: z.boolean().nullish(),
    orderId: id,
  })
  .transform(
    (row): Trade => ({
      id: row.id,
      accountId: row.accountId,
      contractId: row.contractId,
      orderId: row.orderId,
      side: SIDES[row.side],
      size: row.size,
      price: row.price,
      profitAndLoss: row.profitAndLoss ?? null,
      fees: row.fees ?? 0,
      commissions: row.commissions ?? null,
      voided: row.voided ?? false,
      at: row.creationTimestamp,
    }),
  );

/** A known product's ticker comes from the table that rules use; any other's from a name such as `NQH7`. */
function tickerOf(contract: string, name: string): string {
  const symbol = symbolOf(contract);
  if (findProduct(symbol)) return symbol;
  return /^(\w+?)[FGHJKMNQUVXZ]\d{1,2}$/.exec(name)?.[1] ?? symbol;
}

export const contractRow = z
  .object({
    id: contractId,
    name: text,
    description: text.nullish(),
    tickSize: amount.positive(),
    tickValue: amount.positive(),
    activeContract: z.boolean().nullish(),
    symbolId: text.nullish(),
  })
  .transform(
    (row): Contract => ({
      contractId: row.id,
      symbol: tickerOf(row.id, row.name),
      tickSize: row.tickSize,
      tickValue: row.tickValue,
      name: row.name,
      description: row.description ?? null,
      symbolId: row.symbolId ?? null,
      active: row.activeContract ?? false,
    }),
  );

export const barRow = z
  .object({ t: time, o: amount, h: amount, l: amount, c: amount, v: amount })
  .transform(({ t, o, h, l, c, v }): Bar => ({ at: t, open: o, high: h, low: l, close: c, volume: v }));

/** The engine stores and compares what it is given, so it gets core's fields and no others. */
export function coreAccount({ simulated, ...account }: GatewayAccount): Account {
  return account;
}

export function coreOrder({ filledPrice, trailTicks, updatedAt, ...order }: GatewayOrder): Order {
  return order;
}
