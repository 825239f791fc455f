import { type Clock, type Logger, messageOf, type RiskEvent, type Severity } from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import type { JudgedEvent, Monitor, Timing } from './api.js';
import type { Listeners } from './listeners.js';
import { Outbox } from './outbox.js';
import { Recorder } from './recorder.js';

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
  readonly recorder: Recorder;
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
    this.recorder = new Recorder(storage, clock, (severity, code, message) =>
      this.error(severity, code, message),
    );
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
      this.recorder.noteEvent(event);
      this.#listeners.tell(event);
    });
  }

  judged(judged: JudgedEvent, isPriceOnly: boolean): void {
    const { event, before, after } = judged;
    if (!isPriceOnly)
      this.outbox.later(() => this.recorder.noteStep(before, after, event.type === 'clock.tick'));
    if (this.#monitor.judged) this.outbox.later(() => this.#monitor.judged?.(judged));
  }

  error(severity: Severity, code: string, message: string, accountId?: number): void {
    this.emit({
      type: 'system.error',
      at: this.#clock.now(),
      severity,
      source: 'engine',
      code,
      message,
      ...idField(accountId),
    });
  }

  anomaly(severity: Severity, code: string, message: string, accountId?: number): void {
    this.emit({
      type: 'anomaly.detected',
      at: this.#clock.now(),
      severity,
      source: 'engine',
      code,
      message,
      ...idField(accountId),
    });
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

  timed(measure: Timing, ms: number, accountId?: number): void {
    if (this.#monitor.timed) this.outbox.later(() => this.#monitor.timed?.(measure, ms));
    const limitMs = SLOW_MS[measure];
    if (ms <= limitMs) return;
    // One short stall is cold code or a busy computer. A slow rule does it again within the minute.
    if (measure === 'rule_time' && ms < LONG_STALL_MS && this.isDue('first slow judgement')) return;
    if (!this.isDue(measure)) return;
    const message = `${SLOW_WORDS[measure]} ${Math.round(ms)} ms; over ${limitMs} ms is slow`;
    const fields = { measure, ms, limitMs, message, ...idField(accountId) };
    this.emit({
      type: 'latency.warning',
      at: this.#clock.now(),
      severity: 'warning',
      source: 'engine',
      ...fields,
    });
  }

  /** True at most once a minute for each topic. */
  isDue(topic: string): boolean {
    const now = this.#clock.now();
    const saidAt = this.#saidAt.get(topic);
    if (saidAt !== undefined && Math.abs(now - saidAt) < REPEAT_AFTER_MS) return false;
    this.#saidAt.set(topic, now);
    return true;
  }
}

function idField(accountId: number | undefined): { accountId?: number } {
  return accountId === undefined ? {} : { accountId };
}
