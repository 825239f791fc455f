import { setMaxListeners } from 'node:events';
import type { BrokerEvent, Priority } from '@riskrail/core';
import { err, ok } from 'neverthrow';
import { type GatewayResult, gatewayError } from '../api/errors.js';
import { EVICTION_WITHIN_MS } from '../hubs/hub.js';
import { contractTopic } from '../hubs/market-hub.js';
import { accountIdOf, accountTopics } from '../hubs/user-hub.js';
import type { CallContext, Patience } from '../rest/caller.js';
import { Warmer } from '../rest/warmer.js';
import { type Signals, type Stop, stopAll, unlessAborted } from '../timing/waiting.js';
import type { UserEvent } from '../wire/hub-events.js';
import { coreAccount, coreOrder } from '../wire/rows.js';
import type { Parts } from './parts.js';
import { GuardedStream } from './stream.js';

type BrokerListener = (event: BrokerEvent) => void;

/** The engine polls again anyway. One quick retry covers a socket that the gateway closed while it was idle. */
const PATIENCE: Patience = { queueMs: 2_000, timeoutMs: 5_000, retryDelaysMs: [0], retryOn: ['network'] };
const CLOCK_NEWS_MS = 1_000;

function newShutdown(): AbortController {
  const shutdown = new AbortController();
  setMaxListeners(0, shutdown.signal);
  return shutdown;
}

/** What the risk manager holds of the shared client, from `connect` to `disconnect`. */
export class BrokerLink {
  readonly warmer: Warmer;
  readonly #parts: Parts;
  readonly #user: GuardedStream<number>;
  readonly #market: GuardedStream<string>;
  readonly #quoteWatchers = new Map<string, Set<object>>();
  #listener: BrokerListener | null = null;
  #shutdown = newShutdown();
  #reportedOffsetMs = 0;
  #noticeAt = Number.NEGATIVE_INFINITY;
  #reconnecting: GatewayResult<void> | null = null;
  /** True from the start of `connect` to `disconnect`. */
  inUse = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.warmer = new Warmer(parts.line, parts.diagnostics.clock);
    this.#user = new GuardedStream('user', parts.userHub.hub, accountTopics);
    this.#market = new GuardedStream('market', parts.marketHub.hub, (id) => [contractTopic('Quotes', id)]);
    parts.line.gatewayClock.onHeard = () => this.#reportClock();
    for (const { hub } of [parts.userHub, parts.marketHub]) hub.onNotice.add(() => this.#reportNotice());
  }

  context(priority: Priority): CallContext {
    return {
      priority,
      signals: [this.#shutdown.signal],
      patience: PATIENCE,
      onUnreadable: this.#reportUnreadable,
    };
  }

  async connect(listener: BrokerListener): GatewayResult<void> {
    if (this.#shutdown.signal.aborted) this.#shutdown = newShutdown();
    const signals = [this.#shutdown.signal];
    const { session } = this.#parts;
    this.inUse = true;
    this.#parts.line.bots.isBesideManager = true;
    const granted = await unlessAborted(session.token === null ? session.logIn() : session.grant(), signals);
    if (!granted || signals[0]?.aborted) return err(gatewayError('aborted'));
    if (granted.isErr()) return err(granted.error);
    if (this.#listener) return this.#listener === listener ? ok() : err(gatewayError('already_connected'));
    this.#open(listener, signals);
    return ok();
  }

  disconnect(): void {
    this.inUse = false;
    this.#parts.line.bots.isBesideManager = false;
    this.#listener = null;
    this.#reportedOffsetMs = 0;
    this.#parts.userHub.guard = null;
    this.#parts.marketHub.guard = null;
    this.#quoteWatchers.clear();
    this.#user.close();
    this.#market.close();
    this.warmer.stop();
    this.#shutdown.abort();
  }

  reconnect(): GatewayResult<void> {
    this.#reconnecting ??= this.#logInAgain().finally(() => {
      this.#reconnecting = null;
    });
    return this.#reconnecting;
  }

  watchAccounts(accountIds: readonly number[]): void {
    const added = accountIds.filter((accountId) => !this.#user.has(accountId));
    for (const accountId of added) this.#user.watch(accountId);
    for (const accountId of this.#user.keys()) {
      if (!accountIds.includes(accountId)) this.#user.unwatch(accountId);
    }
    if (added.length > 0) this.#user.repeatUp();
    // Later, so that the listener is never called from inside its own call.
    queueMicrotask(() => this.#user.report());
  }

  watchQuotes(contractId: string): Stop {
    const watcher = {};
    const watchers = this.#quoteWatchers.get(contractId) ?? new Set();
    this.#quoteWatchers.set(contractId, watchers.add(watcher));
    this.#market.watch(contractId);
    // Where a bot has subscribed already, only a new subscription brings the present price. A fresh one is left alone.
    if (watchers.size === 1) this.#market.refresh(contractId);
    return stopAll(() => {
      watchers.delete(watcher);
      if (watchers.size > 0 || this.#quoteWatchers.get(contractId) !== watchers) return;
      this.#quoteWatchers.delete(contractId);
      this.#market.unwatch(contractId);
      queueMicrotask(() => this.#market.report());
    });
  }

  refreshAccount(accountId: number): void {
    this.#user.refresh(accountId);
  }

  refreshQuotes(contractId: string): void {
    this.#market.refresh(contractId);
  }

  async #logInAgain(): GatewayResult<void> {
    const { session, userHub, marketHub } = this.#parts;
    for (const { hub } of [userHub, marketHub]) hub.suspend();
    const granted = await session.logInAnew();
    if (granted.isOk()) this.#emit({ type: 'session', change: 'login' });
    for (const { hub } of [userHub, marketHub]) hub.resume();
    return granted.map(() => undefined);
  }

  /** One sign-in brings a notice on each hub. */
  #reportNotice(): void {
    const now = this.#parts.diagnostics.clock.now();
    if (Math.abs(now - this.#noticeAt) < EVICTION_WITHIN_MS) return;
    this.#noticeAt = now;
    this.#emit({ type: 'session', change: 'notice' });
  }

  #open(listener: BrokerListener, signals: Signals): void {
    const { userHub, marketHub } = this.#parts;
    this.#listener = listener;
    userHub.guard = (event) => {
      // Account rows come for the whole login, and a new one is how the engine learns of a new account.
      if (event.type === 'account' || this.#user.has(accountIdOf(event))) this.#emit(coreEvent(event));
    };
    marketHub.guard = (quote) => {
      if (this.#market.has(quote.contractId)) this.#emit({ type: 'quote', quote });
    };
    this.#user.open(this.#emit);
    this.#market.open(this.#emit);
    this.warmer.start(signals);
    this.#user.report();
    this.#market.report();
    this.#reportClock();
  }

  readonly #emit = (event: BrokerEvent): void => {
    if (this.#listener) this.#parts.diagnostics.notify(this.#listener, event);
  };

  readonly #reportUnreadable = (message: string): void => {
    this.#emit({ type: 'unreadable', source: 'rest', message });
  };

  #reportClock(): void {
    const { offsetMs } = this.#parts.line.gatewayClock;
    if (!this.#listener || Math.abs(offsetMs - this.#reportedOffsetMs) <= CLOCK_NEWS_MS) return;
    this.#reportedOffsetMs = offsetMs;
    this.#emit({ type: 'clock', offsetMs });
  }
}

function coreEvent(event: UserEvent): BrokerEvent {
  if (event.type === 'account') return { type: 'account', account: coreAccount(event.account) };
  if (event.type === 'order') return { type: 'order', order: coreOrder(event.order) };
  return event;
}
