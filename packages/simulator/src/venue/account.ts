import { type Contract, toTicks } from './contracts.js';
import {
  type AccountOptions,
  directionOf,
  type VenueOrder,
  type VenuePosition,
  type VenueTrade,
} from './records.js';
import type { WireRecord } from './wire.js';

/** Sums are kept in millionths of a dollar, so that they stay exact. */
const toMicros = (dollars: number): number => Math.round(dollars * 1e6);
const exact = (dollars: number): number => toMicros(dollars) / 1e6;

const netMicros = (trade: VenueTrade): number =>
  toMicros(trade.profitAndLoss ?? 0) - toMicros(trade.fees) - toMicros(trade.commissions);

export type Execution = Pick<VenueTrade, 'orderId' | 'origin' | 'side' | 'size' | 'price' | 'at'>;

export interface Booking {
  trades: VenueTrade[];
  /** The opening trades of the lots that the fill closed. */
  closedOpenings: VenueTrade[];
  position: VenuePosition;
}

interface Lot {
  opening: VenueTrade;
  remaining: number;
}

interface Holding {
  position: VenuePosition;
  lots: Lot[];
}

export interface IdCounters {
  order: number;
  trade: number;
  position: number;
}

/** One account's ledger: lots, trades, orders and balance. */
export class VenueAccount {
  readonly id: number;
  readonly name: string;
  canTrade: boolean;
  isVisible: boolean;
  follower: boolean;
  autoBrackets: boolean;
  readonly orders = new Map<number, VenueOrder>();
  readonly workingOrders = new Set<VenueOrder>();
  readonly usedTags = new Set<string>();
  readonly trades: VenueTrade[] = [];
  readonly holdings = new Map<string, Holding>();
  /** For lists that lag: each contract's last position before it closed, and each resting order as it last was. */
  readonly lastClosed = new Map<string, { position: VenuePosition; at: number }>();
  readonly lastResting = new Map<number, VenueOrder>();
  readonly #ids: IdCounters;
  #balanceMicros: number;

  constructor(options: AccountOptions, ids: IdCounters) {
    this.id = options.id;
    this.name = options.name ?? `SIM-${options.id}`;
    this.canTrade = options.canTrade ?? true;
    this.isVisible = options.isVisible ?? true;
    this.follower = options.follower ?? false;
    this.autoBrackets = options.autoBrackets ?? true;
    this.#balanceMicros = toMicros(options.balance ?? 50_000);
    this.#ids = ids;
  }

  get balance(): number {
    return this.#balanceMicros / 1e6;
  }

  set balance(dollars: number) {
    this.#balanceMicros = toMicros(dollars);
  }

  toWire(): WireRecord {
    const { id, name, balance, canTrade, isVisible } = this;
    return { id, name, balance, canTrade, isVisible, simulated: true };
  }

  positionSize(contractId: string): number {
    return this.holdings.get(contractId)?.position.size ?? 0;
  }

  realizedPnl(since: number): number {
    let micros = 0;
    for (const trade of this.trades) {
      if (!trade.voided && trade.at >= since) micros += netMicros(trade);
    }
    return micros / 1e6;
  }

  /** Closes lots first in, first out, and opens a new lot with whatever is left of the fill. */
  book(contract: Contract, execution: Execution): Booking {
    const { position, lots } = this.#holding(contract.id, execution.at);
    const direction = directionOf(execution.side);
    const booking: Booking = { trades: [], closedOpenings: [], position };
    let left = execution.size;

    for (let lot = lots[0]; lot && left > 0 && lot.opening.side !== execution.side; lot = lots[0]) {
      const size = Math.min(left, lot.remaining);
      const ticks = toTicks(contract, lot.opening.price) - toTicks(contract, execution.price);
      // Adding zero turns a scratch's -0 into 0.
      const profit = exact(ticks * direction * size * contract.tickValue) + 0;
      booking.trades.push(this.record(contract, { ...execution, size }, profit));
      booking.closedOpenings.push(lot.opening);
      left -= size;
      lot.remaining -= size;
      if (lot.remaining === 0) lots.shift();
    }
    if (left > 0) {
      const opening = this.record(contract, { ...execution, size: left }, null);
      booking.trades.push(opening);
      lots.push({ opening, remaining: left });
    }

    if (position.size === -direction * execution.size)
      this.lastClosed.set(contract.id, { position: { ...position }, at: execution.at });
    position.size += direction * execution.size;
    if (position.size === 0) this.holdings.delete(contract.id);
    else position.averagePrice = averagePrice(lots);
    return booking;
  }

  /** Adds a trade row and moves the balance, leaving the lots alone. */
  record(contract: Contract, execution: Execution, profitAndLoss: number | null): VenueTrade {
    const { orderId, origin, side, size, price, at } = execution;
    const trade: VenueTrade = {
      id: this.#ids.trade++,
      accountId: this.id,
      contractId: contract.id,
      orderId,
      origin,
      side,
      size,
      price,
      profitAndLoss,
      fees: exact(contract.fee * size),
      commissions: exact(contract.commission * size),
      voided: false,
      at,
    };
    this.trades.push(trade);
    this.#balanceMicros += netMicros(trade);
    return trade;
  }

  void(trade: VenueTrade): void {
    if (trade.voided) return;
    trade.voided = true;
    this.#balanceMicros -= netMicros(trade);
  }

  #holding(contractId: string, openedAt: number): Holding {
    let holding = this.holdings.get(contractId);
    if (!holding) {
      const id = this.#ids.position++;
      holding = {
        position: { id, accountId: this.id, contractId, size: 0, averagePrice: 0, openedAt },
        lots: [],
      };
      this.holdings.set(contractId, holding);
    }
    return holding;
  }
}

function averagePrice(lots: Lot[]): number {
  let cost = 0;
  let size = 0;
  for (const { opening, remaining } of lots) {
    cost += opening.price * remaining;
    size += remaining;
  }
  return Math.round((cost / size) * 1e9) / 1e9;
}
