import type { VenueOrder, VenuePosition, VenueTrade } from '../../../../simulator/src/venue/records.js';
import type { Market } from '../markets.js';
import type { Prices } from '../prices.js';
import type { Allowance } from './allowances.js';
import { type AnyOrder, isStop, opposing, unfilled } from './exits.js';

/** One position, from its opening until it is flat or reversed. */
export interface Stint {
  readonly id: number;
  readonly sign: number;
  readonly since: number;
  /** The least that a true breach has allowed it to be cut to. */
  floor: number;
  /** The same for the breaches that only an allowance bears out. */
  readonly excusedFloors: Map<Allowance, number>;
  uncoveredSince: number | null;
}

/** One account's dealings in one contract. */
export class Book {
  readonly accountId: number;
  readonly market: Market;
  readonly prices: Prices;
  readonly name: string;
  readonly trades: VenueTrade[] = [];
  /** Every form that the position has had, oldest first. */
  readonly versions = [{ id: 0, size: 0, at: 0 }];
  position: VenuePosition | undefined;
  /** The size that the trades booked so far add up to. */
  traded = 0;
  stint: Stint | null = null;
  orders: VenueOrder[] = [];
  readonly endedOrderIds: number[] = [];
  /** The position that Riskrail last sent a close for. */
  aimedAt: { id: number; size: number } | undefined;
  /** Goes up whenever the trader places an order here, or one of theirs fills. */
  traderMoves = 0;
  lastOrderId = 0;

  constructor(accountId: number, prices: Prices) {
    this.accountId = accountId;
    this.market = prices.market;
    this.prices = prices;
    this.name = `${accountId} ${prices.market.symbol}`;
  }

  get size(): number {
    return this.position?.size ?? 0;
  }

  stopSize(orders: readonly AnyOrder[] = this.orders): number {
    return unfilled(opposing(orders, this.size).filter(isStop));
  }

  /** Lets Riskrail cut the present position down to this many contracts. */
  permitCut(size: number, excuse: Allowance | null = null): void {
    const { stint } = this;
    if (!stint) return;
    if (excuse) stint.excusedFloors.set(excuse, Math.min(stint.excusedFloors.get(excuse) ?? size, size));
    else stint.floor = Math.min(stint.floor, size);
  }
}

export function netOf({ profitAndLoss, fees, commissions }: VenueTrade): number {
  return (profitAndLoss ?? 0) - fees - commissions;
}
