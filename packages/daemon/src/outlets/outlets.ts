import { join } from 'node:path';
import { type Alerts, createAlerts } from '@riskrail/alerts';
import type { Config } from '@riskrail/config';
import {
  type Clock,
  describeEvent,
  type Logger,
  messageOf,
  type RiskEvent,
  type Severity,
} from '@riskrail/core';
import type { JudgedEvent } from '@riskrail/engine';
import { LogFile, type LogLevel } from '../logs/log-file.js';
import { EventFeed, isRemarkable } from './event-feed.js';
import { createMetrics } from './metrics.js';

/** Something worth a line on the trader's terminal. */
export interface Report {
  readonly at: number;
  readonly severity: Severity;
  readonly accountId?: number | undefined;
  /** Its nickname, or else its name. */
  readonly accountName?: string | undefined;
  /** The trading day's, in which to show `at`. */
  readonly timezone?: string;
  readonly message: string;
}

export interface OutletOptions {
  readonly config: Config;
  readonly clock: Clock;
  readonly accountName: (accountId: number) => string | undefined;
  readonly timezone: () => string;
  readonly hasSeveralAccounts?: () => boolean;
  readonly onReport: (report: Report) => void;
}

type StartCheckpoint = 'started' | 'config loaded' | 'connected' | 'rules ready' | 'running';

const LEVELS: Record<Severity, LogLevel> = {
  debug: 'debug',
  info: 'info',
  warning: 'warn',
  critical: 'error',
};

/** Everything that is told of what happens: the logs, the terminal, alerts, metrics and the dashboard's feed. */
export class Outlets {
  readonly feed: EventFeed;
  readonly metrics = createMetrics();
  readonly #options: OutletOptions;
  readonly #decisions: LogFile;
  readonly #traffic: LogFile;
  readonly #alerts: Alerts;

  constructor(options: OutletOptions) {
    const { config, clock, accountName, timezone, hasSeveralAccounts } = options;
    const openLog = (name: string): LogFile =>
      new LogFile({
        path: join(config.dataDir, name),
        level: config.logLevel,
        clock,
        onFailure: (message) => this.raise('warning', 'log_failed', message),
      });
    this.#options = options;
    this.#decisions = openLog('enforcement.log');
    this.#traffic = openLog('api.log');
    this.#alerts = createAlerts({
      channels: config.alerts,
      clock,
      logger: this.#decisions,
      accountName,
      timezone,
      hasSeveralAccounts,
      onFailing: (message) => this.raise('warning', 'alert_failed', message),
    });
    this.feed = new EventFeed((thrown) => this.log.error({ error: messageOf(thrown) }, 'A listener failed'));
    this.feed.subscribe((event) => this.#logEvent(event));
    this.feed.subscribe((event) => this.#alerts.notify(event));
    this.feed.subscribe((event) => this.metrics.count(event));
    this.feed.subscribe((event) => this.#showEvent(event));
  }

  /** enforcement.log */
  get log(): Logger {
    return this.#decisions;
  }

  /** api.log */
  get apiLog(): Logger {
    return this.#traffic;
  }

  alertProblems(): string[] {
    return this.#alerts.problems();
  }

  /** For the log and the terminal. */
  tell(message: string, fields: object = {}): void {
    this.log.info(fields, message);
    const { clock, timezone, onReport } = this.#options;
    onReport({ at: clock.now(), severity: 'info', timezone: timezone(), message });
  }

  checkpoint(checkpoint: StartCheckpoint, detail: string): void {
    this.tell(`${checkpoint.charAt(0).toUpperCase()}${checkpoint.slice(1)}: ${detail}`, { checkpoint });
  }

  /** A trouble of the daemon's own. It goes wherever the engine's events go, alerts included. */
  raise(severity: Severity, code: string, message: string): void {
    this.feed.publish({
      type: 'system.error',
      at: this.#options.clock.now(),
      severity,
      source: 'host',
      code,
      message,
    });
  }

  /** Quotes and ticks are logged only when they set something off, or they would be all that the log holds. */
  judged({ event, before, after, rules }: JudgedEvent): void {
    if (event.type === 'quote.updated') this.metrics.countQuote();
    if (this.#options.config.logLevel !== 'debug') return;
    const isRoutine = event.type === 'quote.updated' || event.type === 'clock.tick';
    if (isRoutine && before.tasks === after.tasks && before.locks === after.locks) return;
    const accountId = after.id;
    this.log.debug(
      { checkpoint: 'event received', accountId, type: event.type },
      `Event received: ${event.type}`,
    );
    const names = rules
      .filter((rule) => rule.onQuotes || event.type !== 'quote.updated')
      .map((rule) => rule.name);
    this.log.debug(
      { checkpoint: 'rule evaluated', accountId, rules: names },
      `Rule evaluated: ${names.join(', ')}`,
    );
  }

  async close(): Promise<void> {
    await this.#alerts.stop();
    await Promise.all([this.#decisions.close(), this.#traffic.close()]);
  }

  #logEvent(event: RiskEvent): void {
    if (event.type === 'order.refused' && !isRemarkable(event)) return;
    if (event.type === 'enforcement.started') {
      const message = `Enforcement triggered by ${event.rule}: ${event.reason}`;
      this.log.warn({ checkpoint: 'enforcement triggered', event }, message);
    } else {
      this.log[event.type === 'pnl.updated' ? 'debug' : LEVELS[event.severity]](
        { event },
        describeEvent(event),
      );
    }
  }

  #showEvent(event: RiskEvent): void {
    // The checkpoint "running" says the same.
    if (!isRemarkable(event) || event.type === 'system.started') return;
    const accountId = 'accountId' in event ? event.accountId : undefined;
    this.#options.onReport({
      at: event.at,
      severity: event.severity,
      accountId,
      accountName: accountId === undefined ? undefined : this.#options.accountName(accountId),
      timezone: this.#options.timezone(),
      message: describeEvent(event),
    });
  }
}
