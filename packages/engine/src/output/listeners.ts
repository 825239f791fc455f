import { type Clock, type Logger, messageOf, type RiskEvent, type RiskEventType } from '@riskrail/core';
import { EventEmitter } from 'eventemitter3';
import type { Listener } from '../api/risk-manager.js';

type Topic = RiskEventType | '*';

/** A listener that fails on every quote is reported this often, not forty times a second. */
const REPORT_EVERY_MS = 60_000;

/** The host's listeners. One that throws or rejects is reported, and the others go on. */
export class Listeners {
  readonly #emitter = new EventEmitter<Topic>();
  readonly #reportedAt = new WeakMap<object, number>();
  readonly #clock: Clock;
  readonly #logger: Logger;

  constructor(clock: Clock, logger: Logger) {
    this.#clock = clock;
    this.#logger = logger;
  }

  on<Type extends RiskEventType>(topic: Topic, listener: Listener<Type>): () => void {
    if (typeof listener !== 'function') throw new TypeError(`The listener for ${topic} must be a function`);
    this.#emitter.on(topic, listener);
    return () => this.off(topic, listener);
  }

  once<Type extends RiskEventType>(topic: Topic, listener: Listener<Type>): () => void {
    const remove = this.on<Type>(topic, (event) => {
      remove();
      return listener(event);
    });
    return remove;
  }

  off<Type extends RiskEventType>(topic: Topic, listener: Listener<Type>): void {
    this.#emitter.off(topic, listener);
  }

  has(topic: Topic): boolean {
    return this.#emitter.listenerCount(topic) > 0;
  }

  tell(event: RiskEvent): void {
    for (const listener of this.#emitter.listeners(event.type)) this.#call(listener, event);
    if (event.type === 'quote.updated') return;
    for (const listener of this.#emitter.listeners('*')) this.#call(listener, event);
  }

  #call(listener: Listener, event: RiskEvent): void {
    try {
      const result = listener(event);
      if (result instanceof Promise) result.catch((thrown) => this.#report(listener, event, thrown));
    } catch (thrown) {
      this.#report(listener, event, thrown);
    }
  }

  #report(listener: Listener, event: RiskEvent, thrown: unknown): void {
    const at = this.#clock.now();
    const reportedAt = this.#reportedAt.get(listener);
    if (reportedAt !== undefined && Math.abs(at - reportedAt) < REPORT_EVERY_MS) return;
    this.#reportedAt.set(listener, at);
    const message = `A listener for ${event.type} failed: ${messageOf(thrown)}`;
    this.#logger.error({ err: thrown }, message);
    this.tell({
      type: 'system.error',
      at,
      severity: 'warning',
      source: 'host',
      code: 'listener_failed',
      message,
    });
  }
}
