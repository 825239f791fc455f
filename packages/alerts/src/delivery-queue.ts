import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock } from '@riskrail/core';
import { type Alert, rankOf, type Send } from './alert.js';
import { withinDeadline } from './time-limit.js';

const MAX_WAITING = 100;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
const GIVE_UP_AFTER_MS = 60 * 60_000;
const FLUSH_MS = 3000;
/** A failure that the first two retries mend is no news. */
const FAILING_FROM_RETRY_MS = 4000;

interface Letter {
  readonly alert: Alert;
  readonly expiresAt: number;
}

/** Delivers one recipient's alerts in order, one at a time. */
export class DeliveryQueue {
  /** Why alerts are not getting through. Null again once one does. */
  problem: string | null = null;
  private readonly waiting: Letter[] = [];
  private readonly abandon = new AbortController();
  private draining: Promise<void> | null = null;
  private wake: (() => void) | null = null;
  private closing = false;

  constructor(
    private readonly send: Send,
    private readonly clock: Clock,
    private readonly report: (problem: string) => void,
    private readonly onFailing: (problem: string) => void,
  ) {}

  add(alert: Alert): void {
    this.waiting.push({ alert, expiresAt: this.clock.now() + GIVE_UP_AFTER_MS });
    if (this.waiting.length > MAX_WAITING) this.dropLeastUrgent();
    this.draining ??= this.drain();
  }

  /** Tries what is left once more, for a few seconds at most. */
  async close(): Promise<void> {
    this.closing = true;
    this.wake?.();
    const cancel = this.clock.after(FLUSH_MS, () => this.abandon.abort());
    await this.draining;
    cancel();
  }

  private dropLeastUrgent(): void {
    const ranks = this.waiting.map((letter) => rankOf(letter.alert.severity));
    this.waiting.splice(ranks.indexOf(Math.min(...ranks)), 1);
    this.report(`dropped an alert, as ${MAX_WAITING} are waiting`);
  }

  private async drain(): Promise<void> {
    // The event that raised the alert may still have closes to send.
    await nextTurn();
    for (let letter = this.waiting.shift(); letter; letter = this.waiting.shift()) {
      if (this.abandon.signal.aborted) this.report('dropped an alert while stopping');
      else await this.deliver(letter);
    }
    this.draining = null;
  }

  private async deliver({ alert, expiresAt }: Letter): Promise<void> {
    for (let retryMs = FIRST_RETRY_MS; ; retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS)) {
      const wasClosing = this.closing;
      const failure = await withinDeadline(
        (signal) => this.send(alert, signal),
        this.clock,
        this.abandon.signal,
      );
      if (failure === null) {
        this.problem = null;
        return;
      }
      const waitMs = Math.max(retryMs, failure.retryAfterMs ?? 0);
      const outOfTime = wasClosing || this.abandon.signal.aborted || this.clock.now() + waitMs > expiresAt;
      const givesUp = !failure.temporary || outOfTime;
      if (givesUp || retryMs >= FAILING_FROM_RETRY_MS) this.noteProblem(failure.message);
      if (givesUp) return this.report(`gave up on an alert: ${failure.message}`);
      this.report(`will try an alert again: ${failure.message}`);
      if (!this.closing) await this.pause(waitMs);
    }
  }

  private noteProblem(problem: string): void {
    const isNews = this.problem === null && !this.closing;
    this.problem = problem;
    if (isNews) this.onFailing(problem);
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.after(ms, resolve);
      this.wake = () => {
        cancel();
        resolve();
      };
    });
  }
}
