import { ok, type Result } from 'neverthrow';
import type { Config, ConfigError, LoadOptions } from '../api/config.js';
import { toSettings } from '../api/policy.js';
import { loadConfig } from '../file/load.js';
import { readRulesInForce } from './rules-in-force.js';

/**
 * The config to guard with. When the file's rules do not load and an earlier run stored its own, those stand in for
 * them and `rulesError` says why: a mistake must not leave the accounts unguarded after a reboot.
 */
export async function loadConfigOrStored(
  path: string,
  options: Pick<LoadOptions, 'env'> = {},
): Promise<Result<Config, ConfigError>> {
  const loaded = await loadConfig(path, options);
  if (loaded.isOk()) return loaded;
  const setup = await loadConfig(path, { ...options, skipRules: true });
  if (setup.isErr()) return loaded;
  const stored = (await readRulesInForce(setup.value.dataDir, () => {})).unwrapOr(null);
  if (!stored) return loaded;
  const { policy } = stored;
  const settings = { ...toSettings(policy), patterns: setup.value.settings.patterns };
  return ok({ ...setup.value, policy, settings, rulesError: loaded.error.message });
}
