import type { AccountEvent, AccountState } from '@riskrail/core';
import type { Context } from './context.js';

const RETRY_MS = 30_000;

/** Looks up the price at which the trading day began, for a position that was held then while Riskrail was not looking. */
export class CarryReader {
  readonly #context: Context;
  readonly #askedAt = new Map<string, number>();
  #awaitedUntil = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  review(account: { readonly state: AccountState; dispatch(event: AccountEvent): void }): void {
    const { broker, clock } = this.#context;
    const { loaded, ledger, day, now } = account.state;
    if (!loaded || !ledger.carry) return;
    // The limits are waiting afresh, and a look-up that failed during the outage may work now.
    if (ledger.carry.awaitedUntil !== this.#awaitedUntil) this.#askedAt.clear();
    this.#awaitedUntil = ledger.carry.awaitedUntil;
    for (const [contractId, { isExact }] of Object.entries(ledger.carry.positions)) {
      if (isExact || Math.abs(now - (this.#askedAt.get(contractId) ?? 0)) < RETRY_MS) continue;
      this.#askedAt.set(contractId, now);
      const tell = (price: number | null): void => {
        if (account.state.day.start !== day.start) return;
        account.dispatch({ type: 'carry.read', at: clock.now(), contractId, price });
      };
      if (broker.priceBefore) void broker.priceBefore(contractId, day.start).then((price) => price.map(tell));
      else tell(null);
    }
  }
}
