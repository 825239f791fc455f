import { isDeepStrictEqual } from 'node:util';
import type { BrokerEvent, Stream } from '@riskrail/core';
import type { Hub, HubStatus } from '../hubs/hub.js';
import type { Topic } from '../hubs/topics.js';
import { type Stop, stopAll } from '../timing/waiting.js';

/** The risk manager's use of one hub: the accounts or contracts it watches, and the hub's state as it concerns those. */
export class GuardedStream<Key> {
  readonly #name: Stream;
  readonly #hub: Hub;
  readonly #topicsOf: (key: Key) => Topic[];
  /** Each key's subscriptions are made only while the stream is open. */
  readonly #watched = new Map<Key, Stop | null>();
  #emit: ((event: BrokerEvent) => void) | null = null;
  #close: Stop | null = null;
  #reported: HubStatus | null = null;

  constructor(name: Stream, hub: Hub, topicsOf: (key: Key) => Topic[]) {
    this.#name = name;
    this.#hub = hub;
    this.#topicsOf = topicsOf;
  }

  keys(): Key[] {
    return [...this.#watched.keys()];
  }

  has(key: Key): boolean {
    return this.#watched.has(key);
  }

  open(emit: (event: BrokerEvent) => void): void {
    const hub = this.#hub;
    this.#emit = emit;
    this.#close = stopAll(
      hub.onStatus.add(() => this.report()),
      hub.onSettled.add(() => this.report()),
      hub.onUnreadable.add((message) => emit({ type: 'unreadable', source: this.#name, message })),
      hub.hold(),
    );
    for (const key of this.keys()) this.watch(key);
  }

  close(): void {
    this.#emit = null;
    this.#reported = null;
    for (const key of this.keys()) this.unwatch(key);
    this.#close?.();
  }

  watch(key: Key): void {
    if (this.#watched.get(key)) return;
    this.#watched.set(key, this.#emit && this.#hub.hold(...this.#topicsOf(key)));
  }

  unwatch(key: Key): void {
    this.#watched.get(key)?.();
    this.#watched.delete(key);
  }

  refresh(key: Key): void {
    if (this.has(key)) for (const topic of this.#topicsOf(key)) this.#hub.topics.refresh(topic);
  }

  /** Makes the next `up` count as news, so that the engine reads what came before the new subscriptions. */
  repeatUp(): void {
    if (this.#reported?.state === 'up') this.#reported = null;
  }

  /** Sends the state, if it is known and has changed. */
  report(): void {
    const status = this.#status();
    const last = this.#reported;
    if (!status || !this.#emit) return;
    if (isDeepStrictEqual(last, status)) return;
    this.#reported = status;
    this.#emit({ type: 'stream', stream: this.#name, ...status });
  }

  #status(): HubStatus | null {
    const { status, topics } = this.#hub;
    const isFirstAttempt = status.state === 'down' && status.reason === null;
    if (status.state !== 'up' || this.#hub.isFed) return isFirstAttempt ? null : status;
    if (!topics.settled) return null;
    // A subscription of the bot's that was refused is none of the risk manager's business.
    const refusals = this.keys().flatMap((key) =>
      this.#topicsOf(key).flatMap((topic) => topics.refusalOf(topic) ?? []),
    );
    return refusals[0] ? { state: 'down', reason: refusals[0], failures: 0 } : status;
  }
}
