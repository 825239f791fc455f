import type { BrokerError } from '@riskrail/core';
import type { Write } from '../broker.js';
import type { World } from '../world.js';

const PROBE_EVERY_MS = 1_000;

/** Once the gateway has refused a close with a 429, no account sends another for a second, unless an exit has passed. */
export class RateLimitCheck {
  readonly #world: World;
  #refusedAt: number | null = null;

  constructor(world: World) {
    this.#world = world;
  }

  sending({ kind, spender, accountId }: Write): void {
    if (kind !== 'close' || spender || this.#refusedAt === null) return;
    const waitedMs = Math.abs(this.#world.now - this.#refusedAt);
    this.#world.count('closes that probed the rate limit');
    if (waitedMs < PROBE_EVERY_MS)
      this.#world.fail('rate limit probed too often', `${accountId}, ${waitedMs} ms after a refusal`);
  }

  answered({ kind, spender }: Write, error: BrokerError | null): void {
    if (spender) return;
    if (error?.code !== 'rate_limited') this.#refusedAt = null;
    else if (kind === 'close') this.#refusedAt = this.#world.now;
  }
}
