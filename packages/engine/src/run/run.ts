import { type Broker, type Clock, isClosingTask, type JudgingClock, type Logger } from '@riskrail/core';
import { LimitProbe } from '@riskrail/enforcement';
import type { StorageAdapter } from '@riskrail/storage';
import { err, ok, type Result } from 'neverthrow';
import type { Monitor, RuleSettings, StartError } from '../api/risk-manager.js';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import { Instruments } from '../guard/instruments.js';
import { SetAside } from '../guard/set-aside.js';
import { ConnectionWatch } from '../output/connection-watch.js';
import type { Listeners } from '../output/listeners.js';
import { Reporter } from '../output/reporter.js';
import type { RunState } from '../status/live-status.js';
import { Poller } from '../sync/poller.js';
import { Roster } from '../sync/roster.js';
import { Router } from '../sync/router.js';
import { SessionKeeper } from '../sync/session-keeper.js';
import { startTicking } from '../sync/ticker.js';
import { withinEitherClock } from '../time/deadline.js';
import { Waits } from '../time/waits.js';
import { accountsError, loadStorage, needsAPerson, retryDelayMs } from './start-up.js';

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
  readonly clock: JudgingClock;
  readonly hostClock: Clock;
  readonly isSecondLine: () => boolean;
  readonly logger: Logger;
  readonly storage: StorageAdapter;
  readonly listeners: Listeners;
  readonly monitor: Monitor;
}

/** One run of a manager, from `start` to `stop`. */
export class Run implements RunState {
  readonly context: Context;
  readonly roster: Roster;
  readonly waits: Waits;
  phase: RunState['phase'] = 'starting';
  readonly #storage: StorageAdapter;
  readonly #poller: Poller;
  readonly #sessions: SessionKeeper;
  readonly #router: Router;
  #stopTicking = (): void => {};

  constructor(parts: RunParts, settings: RuleSettings) {
    const { broker, clock, hostClock, storage, isSecondLine } = parts;
    const reporter = new Reporter(parts);
    const connections = new ConnectionWatch(clock, reporter, () => this.#isFlat());
    const probe = new LimitProbe(broker, clock);
    const setAside = new SetAside(broker);
    const instruments = new Instruments(broker, clock);
    this.context = {
      broker,
      clock,
      hostClock,
      reporter,
      instruments,
      connections,
      isSecondLine,
      probe,
      setAside,
    };
    this.roster = new Roster(this.context, settings);
    this.#storage = storage;
    this.#poller = new Poller(this.context, this.roster);
    this.#sessions = new SessionKeeper(this.context, this.roster);
    this.#router = new Router(this.context, this.roster, this.#poller, this.#sessions);
    this.waits = new Waits(clock);
  }

  async start(): Promise<Result<void, StartError>> {
    const { clock, reporter } = this.context;
    const loaded = await loadStorage(this.context, this.#storage, this.roster);
    const connected = loaded.isOk() ? await this.#connect() : loaded;
    if (connected.isErr()) return connected;

    this.#stopTicking = startTicking(this.context, {
      onTick: (now) => this.#tick(now),
      onJump: (now) => this.#wake(now),
    });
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
    this.waits.stop();
    this.#router.windDown();
    this.#poller.stop();
    this.#sessions.stop();
    await withinEitherClock(clock, STOP_PATIENCE_MS, this.#enforcementSettled());
    this.#stopTicking();
    await withinEitherClock(clock, STOP_PATIENCE_MS, this.roster.stop());
    await broker.disconnect();

    reporter.refusals.close();
    reporter.outbox.flush();
    await withinEitherClock(clock, STOP_PATIENCE_MS, reporter.storageWriter.drain());
    reporter.storageWriter.close();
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
    const error = accountsError(roster);
    if (error) this.context.reporter.error('critical', error.code, error.message);
    for (const { reader } of roster.guards()) {
      if (reader.isBehind && !reader.isReading) void reader.read('full', 'verify');
    }
  }

  #tick(now: number): void {
    this.roster.tick(now);
    this.context.connections.review();
    this.#sessions.tick();
  }

  #wake(now: number): void {
    this.roster.feeds.dropMarks();
    this.roster.tick(now);
    this.#poller.reconcile();
  }

  /** As far as is known, which before the first read is what was stored. */
  #isFlat(): boolean {
    const { byId, resting } = this.roster;
    const states = byId.size > 0 ? this.roster.guards().map(({ state }) => state) : [...resting.values()];
    return states.every(({ positions }) => positions.length === 0);
  }

  /** Keeps trying until the login's accounts are known, or until only a person can help. */
  async #connect(): Promise<Result<void, StartError>> {
    const { broker, connections } = this.context;
    let isLoggedIn = false;
    for (let failures = 0; await this.waits.pause(retryDelayMs(failures)); failures++) {
      const login: Result<void, StartError> = isLoggedIn ? ok() : await broker.connect(this.#router.route);
      if (this.phase !== 'starting') break;
      isLoggedIn = login.isOk();
      const accounts = login.isOk() ? await broker.accounts('verify') : err(login.error);
      if (this.phase !== 'starting') break;
      if (accounts.isErr() && needsAPerson(accounts.error)) return err(accounts.error);
      connections.noteRest(accounts.isErr() ? accounts.error : null);
      if (accounts.isErr()) continue;

      this.roster.accounts = accounts.value.rows;
      const error = accountsError(this.roster);
      if (error) return err(error);
      this.#poller.takeBalances(accounts.value, { at: this.context.clock.now(), revisions: new Map() });
      return ok();
    }
    return err(STOPPED);
  }

  /** An account that cannot be read holds up the start only while none can. The polls go on trying it. */
  async #readFirst(): Promise<void> {
    const { user } = this.context.connections.streams;
    if (user === 'down')
      await this.waits.pauseOnEitherClock(STREAM_PATIENCE_MS, this.#router.userStreamReported());
    if (this.phase !== 'starting') return;
    this.#poller.start();

    const guards = this.roster.guards();
    for (let tries = 0; await this.#pauseBeforeRead(tries); tries++) {
      await Promise.all(
        guards.filter(({ state }) => !state.loaded).map(({ reader }) => reader.read('thorough', 'verify')),
      );
      const loaded = guards.filter(({ state }) => state.loaded).length;
      const isAwaited = ({ state }: Guard): boolean =>
        state.canTrade !== false && !this.roster.isGone(state.id);
      const canDoWithout = loaded > 0 || !guards.some(isAwaited);
      if (loaded === guards.length || (canDoWithout && tries + 1 >= FIRST_READ_TRIES)) break;
    }
    if (this.phase !== 'starting') return;
    // A second look at the balances settles the balance that the day began with.
    await Promise.all([this.#poller.readBalances(), ...guards.map((guard) => guard.historyRead)]);
    this.roster.peers.tick();
    this.roster.keepWarm();
  }

  #pauseBeforeRead(tries: number): Promise<boolean> {
    const delayMs = retryDelayMs(tries);
    return tries < FIRST_READ_TRIES ? this.waits.pauseOnEitherClock(delayMs) : this.waits.pause(delayMs);
  }

  #enforcementSettled(): Promise<void> {
    const isBusy = ({ state }: Guard): boolean => state.loaded && state.tasks.some(isClosingTask);
    return new Promise((resolve) => {
      this.roster.onProgress = (): void => {
        if (!this.roster.guards().some(isBusy)) resolve();
      };
      this.roster.onProgress();
    });
  }
}
