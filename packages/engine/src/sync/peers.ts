import type { AccountState, Peer } from '@riskrail/core';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';

function peerOf({ id, name, positions, ledger }: AccountState): Peer {
  const held = positions.map(({ contractId, symbol, size, heldSince }) => ({
    contractId,
    symbol,
    size,
    heldSince,
  }));
  return { id, name, positions: held, readAt: ledger.readAt };
}

/** Lets rules see the other accounts, and makes the fresh reads that rules wait for. */
export class Peers {
  readonly #context: Context;
  readonly #guards: ReadonlyMap<number, Guard>;
  #peers: readonly Peer[] | null = null;
  /** The guards with a rule that waits for a read. */
  readonly #waiting = new Set<Guard>();

  constructor(context: Context, guards: ReadonlyMap<number, Guard>) {
    this.#context = context;
    this.#guards = guards;
  }

  /** The loaded accounts that hold something. It stays the same array until one of them changes. */
  current(): readonly Peer[] {
    this.#peers ??= [...this.#guards.values()]
      .map(({ state }) => state)
      .filter((state) => state.loaded && state.positions.length > 0)
      .map(peerOf);
    return this.#peers;
  }

  noteChange(): void {
    this.#peers = null;
  }

  noteStep(guard: Guard, before: AccountState, wasRead: boolean): void {
    const { positions, ledger } = guard.state;
    const isAwaited = wasRead && this.#waiting.size > 0;
    if (isAwaited || positions !== before.positions || !before.loaded) this.noteChange();
    if (Object.keys(ledger.confirming).length === 0) this.#waiting.delete(guard);
    else if (ledger.confirming !== before.ledger.confirming) {
      this.#waiting.add(guard);
      this.#readFor(guard);
    }
    if (isAwaited) for (const waiting of [...this.#waiting]) this.#share(waiting);
  }

  /** Once a second is soon enough, and keeps a fill on one of many accounts from being a step for them all. */
  tick(): void {
    for (const guard of this.#guards.values()) this.#share(guard);
    for (const guard of this.#waiting) this.#readFor(guard);
  }

  #share(guard: Guard): void {
    if (!guard.needs('peers') || guard.state.peers === this.current()) return;
    guard.dispatch({ type: 'peers.updated', at: this.#context.clock.now(), peers: this.current() });
  }

  #readFor(guard: Guard): void {
    const { confirming, isPolled } = guard.state.ledger;
    for (const [name, { accountIds }] of Object.entries(confirming)) {
      // With no stream, only the order history shows a stop that the open list lags behind. A price cannot wait for it.
      const isThorough = isPolled && guard.rules.some((rule) => rule.name === name && !rule.onQuotes);
      for (const id of accountIds) {
        const reader = this.#guards.get(id)?.reader;
        if (reader && !reader.isReading) void reader.read(isThorough ? 'thorough' : 'full', 'verify');
      }
    }
  }
}
