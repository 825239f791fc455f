import type { Clock, RiskEvent, RiskEventType } from '@riskrail/core';

const KEPT_EVENTS = 300;
const MAX_WAITING_EVENTS = 10_000;
/** Long enough for a close that the same event caused to have left. */
const DELIVERY_DELAY_MS = 10;

/** Each is too frequent for a timeline, or is told by another event of the same moment. */
const UNREMARKABLE: ReadonlySet<RiskEventType> = new Set([
  'quote.updated',
  'pnl.updated',
  'order.updated',
  'order.filled',
  'order.partially_filled',
  'daily_loss.reached',
  'drawdown.alert',
]);

/** Whether a trader would want a line about it. */
export function isRemarkable(event: RiskEvent): boolean {
  if (event.type === 'order.placed') return event.order.type !== 'market';
  if (event.type !== 'account.updated') return !UNREMARKABLE.has(event.type);
  return (
    event.canTrade !== event.previousCanTrade &&
    (event.canTrade === false || event.previousCanTrade === false)
  );
}

/** Passes events on to logs, alerts and screens a moment after they happen, and remembers the latest. */
export class EventFeed {
  readonly #clock: Clock;
  readonly #onListenerError: (thrown: unknown) => void;
  readonly #listeners = new Set<(event: RiskEvent) => void>();
  #waiting: RiskEvent[] = [];
  #recent: RiskEvent[] = [];
  #cancelTimer: (() => void) | null = null;

  constructor(clock: Clock, onListenerError: (thrown: unknown) => void) {
    this.#clock = clock;
    this.#onListenerError = onListenerError;
  }

  publish(event: RiskEvent): void {
    if (this.#waiting.push(event) >= MAX_WAITING_EVENTS) this.flush();
    else this.#cancelTimer ??= this.#clock.after(DELIVERY_DELAY_MS, () => this.flush());
  }

  subscribe(listener: (event: RiskEvent) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Oldest first. */
  recent(): readonly RiskEvent[] {
    return this.#recent;
  }

  /** Puts an earlier run's events ahead of this run's. */
  seed(earlier: readonly RiskEvent[]): void {
    this.#recent = [...earlier.filter(isRemarkable), ...this.#recent].slice(-KEPT_EVENTS);
  }

  /** Delivers what is waiting now. */
  flush(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = null;
    const events = this.#waiting;
    this.#waiting = [];
    for (const event of events) {
      if (isRemarkable(event)) this.#recent = [...this.#recent.slice(1 - KEPT_EVENTS), event];
      for (const listener of this.#listeners) {
        try {
          listener(event);
        } catch (thrown) {
          this.#onListenerError(thrown);
        }
      }
    }
  }
}
