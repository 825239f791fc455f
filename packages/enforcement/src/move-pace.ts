import type { Budget, Clock } from '@riskrail/core';
import type { EnforcerHost } from './host.js';
import { ROUTINE_PACE_MS } from './retry-delay.js';

/** Shares of the budget that are left for reads. Below the first, the gap between moves doubles with each `STEP`. */
const AMPLE = 0.275;
const STEP = 0.025;
const NO_MOVES = 0.05;
const LONGEST_GAP_MS = 15_000;
/** The status does not flicker between one held move and the next. */
const HELD_FOR_MS = 3_000;

/** Null when no move can be afforded. */
function gapMs({ limit, remainingForReads }: Budget): number | null {
  const left = remainingForReads / limit;
  if (left >= AMPLE) return 0;
  if (left <= NO_MOVES) return null;
  return Math.min(LONGEST_GAP_MS, ROUTINE_PACE_MS * 2 ** ((AMPLE - left) / STEP));
}

/** A stop that is to move already protects, so its moves come last in the budget, and thin out as that does. */
export class MovePace {
  readonly #broker: EnforcerHost['broker'];
  readonly #clock: Clock;
  #movedAt = Number.NEGATIVE_INFINITY;
  #heldAt = Number.NEGATIVE_INFINITY;

  constructor({ broker, clock }: EnforcerHost) {
    this.#broker = broker;
    this.#clock = clock;
  }

  get isHolding(): boolean {
    return Math.abs(this.#clock.now() - this.#heldAt) < HELD_FOR_MS;
  }

  noteMove(): void {
    this.#movedAt = this.#clock.now();
  }

  /** Whether the account's stops, which are due to move, may do so now. */
  admit(): boolean {
    const now = this.#clock.now();
    const gap = gapMs(this.#broker.budget());
    const isDue = gap !== null && Math.abs(now - this.#movedAt) >= gap;
    if (!isDue) this.#heldAt = now;
    return isDue;
  }
}
