import type { Clock, Failure, Severity } from '@riskrail/core';
import type { RiskManager, RuleSettings } from '@riskrail/engine';
import type { Result } from 'neverthrow';
import type { Config, Environment, Nicknames } from './config.js';

/** A part of the file that is not in force yet. */
export interface WaitingChange {
  /** The change in plain words. */
  readonly change: string;
  readonly waitsFor: 'next_trading_day' | 'confirmation' | 'restart';
  readonly reason: string;
  /** When it applies by itself, as an ISO time. Null when it never does. */
  readonly appliesAt: string | null;
}

/** What saving a file would do. */
export interface ChangePreview {
  readonly now: readonly string[];
  readonly waiting: readonly WaitingChange[];
}

/** For status output. It is JSON. */
export interface ConfigStatus {
  readonly waiting: readonly WaitingChange[];
  /** Why the file as last saved is not used. */
  readonly error: string | null;
}

/** Something to log, and to alert on by its severity. */
export interface ConfigNotice {
  readonly kind: 'applied' | 'waiting' | 'invalid' | 'warning';
  readonly severity: Severity;
  readonly message: string;
}

export interface AccountIdentity {
  readonly id: number;
  readonly name: string;
}

export interface LiveConfigOptions {
  /** As loaded at start-up. */
  readonly config: Config;
  readonly clock: Clock;
  /** With false, the stored trading day is not over, whatever the clock says. Default: true. */
  readonly trustClock?: boolean;
  readonly notify: (notice: ConfigNotice) => void;
  /** Default: `process.env`. */
  readonly env?: Environment;
}

export type GuardingManager = Pick<RiskManager, 'previewRules' | 'updateRules' | 'status'>;

export type PassphraseError = Failure<
  'no_passphrase' | 'wrong_passphrase' | 'invalid_passphrase' | 'too_late' | 'passphrase_file_failed'
>;

/** The changes that were applied, in plain words. */
export type Applied<Error = never> = Promise<Result<readonly string[], Failure<'nothing_waiting'> | Error>>;

/** Keeps a manager's rules in step with the config file: stricter ones at once, looser ones the next trading day. */
export interface LiveConfig {
  /** The settings in force. Create the manager with these. */
  settings(): RuleSettings;
  /**
   * Stops holding on to accounts that the file has dropped and the login no longer has, such as a Combine that was
   * reset. Call it when a start fails with `unknown_account`, and start again with `settings()` if it returns true.
   */
  releaseClosedAccounts(visible: readonly AccountIdentity[]): boolean;
  /** Call once the manager has started. It stores the rules in force, and from then on follows the file. */
  watch(manager: GuardingManager): Promise<void>;
  status(): ConfigStatus;
  /** As the file was last saved. They never wait. */
  nicknames(): Nicknames;
  /** What a reload would do if the file held this. It changes nothing. */
  preview(config: Config): ChangePreview;
  /** Reads the file now. */
  reload(): Promise<void>;
  /** Applies the stricter changes that wait because they would close or lock something. */
  confirm(): Applied;
  /** Applies every change to the rules that waits. */
  applyNow(passphrase: string): Applied<PassphraseError>;
  stop(): Promise<void>;
}
