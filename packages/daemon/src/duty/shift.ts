import { BotGateway } from '@riskrail/bot-gateway';
import {
  type Config,
  type ConfigNotice,
  type Credentials,
  type LiveConfig,
  loadConfigOrStored,
  loadCredentials,
  openLiveConfig,
} from '@riskrail/config';
import {
  type Clock,
  defaultSchedule,
  type Failure,
  inPlainWords,
  type JudgingClock,
  judgingClock,
  ruleTitle,
  type Trade,
  tradingDayAt,
} from '@riskrail/core';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import type { StorageAdapter } from '@riskrail/storage';
import type { GuardElection } from '@riskrail/storage-postgres';
import type { Traffic } from '@riskrail/transport';
import { err, ok, type Result } from 'neverthrow';
import { titleOf } from '../access/accounts.js';
import { storageOf } from '../access/data-folder.js';
import { type Gateway, listAccounts, openGateway } from '../access/gateway.js';
import { withNicknames } from '../access/nicknames.js';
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
  /** Null when the config has none. */
  readonly botGateway: BotGateway | null;
}

const EARLIER_EVENTS = 300;
const DAY_MS = 86_400_000;

/** One spell of guarding: a risk manager with its gateway, storage, journal and live config. It starts only once. */
export class Shift {
  /** Another daemon may be guarding too. */
  isSecondLine = false;
  readonly #setup: ShiftSetup;
  readonly #election: GuardElection | undefined;
  readonly #clock: JudgingClock;
  #parts: ShiftParts | null = null;
  #isGuarding = false;
  #isDaySettled = false;
  #isReplaced = false;
  #stopping: Promise<void> | null = null;

  constructor(setup: ShiftSetup, election: GuardElection | undefined) {
    this.#setup = setup;
    this.#election = election;
    this.#clock = judgingClock(setup.clock, { now: () => this.#parts?.gateway.now?.() ?? null });
  }

  /** Null at the very start. */
  get parts(): ShiftParts | null {
    return this.#parts;
  }

  get isGuarding(): boolean {
    return this.#isGuarding && !this.#stopping;
  }

