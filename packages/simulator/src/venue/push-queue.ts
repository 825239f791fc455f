import { Conditions } from './conditions.js';
import { asHubRecord, type MarketHubEvent, type UserHubEvent, type WireRecord } from './wire.js';

/**
 * Holds events back until the step that caused them is complete. A listener therefore sees a settled venue, and may
 * call into it.
 */
export class PushQueue {
  readonly userListeners = new Set<(event: UserHubEvent) => void>();
  readonly marketListeners = new Set<(event: MarketHubEvent) => void>();
  readonly changeListeners = new Set<() => void>();
  readonly conditions = new Conditions();
  readonly #queue: (UserHubEvent | MarketHubEvent)[] = [];
  #flushing = false;

  user(target: UserHubEvent['target'], accountId: number, action: number, record: WireRecord): void {
    if (this.userListeners.size === 0) return;
    this.#queue.push({ target, accountId, arguments: [{ action, data: asHubRecord(record) }] });
  }

  market(event: MarketHubEvent): void {
    this.#queue.push(event);
  }

  flush(): void {
    if (this.#flushing) return;
    this.#flushing = true;
    try {
      for (let event = this.#queue.shift(); event; event = this.#queue.shift()) {
        if ('accountId' in event) for (const listener of this.userListeners) listener(event);
        else for (const listener of this.marketListeners) listener(event);
      }
    } finally {
      this.#flushing = false;
    }
    this.conditions.recheck();
    for (const listener of this.changeListeners) listener();
  }
}
