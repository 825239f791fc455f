import type { BrokerEvent } from '@riskrail/core';

/** Hands events to the listener in order, and never from inside one of its own calls. */
export class Stream {
  #listener: ((event: BrokerEvent) => void) | null = null;
  #waiting: BrokerEvent[] = [];
  #isFlushing = false;

  open(listener: (event: BrokerEvent) => void): void {
    this.#listener = listener;
    for (const stream of ['market', 'user'] as const)
      this.push({ type: 'stream', stream, state: 'up', reason: null, failures: 0 });
  }

  close(): void {
    this.#listener = null;
    this.#waiting.length = 0;
  }

  push(event: BrokerEvent): void {
    if (this.#listener) this.#waiting.push(event);
  }

  flush(): void {
    if (this.#isFlushing) return;
    this.#isFlushing = true;
    try {
      for (let event = this.#waiting.shift(); event; event = this.#waiting.shift()) this.#listener?.(event);
    } finally {
      this.#isFlushing = false;
    }
  }

  /** Resolves to a call's result once its rows are out. */
  async reply<Value>(result: Value): Promise<Value> {
    await Promise.resolve();
    this.flush();
    return result;
  }
}
