import type { Failure } from '@riskrail/core';
import type { Config, Credentials, DaemonClient, DaemonStatus, LoadOptions } from '@riskrail/daemon';
import type { Result } from 'neverthrow';
import { fail, failUsage } from '../terminal/failure.js';

/** Failures that the user mends in the arguments or the config. */
const USAGE_CODES = ['invalid_config', 'unknown_account', 'bad_request', 'invalid_passphrase'];

/** The value, or else the end of the command with the failure's message. */
export function unwrap<Value>(result: Result<Value, Failure>): Value {
  if (result.isOk()) return result.value;
  const { code, message } = result.error;
  return USAGE_CODES.includes(code) ? failUsage(message) : fail(message);
}

export async function openConfig(configPath: string, options?: LoadOptions): Promise<Config> {
  const { loadConfig } = await import('@riskrail/daemon');
  return unwrap(await loadConfig(configPath, options));
}

export async function openCredentials(configPath: string): Promise<Credentials> {
  const { loadCredentials } = await import('@riskrail/daemon');
  return unwrap(await loadCredentials(configPath));
}

/** The daemon that runs on this config, or null. It is found although the file has since been saved with a mistake. */
export async function runningDaemon(configPath: string): Promise<DaemonClient | null> {
  const { findDaemon } = await import('@riskrail/daemon');
  return unwrap(await findDaemon(configPath));
}

/** The running daemon's status, or else the last stored state. */
export async function currentStatus(configPath: string): Promise<DaemonStatus> {
  const daemon = await runningDaemon(configPath);
  if (daemon) return daemon.status;
  const { readStoredStatus } = await import('@riskrail/daemon');
  return unwrap(await readStoredStatus(await openConfig(configPath)));
}
