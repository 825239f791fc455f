import type { BookLevel, DepthRow, OrderBook } from '../api/records.js';

const MAX_LEVELS = 10_000;

type Levels = Map<number, number>;

/** One contract's resting volume, kept from depth rows. */
export class DepthBook {
  readonly #contractId: string;
  readonly #bids: Levels = new Map();
  readonly #asks: Levels = new Map();
  /** Sorting waits until someone looks. */
  #snapshot: OrderBook | null = null;

  constructor(contractId: string) {
    this.#contractId = contractId;
  }

  /** Returns false for a row that is not about the book, such as a trade. */
  apply({ type, price, volume }: DepthRow): boolean {
    switch (type) {
      case 'reset':
        this.clear();
        break;
      case 'bid':
        setLevel(this.#bids, price, volume);
        break;
      case 'ask':
        setLevel(this.#asks, price, volume);
        break;
      // Without a depth subscription only the best prices come, and nothing else removes the levels they pass.
      case 'best_bid':
      case 'new_best_bid':
        if (volume > 0) removeLevels(this.#bids, (level) => level > price);
        if (volume > 0) removeLevels(this.#asks, (level) => level <= price);
        setLevel(this.#bids, price, volume);
        break;
      case 'best_ask':
      case 'new_best_ask':
        if (volume > 0) removeLevels(this.#asks, (level) => level < price);
        if (volume > 0) removeLevels(this.#bids, (level) => level >= price);
        setLevel(this.#asks, price, volume);
        break;
      default:
        return false;
    }
    this.#snapshot = null;
    return true;
  }

  clear(): void {
    this.#bids.clear();
    this.#asks.clear();
    this.#snapshot = null;
  }

  snapshot(): OrderBook {
    this.#snapshot ??= {
      contractId: this.#contractId,
      bids: ascending(this.#bids).reverse(),
      asks: ascending(this.#asks),
    };
    return this.#snapshot;
  }
}

function setLevel(levels: Levels, price: number, volume: number): void {
  if (volume <= 0) levels.delete(price);
  else if (levels.size < MAX_LEVELS || levels.has(price)) levels.set(price, volume);
}

function removeLevels(levels: Levels, chosen: (price: number) => boolean): void {
  for (const price of levels.keys()) {
    if (chosen(price)) levels.delete(price);
  }
}

function ascending(levels: Levels): BookLevel[] {
  return Array.from(levels, ([price, volume]) => ({ price, volume })).sort(
    (one, other) => one.price - other.price,
  );
}
