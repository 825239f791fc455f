import type { Broker } from '@riskrail/core';

/** A flatten, three re-entries and a read of the orders come to six of the 200 requests for each account. */
const SHARE_PER_ACCOUNT = 0.031;
const LARGEST_SHARE = 0.62;

/** Copied accounts breach together. This keeps the requests that they would need from the reads that can wait. */
export class SetAside {
  /** How many accounts can trade. */
  accounts = 0;
  readonly #broker: Pick<Broker, 'budget'>;

  constructor(broker: Pick<Broker, 'budget'>) {
    this.#broker = broker;
  }

  /** How many requests can be made now without touching it. */
  spare(): number {
    const { limit, remaining } = this.#broker.budget();
    return remaining - limit * Math.min(LARGEST_SHARE, this.accounts * SHARE_PER_ACCOUNT);
  }
}
