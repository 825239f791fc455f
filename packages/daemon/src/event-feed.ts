import type { RiskEvent, RiskEventType } from '@riskrail/core';

const KEPT_EVENTS = 300;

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

/** Passes events on to logs, alerts and screens, and remembers the latest. */
export class EventFeed {
  readonly #onListenerError: (thrown: unknown) => void;
  readonly #listeners = new Set<(event: RiskEvent) => void>();
  #recent: readonly RiskEvent[] = [];

  constructor(onListenerError: (thrown: unknown) => void) {
    this.#onListenerError = onListenerError;
  }

  publish(event: RiskEvent): void {
    if (isRemarkable(event)) this.#recent = [...this.#recent.slice(1 - KEPT_EVENTS), event];
    for (const listener of this.#listeners) {
      try {
        listener(event);
      } catch (thrown) {
        this.#onListenerError(thrown);
      }
    }
  }

  subscribe(listener: (event: RiskEvent) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Oldest first. */
  recent(): readonly RiskEvent[] {
    return this.#recent;
  }

  /** Adds what an earlier run or another daemon did. Events that are already here are left out. */
  seed(stored: readonly RiskEvent[]): void {
    const known = new Set(this.#recent.map((event) => JSON.stringify(event)));
    const earlier = stored.filter((event) => isRemarkable(event) && !known.has(JSON.stringify(event)));
    this.#recent = [...earlier, ...this.#recent]
      .sort((first, second) => first.at - second.at)
      .slice(-KEPT_EVENTS);
  }
}
