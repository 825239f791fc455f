import {
  type AccountEvent,
  type AccountState,
  FILL_LISTED_MS,
  LIST_LAG_MS,
  passedExitSince,
  READ_PATIENCE_MS,
} from '@riskrail/core';
import type { AccountReader } from './account-reader.js';
import type { Context } from './context.js';

/** A fill's rows arrive within about 25 ms. The second wait outlasts the time after which a read settles the matter. */
const MISMATCH_READS_MS = [400, 2_000, 5_000];
const AMPLE_SHARE = 0.4;
const LONGEST_GAP_MS = 5_000;

type Timer = 'mismatch' | 'passed exit' | 'patience';

interface DoubtedAccount {
  readonly state: AccountState;
  readonly reader: AccountReader;
  dispatch(event: AccountEvent): void;
}

function hasMismatch({ loaded, matched, ledger }: AccountState): boolean {
  return loaded && (!matched || Object.values(ledger.tallies).some((tally) => tally.doubted !== null));
}

/** Since when a read has been wanted, to tell whether a position is still held. */
function unansweredSince({ positions, ledger }: AccountState): number | null {
  const times = Object.values(ledger.confirming).map(({ since }) => since);
  const passedAt = passedExitSince(positions);
  if (passedAt !== null) times.push(passedAt);
  return times.length === 0 ? null : Math.min(...times);
}

/** The gap between reads about a passed exit grows with its age. One falls at each age at which a read can settle it. */
function gapAfter(ageMs: number): number {
  if (ageMs < FILL_LISTED_MS) return FILL_LISTED_MS - ageMs;
  return ageMs < LIST_LAG_MS ? Math.min(ageMs, LIST_LAG_MS - ageMs) : LONGEST_GAP_MS;
}

/** Makes the reads that settle what one account's rows and prices leave in doubt. */
export class DoubtReads {
  readonly #context: Context;
  readonly #account: DoubtedAccount;
  readonly #timers = new Map<Timer, () => void>();
  #mismatchReads = 0;

  constructor(context: Context, account: DoubtedAccount) {
    this.#context = context;
    this.#account = account;
  }

  review(event: AccountEvent): void {
    const { state, reader } = this.#account;
    const { clock } = this.#context;
    const read = (): void => void reader.read('full', 'verify');

    if (!hasMismatch(state) || this.#isNewMismatch(event)) {
      this.#set('mismatch', null, read);
      this.#mismatchReads = 0;
    }
    const mismatchMs = MISMATCH_READS_MS[Math.min(this.#mismatchReads, MISMATCH_READS_MS.length - 1)] ?? 0;
    this.#set('mismatch', hasMismatch(state) ? mismatchMs : null, () => {
      this.#mismatchReads++;
      read();
    });

    const passedAt = passedExitSince(state.positions);
    this.#set('passed exit', passedAt === null ? null : gapAfter(Math.abs(state.now - passedAt)), read);

    const since = unansweredSince(state);
    const leftMs = since === null ? 0 : since + READ_PATIENCE_MS - state.now;
    this.#set('patience', leftMs > 0 ? leftMs : null, () =>
      this.#account.dispatch({ type: 'clock.tick', at: clock.now() }),
    );
  }

  stop(): void {
    for (const cancel of this.#timers.values()) cancel();
    this.#timers.clear();
  }

  /** Starts the timer unless it is running. A delay of null cancels it. */
  #set(name: Timer, delayMs: number | null, job: () => void): void {
    if (delayMs === null) {
      this.#timers.get(name)?.();
      this.#timers.delete(name);
    } else if (!this.#timers.has(name)) {
      const cancel = this.#context.clock.after(delayMs, () => {
        this.#timers.delete(name);
        job();
      });
      this.#timers.set(name, cancel);
    }
  }

  /** A new fill does not inherit the long waits of an earlier one, while the budget can pay for that. */
  #isNewMismatch({ type }: AccountEvent): boolean {
    if (this.#mismatchReads === 0 || (type !== 'position.updated' && type !== 'trade.executed')) return false;
    const { limit, remainingForReads } = this.#context.broker.budget();
    return remainingForReads >= limit * AMPLE_SHARE;
  }
}