  async start(): Promise<Result<void, Failure>> {
    const { credentials, outlets } = this.#setup;
    const config = await this.#currentConfig();
    const storage = await storageOf(config, { login: credentials.userName, election: this.#election });
    const liveConfig = await this.#openLiveConfig(config, this.#clock.source() === 'host');
    if (liveConfig.isErr()) return err(liveConfig.error);
    if (this.#stopping) return refuse('stopped', 'Riskrail was stopped before it had started.');

    let startedAt = this.#clock.now();
    this.#parts = this.#assemble(liveConfig.value, storage, async () => {
      startedAt = this.#clock.now();
      await this.#settleDay(config);
    });
    const started = await this.#startManager(this.#parts);
    if (started.isOk() && !this.#stopping) await this.#serveBots(this.#parts);
    if (started.isErr() || this.#stopping) return started;
    const parts = this.#parts;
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
    const since = tradingDayAt(this.#clock.now(), schedule).start;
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

  #openLiveConfig(config: Config, trustClock: boolean): ReturnType<typeof openLiveConfig> {
    return openLiveConfig({
      config,
      clock: this.#clock,
      trustClock,
      notify: (notice) => this.#onNotice(notice),
    });
  }

  /** Only the gateway can say whether the stored day, and its waits, are over. No account has been judged yet. */
  async #settleDay(config: Config): Promise<void> {
    if (this.#isDaySettled || this.#clock.source() === 'host') return;
    this.#isDaySettled = true;
    const liveConfig = (await this.#openLiveConfig(config, true)).unwrapOr(null);
    if (!liveConfig || !this.#parts) return;
    this.#parts = { ...this.#parts, liveConfig };
    this.#parts.manager.updateRules(liveConfig.settings());
  }

  /** Another user's key would guard other accounts, so that takes a restart. */
  async #savedKey(): Promise<string | undefined> {
    const { config, credentials } = this.#setup;
    const saved = (await loadCredentials(config.path)).unwrapOr(null);
    return saved?.userName.toLowerCase() === credentials.userName.toLowerCase() ? saved.apiKey : undefined;
  }

  #assemble(liveConfig: LiveConfig, storage: StorageAdapter, onLogin: () => Promise<void>): ShiftParts {
    const { config, credentials, clock, outlets, recorder } = this.#setup;
    const onTraffic = (traffic: Traffic): void => {
      logTraffic(outlets.apiLog, traffic);
      recorder.add(traffic);
    };
    const reloadApiKey = async (): Promise<string | undefined> => {
      const apiKey = await this.#savedKey();
      if (apiKey) this.#parts?.botGateway?.replaceLoginKey(apiKey);
      return apiKey;
    };
    const gateway = openGateway(
      config,
      credentials,
      { clock, logger: outlets.apiLog, onTraffic, reloadApiKey },
      onLogin,
    );
    const { enabled, retentionDays: keepDays, maxBytes } = config.journal;
    const journal = enabled
      ? openJournal({ dataDir: config.dataDir, logger: outlets.log, keepDays, maxBytes, clock: this.#clock })
      : null;
    const manager = createRiskManager({
      ...liveConfig.settings(),
      broker: gateway,
      storage,
      clock,
      logger: outlets.log,
      isSecondLine: () => this.isSecondLine,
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
    const botGateway = config.botGateway
      ? new BotGateway({
          manager,
          upstream: gateway.openRaw(),
          login: credentials,
          keys: config.botGateway.keys,
          clock,
          logger: outlets.log,
        })
      : null;
    return { manager, liveConfig, gateway, storage, journal, botGateway };
  }

  async #startManager({ manager, gateway }: ShiftParts): Promise<Result<void, Failure>> {
    const started = await manager.start();
    if (started.isOk() || started.error.code !== 'unknown_account') return started;
    // An account that the file has dropped is guarded until the day ends, unless the gateway has dropped it too.
    const visible = (await listAccounts(gateway)).unwrapOr(null);
    const liveConfig = this.#parts?.liveConfig;
    if (!visible || this.#stopping || !liveConfig?.releaseClosedAccounts(visible)) return started;
    manager.updateRules(liveConfig.settings());
    return manager.start();
  }

  /** No trouble with the port stops the guarding. */
  async #serveBots({ botGateway }: ShiftParts): Promise<void> {
    const { config, outlets } = this.#setup;
    if (!botGateway || !config.botGateway) return;
    const listening = await botGateway.listen(config.botGateway.port);
    if (listening.isOk()) {
      const { apiUrl, userHubUrl, marketHubUrl } = listening.value;
      outlets.tell(`Bot gateway: ${apiUrl} with the hubs ${userHubUrl} and ${marketHubUrl}`);
      return;
    }
    const outcome = 'Guarding goes on, but no bot can trade or exit through Riskrail until it is restarted.';
    outlets.raise('critical', `bot_gateway_${listening.error.code}`, `${listening.error.message} ${outcome}`);
  }

  #announce({ manager, liveConfig }: ShiftParts): void {
    const { config, outlets } = this.#setup;
    const accounts = withNicknames(manager.status().accounts, liveConfig.nicknames()).filter(
      ({ gone }) => !gone,
    );
    const { apiUrl } = config.gateway;
    const ruleLists = accounts.map(({ id, nickname, preset, rules }) => {
      const names = rules.map(
        ({ name, mode }) => `${ruleTitle(name)}${mode === 'observe' ? ' (observing)' : ''}`,
      );
      return `${nickname ?? id}${preset ? ` (${preset})` : ''} has ${names.join(', ')}`;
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

  #onNotice({ kind, severity, message: written }: ConfigNotice): void {
    // A mistake is looked for in the file, so it keeps the file's words.
    const message = kind === 'applied' || kind === 'waiting' ? inPlainWords(written) : written;
    const { outlets } = this.#setup;
    if (severity === 'info' || severity === 'debug') outlets.tell(message, { config: kind });
    else outlets.raise(severity, `config_${kind}`, message);
  }

  async #stopParts(): Promise<void> {
    await this.#parts?.botGateway?.close();
    await this.#parts?.liveConfig.stop();
    await this.#parts?.manager.stop();
    await this.#parts?.gateway.close();
    await this.#parts?.journal?.close();
  }
}
