import type { AccountState, BrokerEvent, Stream } from '@riskrail/core';
import type { Context } from '../guard/context.js';

/** A socket that has been up this long was not accepted only to be closed. */
const STEADY_MS = 10_000;
/** A read can outrun a healthy stream, but not by this much. */
const OUTRUN_MS = 2_000;
/** What an earlier socket missed is forgotten once a new one has lasted this long, which one with no pings cannot. */
const TRIAL_MS = 30_000;

const MUTE = 'The account stream is connected, but has missed changes that polling found';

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
  /** When reads first found a change, if the account stream has delivered nothing since. Silence alone means nothing. */
  #missedAt: number | null = null;
  #socketsSinceMiss = 0;
  #userUpSince: number | null = null;
  #hasDelivered = false;
  /** By the gateway's time. What happened before then is no proof against the stream. */
  #workedAt = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  /** What is wrong, as the start of a sentence. */
  get symptom(): string | null {
    if (this.#cutShort.size > 0) return 'The gateway accepts new sockets and then drops them';
    return this.isMute ? MUTE : null;
  }

  /** The socket that missed a change may only have been dying, so the next one is trusted. A third is not. */
  get isMute(): boolean {
    const isSuspect = this.#userUpSince !== null && this.#socketsSinceMiss !== 1;
    return isSuspect && this.#hasLasted(this.#missedAt, OUTRUN_MS);
  }

  /** Each stream that was cut short is up again, and may stay so. */
  get isOnTrial(): boolean {
    return [...this.#cutShort.values()].every((upSince) => upSince !== null);
  }

  noteRow(): void {
    this.#missedAt = null;
    this.#hasDelivered = true;
    this.#workedAt = this.#context.connections.gatewayNow();
  }

  noteStream({ stream, state, cutShort }: StreamReport): void {
    const now = this.#context.connections.gatewayNow();
    if (stream === 'user') this.#noteUserStream(state === 'up', now);
    if (cutShort) this.#cutShort.set(stream, null);
    else if (state !== 'up') this.#cutShort.delete(stream);
    else if (this.#cutShort.has(stream)) this.#cutShort.set(stream, now);
  }

  review(states: readonly AccountState[]): void {
    for (const [stream, upSince] of this.#cutShort) {
      if (this.#hasLasted(upSince, STEADY_MS)) this.#cutShort.delete(stream);
    }
    if (this.#socketsSinceMiss > 0 && this.#hasLasted(this.#userUpSince, TRIAL_MS)) this.#missedAt = null;
    if (this.#userUpSince !== null && !this.#hasDelivered && this.#showMiss(states)) {
      this.#missedAt ??= this.#context.connections.gatewayNow();
      this.#socketsSinceMiss = 0;
    }
    this.#hasDelivered = false;
    this.#states = new Map(states.map((state) => [state.id, state]));
  }

  forget(): void {
    this.#cutShort.clear();
    this.#missedAt = null;
  }

  #noteUserStream(isUp: boolean, now: number): void {
    if (isUp && this.#userUpSince === null) this.#socketsSinceMiss++;
    this.#userUpSince = isUp ? (this.#userUpSince ?? now) : null;
    if (isUp) this.#workedAt = now;
  }

  #showMiss(states: readonly AccountState[]): boolean {
    const stamps = states.flatMap((state) => gainedSince(this.#states.get(state.id) ?? state, state));
    return stamps.some((at) => at >= this.#workedAt);
  }

  #hasLasted(since: number | null, ms: number): boolean {
    return since !== null && Math.abs(this.#context.connections.gatewayNow() - since) >= ms;
  }
}
