import { type Contract, fromTicks, requireOnTick, toTicks } from './contracts.js';
import type { Side, VenueOrder } from './records.js';
import { Tape } from './tape.js';
import { type MarketHubEvent, SIDE_CODES, type WireRecord, wireTime } from './wire.js';

/** A quote to send. Only the given prices go on the wire, as in the gateway's partial quotes. */
export interface QuoteUpdate {
  bid?: number;
  ask?: number;
  last?: number;
  /** The quote's `timestamp`, in milliseconds. Default: now. */
  at?: number;
}

/** A trade between others in the market. */
export interface Print {
  price: number;
  /** Default: 1. */
  volume?: number;
  /** The aggressor. Default: `buy`. */
  side?: Side;
}

/** The resting volume on each side, as `[price, volume]` pairs. */
export interface Book {
  bids: [price: number, volume: number][];
  asks: [price: number, volume: number][];
}

const DEPTH = { ask: 1, bid: 2, reset: 6 } as const;
const NO_TIME = '0001-01-01T00:00:00+00:00';

const depthRow = (timestamp: string, type: number, price: number, volume: number): WireRecord => ({
  timestamp,
  type,
  price,
  volume,
  currentVolume: 0,
});

/** One contract's prices, and the orders that wait on them. */
export class Market {
  readonly contract: Contract;
  /** Its seeded past ends here, and its tape begins. */
  readonly firstUsedAt: number;
  readonly tape = new Tape();
  readonly workingOrders = new Set<VenueOrder>();
  open = true;
  bid: number;
  ask: number;
  last: number;
  #high: number;
  #low: number;
  #volume = 0;
  #quotedAt: number;
  #book: Book = { bids: [], asks: [] };

  constructor(contract: Contract, now: number) {
    this.contract = contract;
    this.bid = this.ask = this.last = this.#high = this.#low = contract.price;
    this.#quotedAt = this.firstUsedAt = now;
  }

  /** The price at which a market order of this side trades. */
  touch(side: Side): number {
    return side === 'buy' ? this.ask : this.bid;
  }

  quote(update: QuoteUpdate, now: number): MarketHubEvent {
    // All three are checked before any is applied, so a bad price changes nothing.
    const bid = this.#checked(update.bid);
    const ask = this.#checked(update.ask);
    const last = this.#checked(update.last);
    this.#quotedAt = update.at ?? now;
    const quote: WireRecord = { symbol: this.contract.symbolId };
    if (bid !== undefined) quote.bestBid = this.bid = bid;
    if (ask !== undefined) quote.bestAsk = this.ask = ask;
    if (last !== undefined) {
      this.#trade(now, last, 0);
      this.#describeLast(quote);
    }
    return this.#stamped(quote, this.#quotedAt, now);
  }

  print(prints: Print[], now: number): MarketHubEvent {
    const { id: contractId, symbolId } = this.contract;
    const rows = prints.map(({ price, volume = 1, side = 'buy' }) => ({
      symbolId,
      price: requireOnTick(this.contract, price),
      timestamp: wireTime(now),
      type: SIDE_CODES[side],
      volume,
      contractId,
    }));
    for (const { price, volume } of rows) this.#trade(now, price, volume);
    return { target: 'GatewayTrade', arguments: [contractId, rows] };
  }

  /** Replaces the book and describes the difference; a level that is gone gets volume 0. */
  setBook(book: Book, now: number): MarketHubEvent {
    const rows = [
      ...changedLevels(this.#book.bids, book.bids).map((level) =>
        depthRow(wireTime(now), DEPTH.bid, ...level),
      ),
      ...changedLevels(this.#book.asks, book.asks).map((level) =>
        depthRow(wireTime(now), DEPTH.ask, ...level),
      ),
    ];
    this.#book = { bids: [...book.bids], asks: [...book.asks] };
    return { target: 'GatewayDepth', arguments: [this.contract.id, rows] };
  }

  quoteSnapshot(now: number): MarketHubEvent {
    const { symbolId, name, price } = this.contract;
    const quote: WireRecord = {
      symbol: symbolId,
      symbolName: `/${name.slice(0, -2)}`,
      bestBid: this.bid,
      bestAsk: this.ask,
      open: price,
      high: this.#high,
      low: this.#low,
    };
    this.#describeLast(quote);
    return this.#stamped(quote, this.open ? now : this.#quotedAt, now);
  }

  depthSnapshot(): MarketHubEvent {
    const rows = [
      depthRow(NO_TIME, DEPTH.reset, 0, 0),
      null,
      ...this.#book.bids.map((level) => depthRow(NO_TIME, DEPTH.bid, ...level)),
      ...this.#book.asks.map((level) => depthRow(NO_TIME, DEPTH.ask, ...level)),
    ];
    return { target: 'GatewayDepth', arguments: [this.contract.id, rows] };
  }

  #checked(price: number | undefined): number | undefined {
    return price === undefined ? undefined : requireOnTick(this.contract, price);
  }

  #trade(now: number, price: number, volume: number): void {
    this.last = price;
    this.#high = Math.max(this.#high, price);
    this.#low = Math.min(this.#low, price);
    this.#volume += volume;
    this.tape.record(now, price, volume);
  }

  #describeLast(quote: WireRecord): void {
    const { contract } = this;
    const change = fromTicks(contract, toTicks(contract, this.last - contract.price));
    quote.lastPrice = this.last;
    quote.change = change;
    quote.changePercent = Math.round((change / contract.price) * 1e4) / 1e4;
    quote.volume = this.#volume;
  }

  #stamped(quote: WireRecord, at: number, now: number): MarketHubEvent {
    quote.lastUpdated = wireTime(now);
    quote.timestamp = wireTime(at);
    quote.contract = this.contract.id;
    return { target: 'GatewayQuote', arguments: [this.contract.id, quote] };
  }
}

function changedLevels(before: Book['bids'], after: Book['bids']): Book['bids'] {
  const changes = new Map(after);
  for (const [price, volume] of before) {
    if (!changes.has(price)) changes.set(price, 0);
    else if (changes.get(price) === volume) changes.delete(price);
  }
  return [...changes];
}
