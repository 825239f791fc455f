import type { Clock } from '@riskrail/core';
import { isAborted, type Signals } from '../timing/waiting.js';
import { RateBudget } from './budget.js';

/**
 * What a request made for a bot may spend. `bot` is the bots' whole share, and `bot_read` all but its last quarter.
 * `bot_exit` is that share and then one of its own.
 */
export type BotUse = 'bot' | 'bot_read' | 'bot_exit';

/** Of the whole budget: the bots' share, what their exits have beyond it, and what even those leave to enforcement. */
const SHARE = 0.4;
const EXITS_ONLY = 0.1;
const LEFT_FOR_ENFORCEMENT = 0.2;
const CLOSED_TO_READS = 0.25;
/** Enforcement probes the limit once a second, and the first free slot is to be its own. */
const GIVE_WAY_MS = 1_500;

/** The part of the login's budget that all bots have between them. */
export class BotShare {
  /** Without a risk manager there are no polls to leave room for. */
  isBesideManager = false;
  readonly #clock: Clock;
  readonly #budget: RateBudget;
  readonly #share: RateBudget;
  readonly #exitsOnly: RateBudget;
  #exitRefusedAt = Number.NEGATIVE_INFINITY;

  constructor(clock: Clock, budget: RateBudget) {
    const { windowMs } = budget;
    const partOf = (fraction: number): number => Math.floor(budget.limit * fraction);
    this.#clock = clock;
    this.#budget = budget;
    this.#share = new RateBudget(clock, { limit: partOf(SHARE), windowMs, reserve: CLOSED_TO_READS });
    this.#exitsOnly = new RateBudget(clock, { limit: partOf(EXITS_ONLY), windowMs, reserve: 0 });
  }

  get limit(): number {
    return this.#share.limit;
  }

  readWaitMs(): number {
    return Math.max(
      this.#share.waitMs('normal'),
      this.#budget.waitMs('normal', this.limit * CLOSED_TO_READS),
    );
  }

  /** While exits have no room either, it is their wait, which is the shorter. */
  writeWaitMs(): number {
    const budget = this.#budget;
    const entryMs = Math.max(this.#share.waitMs('exit'), budget.waitMs('normal'));
    const leftMs = budget.waitMs('exit', budget.limit * LEFT_FOR_ENFORCEMENT);
    return Math.max(leftMs, Math.min(entryMs, this.#exitsOnly.waitMs('exit'))) || entryMs;
  }

  /** Counts a request here and in the login's budget, as soon as both have room. False when they have none in time. */
  async take(use: 'bot' | 'bot_read', maxWaitMs: number, signals: Signals): Promise<boolean> {
    if (!this.isBesideManager) return this.#budget.take('normal', maxWaitMs, signals);
    if (!(await this.#share.take(use === 'bot' ? 'exit' : 'normal', maxWaitMs, signals))) return false;
    const allowedAt = this.#clock.now();
    // The login's budget may run out before the share does, and its last requests are for orders too.
    const isKept =
      use === 'bot_read' && this.#budget.remaining('normal') <= this.#share.limit * CLOSED_TO_READS;
    const granted = !isKept && !isAborted(signals) && (await this.#budget.take('normal', maxWaitMs, signals));
    if (!granted) this.#share.refund(allowedAt);
    return granted;
  }

  /** Whether an exit may leave now. None waits, since enforcement's own close would be waiting behind it. */
  admitExit(): boolean {
    const budget = this.#budget;
    if (budget.remaining('exit') <= budget.limit * LEFT_FOR_ENFORCEMENT) return false;
    if (!this.isBesideManager) return true;
    if (Math.abs(this.#clock.now() - this.#exitRefusedAt) < GIVE_WAY_MS) return false;
    const hasOrdinaryRoom = this.#share.remaining('exit') > 0 && budget.remaining('normal') > 0;
    const payer = hasOrdinaryRoom ? this.#share : this.#exitsOnly;
    if (payer.remaining('exit') === 0) return false;
    payer.spend();
    return true;
  }

  /** The gateway has answered one of enforcement's exits with a 429. */
  noteExitRefused(): void {
    this.#exitRefusedAt = this.#clock.now();
  }
}
