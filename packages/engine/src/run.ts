import type { Broker, BrokerEvent, Clock, Logger } from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import { err, ok, type Result } from 'neverthrow';
import type { Monitor, RuleSettings, StartError } from './api.js';
import { Connections } from './connections.js';
import type { Context } from './context.js';
import { withinEitherClock } from './deadline.js';
import type { Listeners } from './listeners.js';
import { Poller } from './poller.js';
import { Reporter } from './reporter.js';
import { Roster } from './roster.js';
import { accountsError, loadStorage, needsAPerson, retryDelayMs } from './start-up.js';

const TICK_MS = 1_000;
/** A tick this far off its time means that the machine slept, or that its clock was changed. */
const CLOCK_JUMP_MS = 3_000;
/** Reading before the stream is up would mean reading every account twice. */
const STREAM_PATIENCE_MS = 2_000;
const FIRST_READ_TRIES = 3;
const STOP_PATIENCE_MS = 3_000;

const STOPPED: StartError = {
  code: 'stopped',
  message: 'The manager was stopped before it had started.',
  retrySafe: true,
};

export interface RunParts {
  readonly broker: Broker;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly storage: StorageAdapter;
  readonly listeners: Listeners;
  readonly monitor: Monitor;
}

/** One run of a manager, from `start` to `stop`. */
export class Run {
  readonly context: Context;
  readonly roster: Roster;
  phase: 'starting' | 'running' | 'stopping' | 'stopped' = 'starting';
  readonly #storage: StorageAdapter;
  readonly #poller: Poller;
  /** Ends each wait early. */
  readonly #waits = new Set<(elapsed: boolean) => void>();
  #onUserStream = (): void => {};
  #cancelTick = (): void => {};

  constructor(parts: RunParts, settings: RuleSettings) {
    const { broker, clock, storage } = parts;
    const reporter = new Reporter(parts);
    this.context = { broker, clock, reporter, connections: new Connections(clock, reporter) };
    this.roster = new Roster(this.context, settings);
    this.#storage = storage;
    this.#poller = new Poller(this.context, this.roster);
  }

