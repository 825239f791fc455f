import {
  type BrokerError,
  type BrokerEvent,
  isOpeningFarOff,
  type JudgingClock,
  type Severity,
  type Stream,
  type StreamState,
} from '@riskrail/core';
import type { Reporter } from './reporter.js';

const FAILURES_BEFORE_CRITICAL = 10;
/** The gateway's clock is read off a header that has whole seconds. */
const MAX_CLOCK_OFFSET_MS = 3_000;

const NAMES = { rest: 'the gateway', user: 'the account stream', market: 'the quote stream' } as const;

const MEANWHILE = {
  rest: 'Nothing can be closed until it is back.',
  user: 'Accounts are guarded by polling meanwhile.',
  market: 'Positions are priced from bars meanwhile.',
} as const;

type Connection = keyof typeof NAMES;

interface Loss {
  readonly severity: Severity;
  readonly code: string;
  readonly cause: string;
  /** It has been told as mere information, and its severity is still owed. */
  readonly isPlayedDown: boolean;
}

/** What is known of the three connections. It announces each loss and each return. */
export class ConnectionWatch {
  readonly #clock: JudgingClock;
  readonly #reporter: Reporter;
  readonly #isFlat: () => boolean;
  readonly #lost = new Map<Connection, Loss>();
  readonly streams: Record<Stream, StreamState> = { user: 'down', market: 'down' };
  /** Why the last poll failed. Null when it worked. */
  restError: BrokerError | null = { code: 'not_connected', message: 'Not connected yet', retrySafe: true };
  /** Why the streams are in doubt although they connect, and why that has not been cured by a new login. */
  sessionTrouble: string | null = null;
  /** The gateway's clock less the host's. */
  #clockOffsetMs = 0;
  #restFailures = 0;

  constructor(clock: JudgingClock, reporter: Reporter, isFlat: () => boolean) {
    this.#clock = clock;
    this.#reporter = reporter;
    this.#isFlat = isFlat;
  }

  /** Being told to slow down still leaves the way open for exits. */
  get isRestUp(): boolean {
    return this.restError === null || this.restError.code === 'rate_limited';
  }

  gatewayNow(): number {
    return this.#clock.now() + (this.#clock.source() === 'host' ? this.#clockOffsetMs : 0);
  }

  noteRest(error: BrokerError | null): void {
    this.restError = error;
    this.#restFailures = error ? this.#restFailures + 1 : 0;
    if (!error) this.#restored('rest');
    else if (!this.isRestUp) this.#failed('rest', error.code, error.message, this.#restFailures);
  }

  noteStream({ stream, state, reason, failures }: Extract<BrokerEvent, { type: 'stream' }>): void {
    const wasEvicted = this.streams[stream] === 'evicted';
    this.streams[stream] = state;
    if (state === 'up') this.#restored(stream);
    else if (state === 'evicted' && !wasEvicted)
      this.#announce(stream, 'critical', 'evicted', reason ?? 'Another session took it');
    else if (state === 'down')
      this.#failed(stream, 'disconnected', reason ?? 'The connection closed', failures);
  }

  noteClock(offsetMs: number): void {
    this.#clockOffsetMs = offsetMs;
    if (Math.abs(offsetMs) <= MAX_CLOCK_OFFSET_MS || !this.#reporter.isDue('clock')) return;
    const gap = `${Math.round(Math.abs(offsetMs) / 1000)} s ${offsetMs > 0 ? 'behind' : 'ahead of'}`;
    const followed = this.#clock.source() === 'host' ? 'this clock, so' : "the gateway's, but do";
    const message = `This computer's clock is ${gap} the gateway's. Sessions and locks follow ${followed} synchronise it.`;
    this.#reporter.anomaly('warning', 'clock_drift', message);
  }

  /** Tells again, at its true severity, each loss that a closed market no longer excuses. */
  review(): void {
    for (const [connection, { severity, code, cause, isPlayedDown }] of this.#lost) {
      if (isPlayedDown && !this.#isExcused()) this.#announce(connection, severity, code, cause);
    }
  }

  /** Why the connections give less than full protection. */
  troubles(): string[] {
    const troubles = this.restError ? [`Requests to the gateway are failing: ${this.restError.message}`] : [];
    // Nothing is being guarded then, with or without the streams.
    if (!this.isRestUp) return troubles;
    for (const stream of ['user', 'market'] as const) {
      const state = this.streams[stream];
      if (state === 'up') continue;
      const why =
        state === 'off'
          ? 'it is switched off'
          : (this.#lost.get(stream)?.cause ?? 'it has not connected yet');
      troubles.push(`Guarding without ${NAMES[stream]}: ${why}`);
    }
    return this.sessionTrouble ? [...troubles, this.sessionTrouble] : troubles;
  }

  /** The gateway is often away in the daily break and at weekends, when a flat account has nothing to fear. */
  #isExcused(): boolean {
    return isOpeningFarOff(this.#clock.now()) && this.#isFlat();
  }

  #failed(connection: Connection, code: string, cause: string, failures: number): void {
    if (failures === FAILURES_BEFORE_CRITICAL)
      this.#announce(connection, 'critical', code, `${failures} attempts have failed. ${cause}`);
    else if (!this.#lost.has(connection)) this.#announce(connection, 'warning', code, cause);
    else this.review();
  }

  #announce(connection: Connection, severity: Severity, code: string, cause: string): void {
    const isPlayedDown = this.#isExcused();
    this.#lost.set(connection, { severity, code, cause, isPlayedDown });
    const meanwhile = isPlayedDown
      ? 'The market is closed and the accounts are flat.'
      : MEANWHILE[connection];
    const message = `No connection to ${NAMES[connection]}. ${cause.replace(/\.?$/, '.')} ${meanwhile}`;
    this.#reporter.emit({
      type: 'connection.lost',
      at: this.#clock.now(),
      severity: isPlayedDown ? 'info' : severity,
      source: 'engine',
      connection,
      code,
      message,
    });
  }

  #restored(connection: Connection): void {
    if (!this.#lost.delete(connection)) return;
    const message = `The connection to ${NAMES[connection]} is back.`;
    this.#reporter.emit({
      type: 'connection.restored',
      at: this.#clock.now(),
      severity: 'info',
      source: 'engine',
      connection,
      message,
    });
  }
}
