import type { PositionRow, Trade } from '@riskrail/core';
import { z } from 'zod';
import type { BookLevel, DepthRow, GatewayAccount, GatewayOrder, OrderBook } from '../api/records.js';
import { amount, contractId, listOf, type ParsedRows, parseRows, parseTime, SIDES } from './fields.js';
import { accountRow, orderRow, positionRow, tradeRow } from './rows.js';

/** One row from the user hub. Rows repeat, and those of one fill come in any order. */
export type UserEvent =
  | { readonly type: 'account'; readonly account: GatewayAccount }
  | { readonly type: 'position'; readonly position: PositionRow }
  | { readonly type: 'order'; readonly order: GatewayOrder }
  | { readonly type: 'trade'; readonly trade: Trade };

export const USER_EVENTS = {
  GatewayUserAccount: accountRow.transform((account): UserEvent => ({ type: 'account', account })),
  GatewayUserPosition: positionRow.transform((position): UserEvent => ({ type: 'position', position })),
  GatewayUserOrder: orderRow.transform((order): UserEvent => ({ type: 'order', order })),
  GatewayUserTrade: tradeRow.transform((trade): UserEvent => ({ type: 'trade', trade })),
};

/** Takes `{action, data}`, the bare record, and lists of either. The record says all that `action` does. */
export function parseUserEvents(schema: z.ZodType<UserEvent>, payload: unknown): ParsedRows<UserEvent> {
  const unwrap = (row: unknown): unknown =>
    typeof row === 'object' && row && 'data' in row ? row.data : row;
  return parseRows(schema, [payload].flat().flatMap(unwrap));
}

const figure = amount.nullish();
const stamp = z.unknown().optional();

/** The gateway writes 0 for a price that it does not have. */
export const priceOrNull = (price: number | null | undefined): number | null => price || null;

/** A side of the book that is left out is unchanged. One that is sent as 0 or null has gone, which core writes as 0. */
export const sideOf = (price: number | null | undefined): number | null =>
  price === undefined ? null : (price ?? 0);

const priceShape = { lastPrice: figure, bestBid: figure, bestAsk: figure, timestamp: stamp };

/** Only what every quote's listeners need. Left uncompiled, it took 7% of a quote's whole time. */
export const quotePrices = z.compile(z.object(priceShape));

export const quoteStatistics = z.object({
  open: figure,
  high: figure,
  low: figure,
  change: figure,
  changePercent: figure,
  volume: figure,
});

export const printRow = z
  .object({ price: amount, volume: amount.nonnegative(), type: z.int().nullish(), timestamp: stamp })
  .transform(({ price, volume, type, timestamp }) => ({
    price,
    volume,
    side: SIDES[type ?? -1] ?? null,
    at: parseTime(timestamp),
  }));

const DEPTH_TYPES = [
  'unknown',
  'ask',
  'bid',
  'best_ask',
  'best_bid',
  'trade',
  'reset',
  'low',
  'high',
  'new_best_bid',
  'new_best_ask',
  'fill',
] as const;

export const depthRow = z
  .object({ type: z.int(), price: figure, volume: figure, currentVolume: figure, timestamp: stamp })
  .transform(
    (row): DepthRow => ({
      type: DEPTH_TYPES[row.type] ?? 'unknown',
      price: row.price ?? 0,
      volume: row.volume ?? 0,
      currentVolume: row.currentVolume ?? 0,
      at: parseTime(row.timestamp),
    }),
  );

/** A book as the gateway sends it to a new subscriber: a reset, and then each level, with no time. */
export function depthRowsOf({ bids, asks }: OrderBook): object[] {
  const row = (type: DepthRow['type'], { price, volume }: BookLevel): object => ({
    timestamp: '0001-01-01T00:00:00+00:00',
    type: DEPTH_TYPES.indexOf(type),
    price,
    volume,
    currentVolume: 0,
  });
  return [
    row('reset', { price: 0, volume: 0 }),
    ...bids.map((level) => row('bid', level)),
    ...asks.map((level) => row('ask', level)),
  ];
}

/** Sources disagree on whether the chart hub writes `BestBid` or `bestBid`. */
function inCamelCase(row: unknown): unknown {
  if (typeof row !== 'object' || row === null) return row;
  return Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name.charAt(0).toLowerCase() + name.slice(1), value]),
  );
}

const chartQuoteRow = z.object({ ...priceShape, symbol: contractId, volume: figure });

export const parseChartQuotes = (payload: unknown): ParsedRows<z.output<typeof chartQuoteRow>> =>
  parseRows(chartQuoteRow, listOf(payload).map(inCamelCase));

export const parseChartPrints = (payload: unknown): ParsedRows<z.output<typeof printRow>> =>
  parseRows(printRow, listOf(payload).map(inCamelCase));
