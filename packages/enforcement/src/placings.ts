import { type BrokerResult, executionOf, LIST_LAG_MS } from '@riskrail/core';
import type { EnforcerHost } from './host.js';

/** An order that has not shown up by then was never placed. */
const KEPT_MS = 60_000;
const READ_GAP_MS = 2_000;

interface Placing {
  /** The key of its command. */
  readonly key: string;
  readonly tag: string;
  /** Null when the reply was lost. */
  readonly orderId: number | null;
  readonly at: number;
  readonly afterTradeId: number;
}

/**
 * The stops and targets that Riskrail has placed, or may have, and that no row has shown. One can fill before any list
 * of open orders has it. Only a thorough read then shows that the fill was Riskrail's, and that exits are left to tidy.
 */
export class Placings {
  readonly #host: EnforcerHost;
  #unseen: Placing[] = [];
  /** The last trade that a thorough read has accounted for. */
  #explainedTradeId = 0;
  #isReading = false;
  #triedAt = 0;

  constructor(host: EnforcerHost) {
    this.#host = host;
  }

  get isAnyUnseen(): boolean {
    if (this.#unseen.length === 0) return false;
    const { orders, ledger } = this.#host.state();
    const tags = new Set([...orders, ...ledger.endedOrders].map(({ tag }) => tag));
    const isStale = (at: number): boolean =>
      ledger.readAt - at > KEPT_MS && this.#explainedTradeId >= ledger.lastTradeId;
    this.#unseen = this.#unseen.filter(({ tag, at }) => !tags.has(tag) && !isStale(at));
    return this.#unseen.length > 0;
  }

  /** Whether the gateway has accepted such an order too lately for the lists' silence to prove anything. */
  awaitsListing(key: string): boolean {
    const state = this.#host.state();
    const isAwaited = ({ orderId, at }: Placing): boolean =>
      orderId !== null && !executionOf(state, orderId) && Math.abs(state.now - at) < LIST_LAG_MS;
    return this.isAnyUnseen && this.#unseen.some((placing) => placing.key === key && isAwaited(placing));
  }

  async follow(key: string, tag: string, reply: BrokerResult<number>): Promise<void> {
    const { now: at, ledger } = this.#host.state();
    const result = await reply;
    if (result.isOk() || !result.error.retrySafe)
      this.#unseen.push({ key, tag, orderId: result.unwrapOr(null), at, afterTradeId: ledger.lastTradeId });
  }

  /** Reads when a trade has come that may be the fill of one. */
  async review(): Promise<void> {
    const isPausing = Math.abs(this.#host.clock.now() - this.#triedAt) < READ_GAP_MS;
    if (this.#isReading || isPausing || !this.isAnyUnseen) return;
    const { lastTradeId } = this.#host.state().ledger;
    const isSince = this.#unseen.some(({ afterTradeId }) => lastTradeId > afterTradeId);
    if (!isSince || lastTradeId <= this.#explainedTradeId) return;
    this.#isReading = true;
    if (await this.#host.read('thorough')) this.#explainedTradeId = lastTradeId;
    this.#isReading = false;
    this.#triedAt = this.#host.clock.now();
  }
}
