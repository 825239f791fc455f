import type { AccountState, BrokerEvent, Stream } from '@riskrail/core';
import type { Context } from '../guard/context.js';

/** A socket that has been up this long was not accepted only to be closed. */
const STEADY_MS = 10_000;

export type StreamReport = Extract<BrokerEvent, { type: 'stream' }>;

/** The stamps of the trades and orders that an account has gained. */
function gainedSince(before: AccountState, after: AccountState): number[] {
  if (!before.loaded) return [];
  const { lastTradeId } = before.ledger;
  const trades = after.ledger.lastTradeId > lastTradeId ? after.ledger.recentTrades : [];
  const orders = after.orders.filter(({ id }) => !before.orders.some((order) => order.id === id));
  return [
    ...trades.filter(({ id }) => id > lastTradeId).map(({ at }) => at),
    ...orders.map(({ createdAt }) => createdAt),
  ];
}

/** Looks for the two signs of a token that someone else's login has spoilt for the hubs. */
export class StreamHealth {
  readonly #context: Context;
  /** The streams whose last socket was accepted and closed, and since when the next has been up, if it is. */
  readonly #cutShort = new Map<Stream, number | null>();
  #states = new Map<number, AccountState>();
  /** Reads have found a change, and the account stream has delivered nothing since. Silence alone means nothing. */
  #isMute = false;
  #hasDelivered = false;
  /** By the gateway's time. What happened before then is no proof against the stream. */
  #workedAt = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  /** What is wrong, as the start of a sentence. */
  get symptom(): string | null {
    if (this.#cutShort.size > 0) return 'The gateway accepts new sockets and then drops them';
    return this.#isMute ? 'The account stream is connected, but has missed changes that polling found' : null;
  }

  noteRow(): void {
    this.#isMute = false;
    this.#hasDelivered = true;
    this.#workedAt = this.#context.connections.gatewayNow();
  }

  noteStream({ stream, state, cutShort }: StreamReport): void {
    const now = this.#context.connections.gatewayNow();
    if (stream === 'user' && state === 'up') this.#workedAt = now;
    if (cutShort) this.#cutShort.set(stream, null);
    else if (state !== 'up') this.#cutShort.delete(stream);
    else if (this.#cutShort.has(stream)) this.#cutShort.set(stream, now);
  }

  review(states: readonly AccountState[]): void {
    const { connections } = this.#context;
    for (const [stream, upSince] of this.#cutShort) {
      if (upSince !== null && Math.abs(connections.gatewayNow() - upSince) >= STEADY_MS)
        this.#cutShort.delete(stream);
    }
    if (connections.streams.user === 'up' && !this.#hasDelivered) {
      const stamps = states.flatMap((state) => gainedSince(this.#states.get(state.id) ?? state, state));
      this.#isMute ||= stamps.some((at) => at >= this.#workedAt);
    }
    this.#hasDelivered = false;
    this.#states = new Map(states.map((state) => [state.id, state]));
  }

  forget(): void {
    this.#cutShort.clear();
    this.#isMute = false;
  }
}