  async start(): Promise<Result<void, StartError>> {
    const { clock, reporter } = this.context;
    const loaded = await loadStorage(this.context, this.#storage, this.roster);
    const connected = loaded.isOk() ? await this.#connect() : loaded;
    if (connected.isErr()) return connected;

    this.#tick(clock.now());
    await this.#readFirst();
    if (this.phase !== 'starting') return err(STOPPED);
    this.phase = 'running';
    reporter.emit({
      type: 'system.started',
      at: clock.now(),
      severity: 'info',
      source: 'engine',
      accountIds: [...this.roster.byId.keys()],
    });
    reporter.outbox.flush();
    return ok();
  }

  async stop(): Promise<void> {
    const { broker, clock, reporter } = this.context;
    const wasRunning = this.phase === 'running';
    this.phase = 'stopping';
    for (const end of [...this.#waits]) end(false);
    this.#poller.stop();
    await withinEitherClock(clock, STOP_PATIENCE_MS, this.#enforcementSettled());
    this.#cancelTick();
    await withinEitherClock(clock, STOP_PATIENCE_MS, this.roster.stop());
    await broker.disconnect();

    reporter.outbox.flush();
    await withinEitherClock(clock, STOP_PATIENCE_MS, reporter.recorder.drain());
    reporter.recorder.close();
    const closed = (async () => this.#storage.close())().catch((thrown) =>
      reporter.fault('the closing of storage', thrown),
    );
    await withinEitherClock(clock, STOP_PATIENCE_MS, closed);
    this.phase = 'stopped';
    if (wasRunning) {
      reporter.emit({
        type: 'system.stopped',
        at: clock.now(),
        severity: 'warning',
        source: 'engine',
        message: 'Riskrail has stopped. Nothing is guarding the accounts.',
      });
    }
    reporter.outbox.flush();
  }

  configure(settings: RuleSettings): void {
    const { roster } = this;
    roster.configure(settings);
    if (this.phase !== 'running') return;
    const error = accountsError(settings, roster.accounts);
    if (error) this.context.reporter.error('critical', error.code, error.message);
    for (const { reader } of roster.guards()) {
      if (reader.isBehind && !reader.isReading) void reader.read('full', 'verify');
    }
  }

  /** Resolves to true after the delay, or to false as soon as the run stops. */
  wait(delayMs: number, cutShort?: (end: () => void) => void): Promise<boolean> {
    if (this.phase === 'stopping' || this.phase === 'stopped') return Promise.resolve(false);
    if (delayMs === 0) return Promise.resolve(true);
    return new Promise((resolve) => {
      const end = (elapsed: boolean): void => {
        cancel();
        this.#waits.delete(end);
        resolve(elapsed);
      };
      const cancel = this.context.clock.after(delayMs, () => end(true));
      this.#waits.add(end);
      cutShort?.(() => end(true));
    });
  }

  /** Keeps trying until the login's accounts are known, or until only a person can help. */
  async #connect(): Promise<Result<void, StartError>> {
    const { broker, connections } = this.context;
    let isLoggedIn = false;
    for (let failures = 0; await this.wait(retryDelayMs(failures)); failures++) {
      const login: Result<void, StartError> = isLoggedIn
        ? ok()
        : await broker.connect((event) => this.#route(event));
      if (this.phase !== 'starting') break;
      isLoggedIn = login.isOk();
      const accounts = login.isOk() ? await broker.accounts('verify') : err(login.error);
      if (this.phase !== 'starting') break;
      if (accounts.isErr() && needsAPerson(accounts.error)) return err(accounts.error);
      connections.noteRest(accounts.isErr() ? accounts.error : null);
      if (accounts.isErr()) continue;

      const error = accountsError(this.roster.settings, accounts.value.rows);
      if (error) return err(error);
      this.#poller.takeBalances(accounts.value.rows, { at: this.context.clock.now(), revisions: new Map() });
      return ok();
    }
    return err(STOPPED);
  }

  /** An account that cannot be read holds up the start only while none can. The polls go on trying it. */
  async #readFirst(): Promise<void> {
    const { user } = this.context.connections.streams;
    if (user !== 'off' && user !== 'evicted') {
      await this.wait(STREAM_PATIENCE_MS, (end) => {
        this.#onUserStream = end;
      });
    }
    if (this.phase !== 'starting') return;
    this.#poller.start();

    const guards = this.roster.guards();
    for (let tries = 0; await this.wait(retryDelayMs(tries)); tries++) {
      await Promise.all(
        guards.filter(({ state }) => !state.loaded).map(({ reader }) => reader.read('thorough', 'verify')),
      );
      const loaded = guards.filter(({ state }) => state.loaded).length;
      if (loaded === guards.length || (loaded > 0 && tries + 1 >= FIRST_READ_TRIES)) break;
    }
    if (this.phase !== 'starting') return;
    // A second look at the balances settles the balance that the day began with.
    await Promise.all([this.#poller.readBalances(), ...guards.map((guard) => guard.historyRead)]);
    this.roster.peers.tick();
    this.roster.keepWarm();
  }

  #tick(dueAt: number): void {
    const { clock, reporter } = this.context;
    const now = clock.now();
    // On the second, so that a session that ends at 15:00:00 is closed then.
    const nextAt = now - (now % TICK_MS) + TICK_MS;
    this.#cancelTick = clock.after(nextAt - now, () => this.#tick(nextAt));
    if (Math.abs(now - dueAt) >= CLOCK_JUMP_MS) {
      const jump = `${Math.round(Math.abs(now - dueAt) / 1000)} s ${now > dueAt ? 'forward' : 'back'}`;
      reporter.anomaly(
        'warning',
        'clock_jump',
        `The clock jumped ${jump}, as after a sleep. Reading every account again.`,
      );
      this.roster.feeds.dropMarks();
      this.roster.tick(now);
      this.#poller.reconcile();
    } else if (now >= dueAt) this.roster.tick(now);
  }

  #route(event: BrokerEvent): void {
    if (event.type === 'quote') {
      this.roster.feeds.onQuote(event.quote);
      return;
    }
    const { clock, connections, reporter } = this.context;
    const { byId } = this.roster;
    const at = clock.now();
    switch (event.type) {
      case 'account':
        byId.get(event.account.id)?.dispatch({ type: 'account.updated', at, account: event.account });
        break;
      case 'position':
        byId
          .get(event.position.accountId)
          ?.dispatch({ type: 'position.updated', at, position: event.position });
        break;
      case 'order':
        byId.get(event.order.accountId)?.dispatch({ type: 'order.updated', at, order: event.order });
        break;
      case 'trade': {
        const guard = byId.get(event.trade.accountId);
        // An opening trade is sent again when its lot closes, under its old time.
        const isFresh =
          event.trade.profitAndLoss !== null && guard && event.trade.id > guard.state.ledger.lastTradeId;
        guard?.dispatch({ type: 'trade.executed', at, trade: event.trade });
        if (isFresh)
          reporter.timed('event_lag', Math.max(0, connections.gatewayNow() - event.trade.at), guard.state.id);
        break;
      }
      case 'unreadable':
        if (reporter.isDue(`unreadable ${event.source}`))
          reporter.anomaly('warning', 'unreadable_row', event.message);
        if (event.source === 'user') this.#poller.reconcile();
        break;
      case 'stream':
        this.#onStream(event);
        break;
      case 'clock':
        connections.noteClock(event.offsetMs);
        break;
    }
  }

  #onStream(event: Extract<BrokerEvent, { type: 'stream' }>): void {
    if (this.phase === 'stopping' || this.phase === 'stopped') return;
    const { connections } = this.context;
    const wasUp = connections.streams[event.stream] === 'up';
    connections.noteStream(event);
    if (event.stream === 'market') {
      if (wasUp && event.state !== 'up') this.roster.feeds.dropMarks();
      return;
    }
    if (wasUp || event.state === 'up') this.#poller.reconcile();
    this.#onUserStream();
  }

  #enforcementSettled(): Promise<void> {
    const isBusy = (): boolean =>
      this.roster
        .guards()
        .some(
          ({ state }) =>
            state.loaded && state.tasks.some((task) => task.type === 'size' || task.type === 'cancel'),
        );
    return new Promise((resolve) => {
      this.roster.onProgress = (): void => (isBusy() ? undefined : resolve());
      this.roster.onProgress();
    });
  }
}
