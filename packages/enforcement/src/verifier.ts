import { type AccountState, CLOSE_PATIENCE_MS, isClosingTask } from '@riskrail/core';
import type { Attempts } from './attempts.js';
import type { EnforcerHost } from './host.js';
import type { Plan } from './plan.js';
import { isScarce } from './retry-delay.js';

/** The stream reports a fill well within this, so a read any sooner would mostly be wasted. */
const FIRST_GAP_MS = 300;
const LONGEST_GAP_MS = 5_000;
const SCARCE_GAP_MS = 15_000;
const READS_BEFORE_YIELDING = 3;

/** Decides when enforcement reads the gateway: to confirm that it is done, or to learn what became of a request. */
export class Verifier {
  readonly #host: EnforcerHost;
  readonly #attempts: Attempts;
  readonly #onRead: () => void;
  #cancelTimer: (() => void) | null = null;
  #reading = false;
  #lastActivityAt = 0;
  /** Reads since the last request. Each one doubles the gap before the next. */
  #reads = 0;
  #hasReadWhenDone = false;

  constructor(host: EnforcerHost, attempts: Attempts, onRead: () => void) {
    this.#host = host;
    this.#attempts = attempts;
    this.#onRead = onRead;
  }

  noteRequest(): void {
    this.#lastActivityAt = this.#host.clock.now();
    this.#reads = 0;
    this.#hasReadWhenDone = false;
  }

  review(state: AccountState, plan: Plan): void {
    this.stop();
    if (this.#reading) return;
    const delayMs = this.#delayMs(state, plan);
    if (delayMs === null) this.#reads = 0;
    else if (delayMs <= 0) void this.#read();
    else this.#cancelTimer = this.#host.clock.after(delayMs, () => void this.#read());
  }

  stop(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = null;
  }

  #delayMs(state: AccountState, plan: Plan): number | null {
    if (looksDone(state) && !this.#hasReadWhenDone) return 0;
    const unresolved = state.ledger.closes.filter((close) => !close.resolved);
    const answered = unresolved.filter((close) => close.outcome !== 'pending');
    const isOwed =
      answered.length > 0 ||
      (plan.held.length > 0 && unresolved.length === 0) ||
      this.#attempts.awaitingRead().length > 0 ||
      state.tasks.some((task) => task.metAt !== null);
    if (!isOwed) return null;

    const now = this.#host.clock.now();
    const mustYield = this.#reads >= READS_BEFORE_YIELDING && isScarce(this.#host.broker.budget());
    const gapMs = mustYield ? SCARCE_GAP_MS : Math.min(LONGEST_GAP_MS, FIRST_GAP_MS * 2 ** this.#reads);
    const untilPatienceEnds = answered
      .map((close) => CLOSE_PATIENCE_MS - Math.abs(now - close.sentAt))
      .filter((ms) => ms > 0);
    // One early look serves an account with no stream. After it, only the read that can end the wait is worth making.
    if (this.#reads > 0 && untilPatienceEnds.length > 0) return Math.min(...untilPatienceEnds);
    return Math.min(gapMs - Math.abs(now - this.#lastActivityAt), ...untilPatienceEnds);
  }

  async #read(): Promise<void> {
    const state = this.#host.state();
    const now = this.#host.clock.now();
    const isOverdue = state.ledger.closes.some(
      (close) => !close.resolved && Math.abs(now - close.sentAt) >= CLOSE_PATIENCE_MS,
    );
    const hidesFromOpenList = state.orders.some(
      (order) => order.status !== 'open' || order.type === 'market',
    );
    const waiting = this.#attempts.awaitingRead();
    this.#reading = true;
    this.#hasReadWhenDone = looksDone(state);
    this.#reads++;
    this.#lastActivityAt = now;

    const isSettled = state.ledger.closes.every((close) => close.resolved) && waiting.length === 0;
    if (this.#hasReadWhenDone && isSettled && !hidesFromOpenList && this.#host.confirm) {
      await this.#host.confirm();
    } else if (await this.#host.read(isOverdue || hidesFromOpenList ? 'thorough' : 'full')) {
      for (const attempt of waiting) attempt.awaitsRead = false;
    }
    this.#reading = false;
    this.#onRead();
  }
}

function looksDone(state: AccountState): boolean {
  const work = state.tasks.filter(isClosingTask);
  return work.length > 0 && work.every((task) => task.metAt !== null);
}
