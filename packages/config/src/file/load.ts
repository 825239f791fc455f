import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import type { PatternOptions } from '@riskrail/engine';
import { ok, type Result } from 'neverthrow';
import type { Config, ConfigError, ConfigIssue, GatewayConfig, LoadOptions } from '../api/config.js';
import { toSettings } from '../api/policy.js';
import { inOrder, invalid } from '../text/issues.js';
import { isMapping } from '../text/key-names.js';
import { issueAt, readSource, type Source } from '../text/source.js';
import { findSaved, MAX_FILE_BYTES, readTextFile, tooLarge } from '../text/text-file.js';
import { inUpperCase, loadEnvironment } from './environment.js';
import { loadPluginsOf, pluginNamesIn } from './file-plugins.js';
import { schemasWith } from './file-schema.js';
import { resolvePolicy } from './resolve-policy.js';
import { schemaIssues } from './schema-issues.js';
import { setupPartOf } from './setup-part.js';

const SECTIONS = [
  'overrides',
  'nicknames',
  'tradingDay',
  'gateway',
  'storage',
  'dashboard',
  'alerts',
  'heartbeat',
  'journal',
  'patterns',
];

/** A section whose lines are all commented out is as good as left out. */
function withoutEmptySections(value: unknown): unknown {
  if (!isMapping(value)) return value ?? {};
  return Object.fromEntries(
    Object.entries(value).filter(([key, each]) => each !== null || !SECTIONS.includes(key)),
  );
}

/** With the one rule that needs no options, since a config must have some rule. */
function withoutRules(value: unknown): unknown {
  if (!isMapping(value)) return value;
  return { ...value, preset: 'none', mode: 'enforce', overrides: {}, rules: { auth_loss_guard: null } };
}

/** The cooldowns are among the policy's rules, where a looser one waits. */
function withoutCooldowns(patterns: PatternOptions | false): PatternOptions | false {
  if (!patterns) return patterns;
  const entries = Object.entries(patterns).map(([key, { cooldown, ...tuning } = {}]) => [key, tuning]);
  return Object.fromEntries(entries);
}

function gatewayWarnings(source: Source, gateway: GatewayConfig): ConfigIssue[] {
  const warnings: ConfigIssue[] = [];
  for (const key of ['apiUrl', 'userHubUrl', 'marketHubUrl'] as const) {
    const url = gateway[key] ? new URL(gateway[key]) : null;
    if (
      url &&
      /^(?:http|ws):$/.test(url.protocol) &&
      !/^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(url.hostname)
    ) {
      const cause = 'This address is not encrypted, so others on the network can read your login.';
      warnings.push(issueAt(source, ['gateway', key], cause, 'Use https:// or wss://.'));
    }
  }
  const isOtherGateway = gateway.apiUrl && !new URL(gateway.apiUrl).hostname.endsWith('.topstepx.com');
  if (isOtherGateway && (gateway.userHubUrl === undefined || gateway.marketHubUrl === undefined)) {
    const cause = 'api_url names another gateway, and a hub that is left out is sought on that same host.';
    warnings.push(issueAt(source, ['gateway'], cause, 'Set user_hub_url and market_hub_url too.'));
  }
  return warnings;
}

function toConfig(
  source: Source,
  { anyAccount = false, skipRules = false }: LoadOptions,
): Result<Config, ConfigError> {
  const written = withoutEmptySections(source.value);
  const value = skipRules ? withoutRules(written) : written;
  const plugins = pluginNamesIn(source);
  const [policySchema, fileSchema] = schemasWith(plugins.presets);
  // The rules are checked even when another key is wrong, so that one run shows every fault.
  const policyFile = policySchema.safeParse(value).data;
  const file = fileSchema.safeParse(value).data;
  const resolved =
    policyFile && resolvePolicy({ ...source, plugins }, policyFile, anyAccount, file?.patterns ?? false);
  if (!file || !resolved || resolved.errors.length > 0) {
    const faults = schemaIssues({ source, schema: fileSchema, value, name: [], locate: (path) => path });
    const ruleFaults = resolved?.errors.filter(({ line }) => line !== null || faults.length === 0) ?? [];
    return invalid([...faults, ...ruleFaults]);
  }

  const path = resolve(source.file);
  const { enabled, keepDays, maxMegabytes } = file.journal;
  return ok({
    path,
    dataDir: resolve(dirname(path), file.dataDir.replace(/^~(?=$|[\\/])/, homedir)),
    ...(file.plugins.length > 0 && { plugins: file.plugins }),
    gateway: file.gateway,
    storage: { url: file.storage.url ?? null },
    dashboard: file.dashboard,
    ...(file.botGateway && { botGateway: file.botGateway }),
    ...(file.nicknames && { nicknames: file.nicknames }),
    logLevel: file.logLevel,
    alerts: file.alerts,
    heartbeat: file.heartbeat ?? null,
    journal: { enabled, retentionDays: keepDays, maxBytes: maxMegabytes * 1_000_000 },
    settings: { ...toSettings(resolved.policy), patterns: withoutCooldowns(file.patterns) },
    policy: resolved.policy,
    warnings: inOrder([...resolved.warnings, ...gatewayWarnings(source, file.gateway)]),
  });
}

/** Checks a config's text. `path` names the file in messages and anchors `data_dir`. No file is read, and no plugin loaded. */
export function parseConfig(
  text: string,
  path: string,
  options: LoadOptions = {},
): Result<Config, ConfigError> {
  if (text.length > MAX_FILE_BYTES) return tooLarge(path);
  const source = readSource(text, path, inUpperCase(options.env ?? process.env));
  const parsed = source.andThen((read) => toConfig(read, options));
  const setupPart = parsed.isErr() && options.skipRules ? setupPartOf(text) : null;
  return setupPart === null || setupPart === text ? parsed : parseConfig(setupPart, path, options);
}

/** The config as it was saved: under this name, with the `.txt` that Notepad adds, or as `.yml`. */
export function findConfig(path: string): Promise<string> {
  return findSaved(path, [path.replace(/\.yaml$/, '.yml')]);
}

/** Reads and checks a config file, and the `.env` beside it, and loads its plugins. It never touches the network. */
export async function loadConfig(
  path: string,
  options: LoadOptions = {},
): Promise<Result<Config, ConfigError>> {
  const file = await findConfig(path);
  const text = await readTextFile(file);
  const env = await loadEnvironment(file, options.env ?? process.env);
  if (text.isOk() && text.value !== null && env.isOk() && !options.skipRules && !options.skipPlugins) {
    const source = readSource(text.value, file, inUpperCase(env.value));
    const issues = source.isOk() ? await loadPluginsOf(source.value) : [];
    if (issues.length > 0) return invalid(issues);
  }
  return text.andThen((found) => {
    if (found !== null)
      return env.andThen((variables) => parseConfig(found, file, { ...options, env: variables }));
    const suggestion = 'Run "riskrail init" to write one, or name another with --config.';
    return invalid([{ file: resolve(file), line: null, cause: 'There is no such config file.', suggestion }]);
  });
}
