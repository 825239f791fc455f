import type { Clock } from '@riskrail/core';
import { type Stop, stopAll } from '../timing/waiting.js';

/** One subscription on a hub. */
export interface Topic {
  readonly subscribe: string;
  readonly unsubscribe: string;
  /** The account, contract or symbol. */
  readonly key?: string | number;
  /** Passed after the key, when subscribing. */
  readonly extra?: number;
}

/** Calls a hub method. Resolves to null when the hub agrees, and otherwise to its complaint. */
export type Invoke = (method: string, args: readonly unknown[]) => Promise<string | null>;

interface Entry {
  readonly topic: Topic;
  holders: number;
  /** The request that the hub has not answered yet. */
  pending: { readonly since: number } | null;
  refusal: { readonly message: string; readonly at: number } | null;
  /** Resolves when the latest request has been answered. */
  answered?: Promise<void>;
}

interface TopicEvents {
  onRefused(message: string): void;
  /** Nothing is waiting for an answer any more. */
  onSettled(): void;
}

const RETRY_REFUSED_MS = 30_000;

const nameOf = ({ subscribe, key }: Topic): string => `${subscribe}(${key ?? ''})`;
export const argumentsOf = (...values: unknown[]): unknown[] => values.filter((value) => value !== undefined);

/** A hub's subscriptions. They are counted, and made again on each new socket. */
export class Topics {
  readonly #entries = new Map<string, Entry>();
  readonly #clock: Clock;
  readonly #events: TopicEvents;
  #invoke: Invoke | null = null;

  constructor(clock: Clock, events: TopicEvents) {
    this.#clock = clock;
    this.#events = events;
  }

  get settled(): boolean {
    return [...this.#entries.values()].every(({ pending }) => !pending);
  }

  add(topic: Topic): Stop {
    const name = nameOf(topic);
    const entry = this.#entries.get(name) ?? { topic, holders: 0, pending: null, refusal: null };
    this.#entries.set(name, entry);
    entry.holders += 1;
    if (entry.holders === 1) this.#subscribe(entry);
    return stopAll(() => {
      entry.holders -= 1;
      if (entry.holders > 0) return;
      this.#entries.delete(name);
      this.#unsubscribe(topic);
    });
  }

  refusalOf(topic: Topic): string | null {
    return this.#entries.get(nameOf(topic))?.refusal?.message ?? null;
  }

  /** As `refusalOf`, once the hub has answered. */
  async answerTo(topic: Topic): Promise<string | null> {
    await this.#entries.get(nameOf(topic))?.answered;
    return this.refusalOf(topic);
  }

  refresh(topic: Topic): void {
    const entry = this.#entries.get(nameOf(topic));
    if (!entry || entry.pending) return;
    this.#unsubscribe(topic);
    this.#subscribe(entry);
  }

  attach(invoke: Invoke): void {
    this.#invoke = invoke;
    for (const entry of this.#entries.values()) this.#subscribe(entry);
  }

  detach(): void {
    this.#invoke = null;
    for (const entry of this.#entries.values()) {
      entry.pending = null;
      entry.refusal = null;
    }
  }

  /** Whether some request has waited this long for its answer. */
  isOverdue(maxWaitMs: number): boolean {
    const now = this.#clock.now();
    return [...this.#entries.values()].some(({ pending }) => pending && now - pending.since >= maxWaitMs);
  }

  retryRefused(): void {
    for (const entry of this.#entries.values()) {
      const due = entry.refusal && Math.abs(this.#clock.now() - entry.refusal.at) >= RETRY_REFUSED_MS;
      if (due && !entry.pending) this.#subscribe(entry);
    }
  }

  #subscribe(entry: Entry): void {
    if (!this.#invoke) return;
    const { topic } = entry;
    const request = { since: this.#clock.now() };
    entry.pending = request;
    entry.answered = this.#invoke(topic.subscribe, argumentsOf(topic.key, topic.extra)).then((complaint) => {
      if (entry.pending !== request) return;
      entry.pending = null;
      const refusedBefore = entry.refusal !== null;
      const message = `The gateway refused ${nameOf(topic)}: ${complaint}`;
      entry.refusal = complaint === null ? null : { message, at: this.#clock.now() };
      if (entry.refusal && !refusedBefore) this.#events.onRefused(message);
      if (this.#invoke && this.settled) this.#events.onSettled();
    });
  }

  #unsubscribe(topic: Topic): void {
    void this.#invoke?.(topic.unsubscribe, argumentsOf(topic.key));
  }
}
