import { type Clock, defaultSchedule, type Failure, type Trade, tradingDayAt } from '@riskrail/core';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import type { StorageAdapter } from '@riskrail/storage';
import type { GuardElection } from '@riskrail/storage-postgres';
import { err, ok, type Result } from 'neverthrow';
import {
  type Config,
  type ConfigNotice,
  type Credentials,
  type LiveConfig,
  loadConfig,
  openLiveConfig,
} from './config/index.js';
import { titleOf } from './control/accounts.js';
import { storageOf } from './data-folder.js';
import type { Recorder } from './doctor/recorder.js';
import { refuse } from './failure.js';
import { type Gateway, listAccounts, openGateway } from './gateway.js';
import { type Journal, openJournal } from './journal/journal.js';
import { logTraffic } from './logs/traffic.js';
import type { Reporting } from './reporting.js';

export interface GuardSetup {
  readonly config: Config;
  readonly credentials: Credentials;
  readonly clock: Clock;
  readonly reporting: Reporting;
  readonly recorder: Recorder;
}

export interface Guarding {
  readonly manager: RiskManager;
  readonly liveConfig: LiveConfig;
  readonly gateway: Gateway;
  readonly storage: StorageAdapter;
  readonly journal: Journal | null;
}

const EARLIER_EVENTS = 300;
const DAY_MS = 86_400_000;

/** One spell of guarding: a risk manager with its gateway, storage, journal and live config. It starts only once. */
export class Guard {
  readonly #setup: GuardSetup;
  readonly #election: GuardElection | undefined;
  #parts: Guarding | null = null;
  #isGuarding = false;
  #isReplaced = false;
  #stopping: Promise<void> | null = null;

  constructor(setup: GuardSetup, election: GuardElection | undefined) {
    this.#setup = setup;
    this.#election = election;
  }

  /** Null at the very start. */
  get parts(): Guarding | null {
    return this.#parts;
  }

  get isGuarding(): boolean {
    return this.#isGuarding && !this.#stopping;
  }

  async start(): Promise<Result<void, Failure>> {
    const { credentials, clock, reporting } = this.#setup;
    const startedAt = clock.now();
    const config = await this.#currentConfig();
    const storage = await storageOf(config, { login: credentials.userName, election: this.#election });
    const liveConfig = await openLiveConfig({ config, clock, notify: (notice) => this.#onNotice(notice) });
    if (liveConfig.isErr()) return err(liveConfig.error);
    if (this.#stopping) return refuse('stopped', 'Riskrail was stopped before it had started.');

    const parts = this.#assemble(liveConfig.value, storage);
    this.#parts = parts;
    const started = await this.#startManager(parts);
    if (started.isErr() || this.#stopping) return started;
    this.#isGuarding = true;
    await parts.liveConfig.watch(parts.manager);
    this.#announce(parts);
    storage
      .readAudit({ since: startedAt - DAY_MS, until: startedAt, limit: EARLIER_EVENTS })
      .then((entries) => reporting.feed.seed(entries.map((entry) => entry.event)))
      // The engine reports storage that fails.
      .catch(() => {});
    return ok();
  }

  stop(): Promise<void> {
    this.#stopping ??= this.#stopParts();
    return this.#stopping;
  }

  /** Stops, because another daemon has taken over. */
  giveWay(): Promise<void> {
    this.#isReplaced = true;
    return this.stop();
  }

  async todaysTrades(accountId: number): Promise<Trade[]> {
    if (!this.#parts) return [];
    const { storage, liveConfig } = this.#parts;
    const schedule = { ...defaultSchedule, ...liveConfig.settings().tradingDay };
    const since = tradingDayAt(this.#setup.clock.now(), schedule).start;
    const trades = await storage.loadTrades(accountId, since).catch(() => []);
    return trades.sort((first, second) => first.at - second.at || first.id - second.id);
  }

  /** A standby may have waited for days, so a takeover goes by the rules that the file has now. */
  async #currentConfig(): Promise<Config> {
    const { config } = this.#setup;
    if (!this.#election) return config;
    const { settings, policy } = (await loadConfig(config.path)).unwrapOr(config);
    return { ...config, settings, policy };
  }

  #assemble(liveConfig: LiveConfig, storage: StorageAdapter): Guarding {
    const { config, credentials, clock, reporting, recorder } = this.#setup;
    const gateway = openGateway(config, credentials, {
      clock,
      logger: reporting.apiLog,
      onTraffic(traffic) {
        logTraffic(reporting.apiLog, traffic);
        recorder.add(traffic);
      },
    });
    const { enabled, retentionDays: keepDays, maxBytes } = config.journal;
    const journal = enabled
      ? openJournal({ dataDir: config.dataDir, logger: reporting.log, keepDays, maxBytes })
      : null;
    const manager = createRiskManager({
      ...liveConfig.settings(),
      broker: gateway,
      storage,
      clock,
      logger: reporting.log,
      monitor: {
        judged(judged) {
          journal?.judged(judged);
          reporting.judged(judged);
        },
        timed: reporting.metrics.time,
      },
    });
    manager.on('*', (event) => {
      // It says that nothing guards the accounts, which is untrue after a takeover.
      if (event.type !== 'system.stopped' || !this.#isReplaced) reporting.feed.publish(event);
    });
    return { manager, liveConfig, gateway, storage, journal };
  }

  async #startManager({ manager, liveConfig, gateway }: Guarding): Promise<Result<void, Failure>> {
    const started = await manager.start();
    if (started.isOk() || started.error.code !== 'unknown_account') return started;
    // An account that the file has dropped is guarded until the day ends, unless the gateway has dropped it too.
    const visible = (await listAccounts(gateway)).unwrapOr(null);
    if (!visible || this.#stopping || !liveConfig.releaseClosedAccounts(visible)) return started;
    manager.updateRules(liveConfig.settings());
    return manager.start();
  }

  #announce({ manager }: Guarding): void {
    const { config, reporting } = this.#setup;
    const { accounts } = manager.status();
    const { apiUrl } = config.gateway;
    const ruleLists = accounts.map(({ id, rules }) => {
      const names = rules.map(({ name, mode }) => (mode === 'observe' ? `${name} (observing)` : name));
      return `${id} has ${names.join(', ')}`;
    });
    reporting.checkpoint(
      'connected',
      `logged in to ${apiUrl === undefined ? 'TopstepX' : new URL(apiUrl).host}.`,
    );
    reporting.checkpoint('rules ready', `${ruleLists.join('; ')}.`);
    reporting.checkpoint('running', `guarding ${accounts.map(titleOf).join(', ')}.`);
  }

  #onNotice({ kind, severity, message }: ConfigNotice): void {
    const { reporting } = this.#setup;
    if (severity === 'info' || severity === 'debug') reporting.tell(message, { config: kind });
    else reporting.raise(severity, `config_${kind}`, message);
  }

  async #stopParts(): Promise<void> {
    await this.#parts?.liveConfig.stop();
    await this.#parts?.manager.stop();
    await this.#parts?.gateway.close();
    await this.#parts?.journal?.close();
  }
}
