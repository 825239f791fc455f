import { type Clock, type Logger, messageOf, type RiskEvent, type Severity } from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import type { JudgedEvent, Monitor, Timing } from '../api/risk-manager.js';
import type { Listeners } from './listeners.js';
import { Outbox } from './outbox.js';
import { Refusals } from './refusals.js';
import { StorageWriter } from './storage-writer.js';

const SLOW_MS: Record<Timing, number> = {
  event_lag: 3_000,
  rule_time: 100,
  breach_to_close: 500,
  breach_to_flat: 3_000,
};

const SLOW_WORDS: Record<Timing, string> = {
  event_lag: 'An event from the gateway arrived late by',
  rule_time: 'Judging one event took',
  breach_to_close: 'From a breach to sending its close took',
  breach_to_flat: 'From a breach to a confirmed close took',
};

const LONG_STALL_MS = 1_000;
const REPEAT_AFTER_MS = 60_000;

type About = Pick<RiskEvent<'system.error'>, 'at' | 'severity' | 'source' | 'accountId'>;

interface ReporterOptions {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly storage: StorageAdapter;
  readonly listeners: Listeners;
  readonly monitor: Monitor;
}

/** Everything that the engine says to the outside: listeners, the monitor, the log and storage, all via the outbox. */
export class Reporter {
  readonly outbox: Outbox;
  readonly storageWriter: StorageWriter;
  readonly refusals: Refusals;
  /** The host's logger, called from the outbox. */
  readonly logger: Logger;
  readonly #clock: Clock;
  readonly #listeners: Listeners;
  readonly #monitor: Monitor;
  readonly #saidAt = new Map<string, number>();

  constructor({ clock, logger, storage, listeners, monitor }: ReporterOptions) {
    this.#clock = clock;
    this.#listeners = listeners;
    this.#monitor = monitor;
    this.outbox = new Outbox(clock, (thrown) => this.fault('reporting', thrown));
    this.storageWriter = new StorageWriter(storage, clock, (severity, code, message) =>
      this.error(severity, code, message),
    );
    this.refusals = new Refusals(clock, (event) => this.outbox.later(() => this.storageWriter.audit(event)));
    const deferred =
      (level: keyof Logger) =>
      (fields: object, message: string): void =>
        this.outbox.later(() => logger[level](fields, message));
    this.logger = {
      debug: deferred('debug'),
      info: deferred('info'),
      warn: deferred('warn'),
      error: deferred('error'),
    };
  }

  wants(type: RiskEvent['type']): boolean {
    return this.#listeners.has(type);
  }

  emit(event: RiskEvent): void {
    this.outbox.later(() => {
      this.storageWriter.noteEvent(event);
      this.#listeners.tell(event);
    });
  }

  /** Listeners hear of every refusal. Storage gets repeats folded. */
  refused(event: RiskEvent<'order.refused'>): void {
    this.emit(this.refusals.add(event));
  }

  judged(judged: JudgedEvent, isPriceOnly: boolean): void {
    const { event, before, after } = judged;
    if (!isPriceOnly)
      this.outbox.later(() => this.storageWriter.noteStep(before, after, event.type === 'clock.tick'));
    if (this.#monitor.judged) this.outbox.later(() => this.#monitor.judged?.(judged));
  }

  error(severity: Severity, code: string, message: string, accountId?: number): void {
    this.emit({ type: 'system.error', ...this.#about(severity, accountId), code, message });
  }

  anomaly(severity: Severity, code: string, message: string, accountId?: number): void {
    this.emit({ type: 'anomaly.detected', ...this.#about(severity, accountId), code, message });
  }

  /** Reports something thrown where nothing should be. */
  fault(during: string, thrown: unknown, accountId?: number): void {
    if (!this.isDue(`fault ${during} ${accountId}`)) return;
    this.logger.error({ err: thrown, accountId }, `failure during ${during}`);
    this.error(
      'critical',
      'internal_error',
      `Unexpected failure during ${during}: ${messageOf(thrown)}`,
      accountId,
    );
  }

  timed(timing: Timing, ms: number, accountId?: number): void {
    if (this.#monitor.timed) this.outbox.later(() => this.#monitor.timed?.(timing, ms));
    const limitMs = SLOW_MS[timing];
    if (ms <= limitMs) return;
    // One short stall is cold code or a busy computer. A slow rule does it again within the minute.
    if (timing === 'rule_time' && ms < LONG_STALL_MS && this.isDue('first slow judgement')) return;
    if (!this.isDue(timing)) return;
    const message = `${SLOW_WORDS[timing]} ${Math.round(ms)} ms; over ${limitMs} ms is slow`;
    const about = this.#about('warning', accountId);
    this.emit({ type: 'latency.warning', ...about, measure: timing, ms, limitMs, message });
  }

  /** True at most once a minute for each topic. */
  isDue(topic: string): boolean {
    const now = this.#clock.now();
    const saidAt = this.#saidAt.get(topic);
    if (saidAt !== undefined && Math.abs(now - saidAt) < REPEAT_AFTER_MS) return false;
    this.#saidAt.set(topic, now);
    return true;
  }

  #about(severity: Severity, accountId: number | undefined): About {
    return {
      at: this.#clock.now(),
      severity,
      source: 'engine',
      ...(accountId !== undefined && { accountId }),
    };
  }
}
