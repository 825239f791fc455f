import {
  type Config,
  type ConfigNotice,
  type Credentials,
  type LiveConfig,
  loadConfigOrStored,
  openLiveConfig,
} from '@riskrail/config';
import { type Clock, defaultSchedule, type Failure, type Trade, tradingDayAt } from '@riskrail/core';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import type { StorageAdapter } from '@riskrail/storage';
import type { GuardElection } from '@riskrail/storage-postgres';
import { err, ok, type Result } from 'neverthrow';
import { titleOf } from '../access/accounts.js';
import { storageOf } from '../access/data-folder.js';
import { type Gateway, listAccounts, openGateway } from '../access/gateway.js';
import { refuse } from '../access/refuse.js';
import { type Journal, openJournal } from '../journal/journal.js';
import { logTraffic } from '../logs/traffic.js';
import type { TrafficRecorder } from '../logs/traffic-recorder.js';
import type { Outlets } from '../outlets/outlets.js';

export interface ShiftSetup {
  readonly config: Config;
  readonly credentials: Credentials;
  readonly clock: Clock;
  readonly outlets: Outlets;
  readonly recorder: TrafficRecorder;
}

export interface ShiftParts {
  readonly manager: RiskManager;
  readonly liveConfig: LiveConfig;
  readonly gateway: Gateway;
  readonly storage: StorageAdapter;
  readonly journal: Journal | null;
}

const EARLIER_EVENTS = 300;
const DAY_MS = 86_400_000;

/** One spell of guarding: a risk manager with its gateway, storage, journal and live config. It starts only once. */
export class Shift {
  readonly #setup: ShiftSetup;
  readonly #election: GuardElection | undefined;
  #parts: ShiftParts | null = null;
  #isGuarding = false;
  #isReplaced = false;
  #stopping: Promise<void> | null = null;

  constructor(setup: ShiftSetup, election: GuardElection | undefined) {
    this.#setup = setup;
    this.#election = election;
  }

  /** Null at the very start. */
  get parts(): ShiftParts | null {
    return this.#parts;
  }

  get isGuarding(): boolean {
    return this.#isGuarding && !this.#stopping;
  }

  async start(): Promise<Result<void, Failure>> {
    const { credentials, clock, outlets } = this.#setup;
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
      .then((entries) => outlets.feed.seed(entries.map((entry) => entry.event)))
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
    const { settings, policy, rulesError } = (await loadConfigOrStored(config.path)).unwrapOr(config);
    return { ...config, settings, policy, rulesError };
  }

  #assemble(liveConfig: LiveConfig, storage: StorageAdapter): ShiftParts {
    const { config, credentials, clock, outlets, recorder } = this.#setup;
    const gateway = openGateway(config, credentials, {
      clock,
      logger: outlets.apiLog,
      onTraffic(traffic) {
        logTraffic(outlets.apiLog, traffic);
        recorder.add(traffic);
      },
    });
    const { enabled, retentionDays: keepDays, maxBytes } = config.journal;
    const journal = enabled
      ? openJournal({ dataDir: config.dataDir, logger: outlets.log, keepDays, maxBytes })
      : null;
    const manager = createRiskManager({
      ...liveConfig.settings(),
      broker: gateway,
      storage,
      clock,
      logger: outlets.log,
      monitor: {
        judged(judged) {
          journal?.judged(judged);
          outlets.judged(judged);
        },
        timed: outlets.metrics.time,
      },
    });
    manager.on('*', (event) => {
      // It says that nothing guards the accounts, which is untrue after a takeover.
      if (event.type !== 'system.stopped' || !this.#isReplaced) outlets.feed.publish(event);
    });
    return { manager, liveConfig, gateway, storage, journal };
  }

  async #startManager({ manager, liveConfig, gateway }: ShiftParts): Promise<Result<void, Failure>> {
    const started = await manager.start();
    if (started.isOk() || started.error.code !== 'unknown_account') return started;
    // An account that the file has dropped is guarded until the day ends, unless the gateway has dropped it too.
    const visible = (await listAccounts(gateway)).unwrapOr(null);
    if (!visible || this.#stopping || !liveConfig.releaseClosedAccounts(visible)) return started;
    manager.updateRules(liveConfig.settings());
    return manager.start();
  }

  #announce({ manager }: ShiftParts): void {
    const { config, outlets } = this.#setup;
    const accounts = manager.status().accounts.filter(({ gone }) => !gone);
    const { apiUrl } = config.gateway;
    const ruleLists = accounts.map(({ id, preset, rules }) => {
      const names = rules.map(({ name, mode }) => (mode === 'observe' ? `${name} (observing)` : name));
      return `${id}${preset ? ` (${preset})` : ''} has ${names.join(', ')}`;
    });
    outlets.checkpoint(
      'connected',
      `logged in to ${apiUrl === undefined ? 'TopstepX' : new URL(apiUrl).host}.`,
    );
    outlets.checkpoint('rules ready', `${ruleLists.join('; ') || 'no account needs them yet'}.`);
    outlets.checkpoint(
      'running',
      `guarding ${accounts.map(titleOf).join(', ') || 'no account, until one appears'}.`,
    );
  }

  #onNotice({ kind, severity, message }: ConfigNotice): void {
    const { outlets } = this.#setup;
    if (severity === 'info' || severity === 'debug') outlets.tell(message, { config: kind });
    else outlets.raise(severity, `config_${kind}`, message);
  }

  async #stopParts(): Promise<void> {
    await this.#parts?.liveConfig.stop();
    await this.#parts?.manager.stop();
    await this.#parts?.gateway.close();
    await this.#parts?.journal?.close();
  }
}
