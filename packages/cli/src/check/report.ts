import { type Clock, newAccountState, systemClock } from '@riskrail/core';
import { type Config, formatIssue, loadCredentials, openLiveConfig } from '@riskrail/daemon';
import { rulesFor } from '@riskrail/engine';
import { safeLine } from '../terminal/terminal.js';

/** It shows no address, since one can hold a password. */
export function describeSetup({
  plugins,
  policy,
  alerts,
  heartbeat,
  storage,
  dataDir,
  dashboard,
  gateway,
}: Config): string[] {
  const channels = alerts.map(({ type, minSeverity }) => `${type} (${minSeverity} and above)`);
  const rows = {
    'Trading day': `starts at ${policy.tradingDay.reset} ${policy.tradingDay.timezone}`,
    ...(plugins && { Plugins: plugins.join(', ') }),
    Gateway: `${gateway.apiUrl ? 'as set in the file' : 'TopstepX'}${gateway.userHubUrl === false ? ', by polling alone' : ''}`,
    Storage: storage.url === null ? 'SQLite, in the data folder' : 'PostgreSQL',
    'Data folder': dataDir,
    Dashboard: dashboard.port === 0 ? 'on any free port' : `http://127.0.0.1:${dashboard.port}`,
    Alerts: channels.join(', ') || 'none',
    Heartbeat: heartbeat ? 'on' : 'off',
  };
  return Object.entries(rows).map(([name, value]) => `${name.padEnd(13)}${safeLine(value)}`);
}

/** What the rules would put in the status of any account today, such as a calendar that has run out. */
function datedWarnings({ settings, policy }: Config, now: number): string[] {
  const blank = newAccountState({ id: 0, now });
  // A Combine's name brings in the rules that `preset: topstep` would pick.
  const rules = ['', '50KTC', ...Object.keys(policy.overrides)].flatMap((name) =>
    rulesFor(settings, { id: Number(name), name }),
  );
  return [...new Set(rules.flatMap((rule) => rule.outlook?.(blank).warnings ?? []))];
}

/** The file's own doubts, a missing login, and the looser changes that a start now would hold back. */
export async function findWarnings(config: Config, clock: Clock = systemClock): Promise<string[]> {
  const warnings = [...config.warnings.map(formatIssue), ...datedWarnings(config, clock.now())];
  const credentials = await loadCredentials(config.path);
  if (credentials.isErr()) warnings.push(...credentials.error.issues.map(formatIssue));

  const live = await openLiveConfig({
    config,
    clock,
    notify: ({ message }) => warnings.push(message),
  });
  if (live.isErr()) return [...warnings, live.error.message];
  const { waiting } = live.value.status();
  return [...warnings, ...waiting.map(({ change, reason }) => `Not in force yet: ${change}. ${reason}`)];
}
