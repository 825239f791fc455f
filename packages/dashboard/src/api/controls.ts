import type { PassphraseError } from '@riskrail/config';
import type { Account, Failure, RiskEvent, Rows, Trade } from '@riskrail/core';
import type { AccountRef } from '@riskrail/engine';
import type { Result } from 'neverthrow';
import type { DaemonStatus } from './daemon-status.js';
import type { SettingsControls } from './settings.js';

export type ControlFailure = Failure<
  | 'unknown_account'
  | 'not_locked'
  | 'not_flat'
  /** This daemon is starting, or on standby. */
  | 'not_guarding'
  | PassphraseError['code']
  | 'nothing_waiting'
  | 'not_recording'
  /** The daemon runs on another user name or gateway than the one asked for. */
  | 'other_login'
  | 'gateway_failed'
>;

/** `message` says what was done, in a sentence for the trader. */
export type ControlResult = Promise<Result<{ readonly message: string }, ControlFailure>>;

export interface LockRequest {
  readonly account: AccountRef;
  /** Default: until the trading day ends. */
  readonly forMs?: number | undefined;
  readonly reason?: string | undefined;
}

export interface UnlockRequest {
  readonly account: AccountRef;
  readonly passphrase: string;
  /** Default: every lock. */
  readonly rule?: string | undefined;
}

/** The login that a command would use by itself. What is left out matches any. */
export interface LoginQuery {
  readonly userName?: string | undefined;
  readonly apiUrl?: string | undefined;
}

export interface TradeQuery {
  readonly accountId: number;
  /** Epoch milliseconds. */
  readonly since: number;
}

/** One line of `riskrail doctor`. */
export interface Check {
  readonly name: string;
  readonly outcome: 'ok' | 'warning' | 'failed' | 'skipped';
  readonly detail: string;
}

/** What can be asked of a running daemon. The HTTP server serves it to the dashboard and the CLI. */
export interface Controls {
  status(): DaemonStatus;
  /** Hears every event but `quote.updated`, until the returned function is called. */
  subscribe(listener: (event: RiskEvent) => void): () => void;
  /** The last few hundred events worth a line in a timeline, oldest first. The audit trail seeds it. */
  recentEvents(): readonly RiskEvent[];
  /** The account's stored fills of this trading day, oldest first. Empty when storage cannot be read. */
  todaysTrades(accountId: number): Promise<Trade[]>;

  lock(request: LockRequest): ControlResult;
  /** Resolves once the gateway has confirmed it, or to `not_flat` after 15 s. Riskrail keeps trying then. */
  flatten(account: AccountRef): ControlResult;
  unlock(request: UnlockRequest): ControlResult;
  /** Applies the stricter changes that wait for a confirmation. */
  confirm(): ControlResult;
  /** Applies every waiting change now, the looser ones included. */
  apply(passphrase: string): ControlResult;

  /** For the settings page. */
  readonly settings?: SettingsControls;

  /** Logs in again, and opens new streams. */
  reconnect?(): ControlResult;
  /** These two read with the daemon's token, for commands that would otherwise log in. */
  gatewayAccounts?(login: LoginQuery): Promise<Result<readonly Account[], ControlFailure>>;
  gatewayTrades?(query: TradeQuery): Promise<Result<Rows<Trade>, ControlFailure>>;

  /** Checks the daemon's own connections and sends a test alert. It can take half a minute. */
  doctor(): Promise<Check[]>;
  /** Starts keeping raw gateway traffic, in place of any recording under way. It stops by itself when full. */
  startRecording(): ControlResult;
  /** The recording as JSON lines, with names, ids and tokens removed. */
  stopRecording(): Promise<Result<string, ControlFailure>>;
  /** In the Prometheus text format, version 0.0.4. */
  metrics(): Promise<string>;
}
