import { type RiskEvent, type RiskEventType, refusalKey } from '@riskrail/core';
import { isRoutine } from '@riskrail/dashboard';

/** Of the routine events, and again of the others, so that a busy day's fills push no breach out. */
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
  // A loop is refused thousands of times. The first, tenth, hundredth and so on tell the story.
  if (event.type === 'order.refused') return Number.isInteger(Math.log10(event.count));
  if (event.type !== 'account.updated') return !UNREMARKABLE.has(event.type);
  return (
    event.canTrade !== event.previousCanTrade &&
    (event.canTrade === false || event.previousCanTrade === false)
  );
}

/** A repeated refusal takes the place of the one before it. */
function append(events: RiskEvent[], event: RiskEvent): void {
  if (event.type === 'order.refused') {
    const key = refusalKey(event);
    const isRepeated = (each: RiskEvent): boolean =>
      each.type === 'order.refused' && refusalKey(each) === key;
    const index = event.count > 1 ? events.findLastIndex(isRepeated) : -1;
    if (index >= 0) events.splice(index, 1);
  } else if (!isRemarkable(event)) return;
  events.push(event);
}

function latestOf(events: readonly RiskEvent[]): RiskEvent[] {
  const kept = new Set([
    ...events.filter(isRoutine).slice(-KEPT_EVENTS),
    ...events.filter((event) => !isRoutine(event)).slice(-KEPT_EVENTS),
  ]);
  return events.filter((event) => kept.has(event));
}

/** Passes events on to logs, alerts and screens, and remembers the latest. */
export class EventFeed {
  readonly #onListenerError: (thrown: unknown) => void;
  readonly #listeners = new Set<(event: RiskEvent) => void>();
  #recent: RiskEvent[] = [];

  constructor(onListenerError: (thrown: unknown) => void) {
    this.#onListenerError = onListenerError;
  }

  publish(event: RiskEvent): void {
    append(this.#recent, event);
    // Trimming reads them all, so it is not done for each one.
    if (this.#recent.length > 3 * KEPT_EVENTS) this.#recent = latestOf(this.#recent);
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
    return latestOf(this.#recent);
  }

  /** Adds what an earlier run or another daemon did. Events that are already here are left out. */
  seed(stored: readonly RiskEvent[]): void {
    const known = new Set(this.#recent.map((event) => JSON.stringify(event)));
    const earlier: RiskEvent[] = [];
    for (const event of stored) if (!known.has(JSON.stringify(event))) append(earlier, event);
    this.#recent = latestOf([...earlier, ...this.#recent].sort((first, second) => first.at - second.at));
  }
}
