import {
  type Account,
  type AccountEvent,
  type AccountState,
  newAccountState,
  restoreAccount,
  tradesKeptSince,
} from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import type { AccountRef, RuleSettings } from '../api/risk-manager.js';
import { isGuarded, refersTo, scheduleOf } from '../api/settings.js';
import type { Context } from '../guard/context.js';
import { Guard } from '../guard/guard.js';
import { Peers } from './peers.js';
import { QuoteFeeds } from './quote-feeds.js';

/** One for the close of a position, and one for a cancel beside it. */
const SPARE_CONNECTIONS = 2;

/** Which of the login's accounts are under guard, and what they share: quotes, warm connections, sight of each other. */
export class Roster {
  readonly byId = new Map<number, Guard>();
  readonly feeds: QuoteFeeds;
  readonly peers: Peers;
  settings: RuleSettings;
  /** The login's accounts, as last read. */
  accounts: readonly Account[] = [];
  /** Accounts that are not under guard, as they were last known. */
  readonly resting = new Map<number, AccountState>();
  /** Called when a step may have finished some enforcement. */
  onProgress = (): void => {};
  readonly #context: Context;
  #connections = 0;
  #stopped = false;

  constructor(context: Context, settings: RuleSettings) {
    this.#context = context;
    this.settings = settings;
    this.feeds = new QuoteFeeds(context);
    this.peers = new Peers(context, this.byId);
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

  async load(storage: StorageAdapter): Promise<void> {
    for (const saved of await storage.loadAccounts()) {
      // On a database that many logins share, most accounts are someone else's. Any other's trades are read from the gateway.
      const trades = isGuarded(this.settings, saved)
        ? await storage.loadTrades(saved.id, tradesKeptSince(saved.day))
        : [];
      this.resting.set(saved.id, restoreAccount(saved, trades));
    }
  }

  noteAccounts(accounts: readonly Account[]): void {
    this.accounts = accounts;
    const added = accounts.filter(
      (account) => !this.byId.has(account.id) && isGuarded(this.settings, account),
    );
    if (added.length === 0 || this.#stopped) return;
    for (const account of added) this.#add(account);
    this.#context.broker.watchAccounts([...this.byId.keys()]);
  }

  configure(settings: RuleSettings): void {
    this.settings = settings;
    const removed = this.guards().filter((guard) => !isGuarded(settings, guard.state));
    for (const guard of removed) {
      void this.#release(guard);
      this.byId.delete(guard.state.id);
      this.resting.set(guard.state.id, { ...guard.state, loaded: false });
    }
    if (removed.length > 0) this.#context.broker.watchAccounts([...this.byId.keys()]);
    this.peers.noteChange();
    for (const guard of this.guards()) guard.configure(settings);
    this.noteAccounts(this.accounts);
  }

  tick(at: number): void {
    const event = { type: 'clock.tick', at } as const;
    this.peers.tick();
    for (const guard of this.byId.values()) guard.dispatch(event);
    this.feeds.tick();
    this.keepWarm();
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

  #add({ id, name }: Account): void {
    const now = this.#context.clock.now();
    const state = this.resting.get(id) ?? newAccountState({ id, now, schedule: scheduleOf(this.settings) });
    const guard = new Guard(this.#context, { ...state, name: name ?? state.name }, (...step) =>
      this.#afterStep(...step),
    );
    this.resting.delete(id);
    this.byId.set(id, guard);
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
