import {
  type Account,
  type AccountEvent,
  type AccountState,
  newAccountState,
  type Rows,
  restoreAccount,
  type SavedAccount,
  tradesKeptSince,
} from '@riskrail/core';
import { rehearse } from '@riskrail/enforcement';
import type { StorageAdapter } from '@riskrail/storage';
import { refersTo } from '../api/account-refs.js';
import type { AccountRef, RuleSettings } from '../api/risk-manager.js';
import { isGuarded, isNamed, namedRefs, scheduleOf } from '../api/settings.js';
import type { Context } from '../guard/context.js';
import { Guard } from '../guard/guard.js';
import { isBacktest, isTickDue } from '../time/step.js';
import { Peers } from './peers.js';
import { QuoteFeeds } from './quote-feeds.js';
import { UnguardedWatch } from './unguarded-watch.js';

/** One for the close of a position, and one for a cancel beside it. */
const SPARE_CONNECTIONS = 2;
const REHEARSE_EVERY_MS = 10_000;
/** Lists lag, so an account stays under guard for this long after it was last listed. */
const GONE_AFTER_MS = 30_000;

/** The login's unguarded accounts as they were last stored. Undefined when they never were. */
export function storedUnguarded(
  settings: RuleSettings,
  stored: readonly SavedAccount[],
): SavedAccount['unguarded'] {
  const guarded = stored.filter((saved) => isGuarded(settings, saved));
  return guarded.toSorted((first, second) => first.savedAt - second.savedAt).at(-1)?.unguarded;
}

/** Which of the login's accounts are under guard, and what they share: quotes, warm connections, sight of each other. */
export class Roster {
  readonly byId = new Map<number, Guard>();
  readonly feeds: QuoteFeeds;
  readonly peers: Peers;
  readonly unguarded: UnguardedWatch;
  settings: RuleSettings;
  /** The login's accounts, as last read. */
  accounts: readonly Account[] = [];
  /** Accounts that are not under guard, as they were last known. */
  readonly resting = new Map<number, AccountState>();
  /** Called when a step may have finished some enforcement. */
  onProgress = (): void => {};
  readonly #context: Context;
  /** The accounts that the login no longer lists, each with when that was first seen. */
  readonly #goneSince = new Map<number, number>();
  #connections = 0;
  #rehearsedAt = 0;
  #isListed = false;
  #stopped = false;

  constructor(context: Context, settings: RuleSettings) {
    this.#context = context;
    this.settings = settings;
    this.feeds = new QuoteFeeds(context);
    this.peers = new Peers(context, this.byId);
    this.unguarded = new UnguardedWatch(context);
  }

  guards(): Guard[] {
    return [...this.byId.values()];
  }

  find(ref: AccountRef): Guard | undefined {
    return (
      (typeof ref === 'number' ? this.byId.get(ref) : undefined) ??
      this.guards().find((guard) => refersTo(ref, guard.state))
    );
  }

  /** Every account that the gateway has shown to a guard, in this run or an earlier one. */
  seen(): AccountState[] {
    const states = [...this.guards().map(({ state }) => state), ...this.resting.values()];
    return states.filter(({ balance, canTrade }) => balance !== null || canTrade !== null);
  }

  isGone(id: number): boolean {
    return this.#goneSince.has(id);
  }

