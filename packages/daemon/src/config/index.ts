import type { Failure } from '@riskrail/core';
import type { Result } from 'neverthrow';
import type { Config, ConfigError, ConfigIssue, Credentials, Environment, LoadOptions } from './config.js';
import type { LiveConfig, LiveConfigOptions } from './live-api.js';

export type * from './config.js';
export type * from './live-api.js';
export { hasPassphrase, type PassphraseError, setPassphrase, verifyPassphrase } from './passphrase.js';

export declare function loadConfig(path: string, options?: LoadOptions): Promise<Result<Config, ConfigError>>;
/** `path` names the file in messages and anchors `data_dir`. No file is read. */
export declare function parseConfig(
  text: string,
  path: string,
  options?: LoadOptions,
): Result<Config, ConfigError>;
export declare function loadCredentials(
  configPath: string,
  env?: Environment,
): Promise<Result<Credentials, ConfigError>>;
/** As `file:line: cause suggestion`. */
export declare function formatIssue(issue: ConfigIssue): string;
export declare function openLiveConfig(
  options: LiveConfigOptions,
): Promise<Result<LiveConfig, Failure<'newer_format'>>>;
