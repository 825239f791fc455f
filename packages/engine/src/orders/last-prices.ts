import { type AccountState, positionIn } from '@riskrail/core';
import type { Context } from '../guard/context.js';

/** Bars may be asked for 50 times in 30 s, and pricing positions needs them too. */
const FRESH_MS = 2_000;
const MAX_CONTRACTS = 100;

interface Fetch {
  readonly at: number;
  readonly done: Promise<void>;
  readonly price: number | null;
}

/** The last traded prices that limit orders are held against. A held contract's comes from the stream. */
export class LastPrices {
  readonly #context: Context;
  readonly #fetches = new Map<string, Fetch>();

  constructor(context: Context) {
    this.#context = context;
  }

  of(state: AccountState, contractId: string): number | null {
    return positionIn(state, contractId)?.prices.last ?? this.#fresh(contractId)?.price ?? null;
  }

  /** Callers within a moment of each other share one request. A failure leaves the price unknown. */
  fetch(contractId: string): Promise<void> {
    const fresh = this.#fresh(contractId);
    if (fresh) return fresh.done;
    const { broker, clock } = this.#context;
    const done = broker.lastPrice(contractId, 'bot').then((quote) => {
      // It is fresh from its arrival, however long that took.
      this.#fetches.set(contractId, { at: clock.now(), done, price: quote.unwrapOr(null)?.last ?? null });
    });
    if (this.#fetches.size >= MAX_CONTRACTS) this.#fetches.clear();
    this.#fetches.set(contractId, { at: clock.now(), done, price: null });
    return done;
  }

  #fresh(contractId: string): Fetch | undefined {
    const fetch = this.#fetches.get(contractId);
    return fetch && Math.abs(this.#context.clock.now() - fetch.at) < FRESH_MS ? fetch : undefined;
  }
}