  /** The gone accounts that are no longer under guard: while they are named, or else for the day on which they went. */
  departed(): AccountState[] {
    const now = this.#context.clock.now();
    return [...this.#goneSince.keys()]
      .flatMap((id) => this.resting.get(id) ?? [])
      .filter(
        (state) => isNamed(this.settings, state) || (isGuarded(this.settings, state) && now < state.day.end),
      );
  }

  async load(storage: StorageAdapter): Promise<void> {
    const stored = await storage.loadAccounts();
    this.unguarded.restore(
      storedUnguarded(this.settings, stored),
      stored.map(({ id }) => id),
    );
    for (const saved of stored) {
      // On a database that many logins share, most accounts are someone else's. Any other's trades are read from the gateway.
      const trades = isGuarded(this.settings, saved)
        ? await storage.loadTrades(saved.id, tradesKeptSince(saved.day))
        : [];
      this.resting.set(saved.id, restoreAccount(saved, trades));
    }
  }

  noteAccounts({ rows, complete }: Rows<Account>): void {
    const listed = new Set(rows.map(({ id }) => id));
    this.accounts = complete ? rows : [...rows, ...this.accounts.filter(({ id }) => !listed.has(id))];
    this.#isListed = true;
    this.#matchAccounts();
  }

  configure(settings: RuleSettings): void {
    this.settings = settings;
    this.#rest(this.guards().filter((guard) => !isGuarded(settings, guard.state)));
    for (const guard of this.guards()) guard.configure(settings);
    this.#matchAccounts();
  }

  tick(at: number): void {
    const event = { type: 'clock.tick', at } as const;
    this.peers.tick();
    for (const guard of this.byId.values()) {
      if (isTickDue(guard.state, at, this.#context.broker)) guard.dispatch(event);
    }
    this.feeds.tick();
    this.keepWarm();
    if (!isBacktest(this.#context.broker)) this.#rehearse(at);
  }

  /** As many connections as one flatten of everything would use at once. */
  keepWarm(): void {
    const requests = this.guards().reduce(
      (sum, { state }) => sum + state.positions.length + state.orders.length,
      0,
    );
    const connections = Math.max(SPARE_CONNECTIONS, requests);
    if (connections !== this.#connections) this.#context.broker.keepWarm(connections);
    this.#connections = connections;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all(this.guards().map((guard) => this.#release(guard)));
  }

  #matchAccounts(): void {
    if (!this.#isListed || this.#stopped) return;
    const added = this.accounts.filter(
      (account) => !this.byId.has(account.id) && isGuarded(this.settings, account),
    );
    for (const account of added) this.#add(account);
    if (added.length > 0) this.#context.broker.watchAccounts([...this.byId.keys()]);
    this.#noteGone();
    this.#rest(this.guards().filter((guard) => this.#isGoneForGood(guard)));
    this.unguarded.review(this.accounts, ({ id }) => this.byId.has(id));
    const guarded = this.guards().map(({ state }) => state);
    this.#context.reporter.storageWriter.noteUnguarded(this.unguarded.notes, guarded);
  }

  #noteGone(): void {
    const { clock, reporter } = this.#context;
    const listed = new Set(this.accounts.map(({ id }) => id));
    for (const id of listed) this.#goneSince.delete(id);
    const named = namedRefs(this.settings);
    for (const state of this.seen()) {
      const { id, name } = state;
      if (listed.has(id) || this.isGone(id)) continue;
      const isMissed = named.some((ref) => refersTo(ref, state));
      if (!isMissed && !this.byId.has(id)) continue;
      this.#goneSince.set(id, clock.now());
      const message = `${name} (${id}) is gone from this login, as after a failure, a reset or a pass.`;
      const advice = isMissed
        ? ' Name the account that replaces it, or leave accounts out to guard them all.'
        : '';
      reporter.anomaly('warning', 'account_gone', message + advice, id);
    }
  }

  /** One that holds something stays under guard for as long as it can be read. */
  #isGoneForGood({ state, reader }: Guard): boolean {
    const since = this.#goneSince.get(state.id);
    if (since === undefined || Math.abs(this.#context.clock.now() - since) < GONE_AFTER_MS) return false;
    return reader.error !== null || state.positions.length + state.orders.length === 0;
  }

  #rest(guards: readonly Guard[]): void {
    if (guards.length === 0) return;
    for (const guard of guards) {
      void this.#release(guard);
      this.byId.delete(guard.state.id);
      this.resting.set(guard.state.id, { ...guard.state, loaded: false });
    }
    this.#context.broker.watchAccounts([...this.byId.keys()]);
    this.peers.noteChange();
  }

  /** The code is the same for every account, so one that holds something keeps it ready for all. */
  #rehearse(now: number): void {
    const holder = this.guards().find(({ state }) => state.loaded && state.positions.length > 0);
    if (!holder || Math.abs(now - this.#rehearsedAt) < REHEARSE_EVERY_MS) return;
    this.#rehearsedAt = now;
    try {
      rehearse(holder.state);
    } catch (thrown) {
      this.#context.reporter.fault('the rehearsal of a flatten', thrown, holder.state.id);
    }
  }

  #add({ id, name, balance }: Account): void {
    const now = this.#context.clock.now();
    const state = this.resting.get(id) ?? newAccountState({ id, now, schedule: scheduleOf(this.settings) });
    const guard = new Guard(this.#context, { ...state, name: name ?? state.name }, (...step) =>
      this.#afterStep(...step),
    );
    this.resting.delete(id);
    this.byId.set(id, guard);
    if (balance !== state.balance || now >= state.day.end) guard.preset.noteUnseenTrades();
    guard.configure(this.settings);
  }

  #release(guard: Guard): Promise<void> {
    const { reporter } = this.#context;
    this.feeds.follow(guard, []);
    reporter.outbox.later(() => reporter.storageWriter.noteAccount(guard.state));
    return guard.stop();
  }

  #afterStep(guard: Guard, before: AccountState, event: AccountEvent): void {
    const { loaded, positions, matched } = guard.state;
    const isNews = positions !== before.positions || matched !== before.matched || !before.loaded;
    if (loaded && isNews && event.type !== 'quote.updated') this.feeds.follow(guard, positions);
    this.peers.noteStep(guard, before, event.type === 'account.read');
    this.onProgress();
  }
}
