import { systemClock } from '@riskrail/core';
import { type Config, formatIssue, loadCredentials, openLiveConfig } from '@riskrail/daemon';
import { type AccountRef, rulesFor } from '@riskrail/engine';
import { wrap } from '../screen/wrap.js';
import { paint, safeLine, terminalWidth } from '../terminal/terminal.js';

const MIN_TEXT_WIDTH = 20;

function describeAccount(config: Config, title: string, ref: AccountRef | null): string[] {
  // Offline an account is known by its id or by its name, never both.
  const account = { id: typeof ref === 'number' ? ref : Number.NaN, name: ref === null ? '' : String(ref) };
  const rules = rulesFor(config.settings, account);
  const width = Math.max(0, ...rules.map(({ name }) => name.length));
  const textWidth = Math.max(MIN_TEXT_WIDTH, terminalWidth() - width - 4);
  const lines = rules.flatMap(({ name, description, mode }) => {
    const note = mode === 'observe' ? ' [observe only: it closes nothing]' : '';
    return wrap(safeLine(description) + note, textWidth).map(
      (text, index) => `  ${(index === 0 ? name : '').padEnd(width)}  ${note ? paint('yellow', text) : text}`,
    );
  });
  return ['', paint('bold', safeLine(title)), ...(lines.length > 0 ? lines : ['  No rule is on.'])];
}

/** Each account that the file names, and then the others, with the rules that apply to it. */
export function describeRules(config: Config): string[] {
  const { accounts, overrides } = config.policy;
  const listed = new Set(accounts?.map((ref) => String(ref).toUpperCase()));
  const onlyOverridden = Object.keys(overrides).filter((key) => !listed.has(key.toUpperCase()));
  const named = [
    ...(accounts ?? []),
    ...onlyOverridden.map((key) => (/^\d+$/.test(key) ? Number(key) : key)),
  ];
  const lines = named.flatMap((ref) => describeAccount(config, `Account ${ref}`, ref));
  if (accounts) return lines;
  return [
    ...lines,
    ...describeAccount(config, named.length > 0 ? 'Every other account' : 'Every account', null),
  ];
}

/** It shows no address, since one can hold a password. */
export function describeSetup({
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
    Gateway: `${gateway.apiUrl ? 'as set in the file' : 'TopstepX'}${gateway.userHubUrl === false ? ', by polling alone' : ''}`,
    Storage: storage.url === null ? 'SQLite, in the data folder' : 'PostgreSQL',
    'Data folder': dataDir,
    Dashboard: dashboard.port === 0 ? 'on any free port' : `http://127.0.0.1:${dashboard.port}`,
    Alerts: channels.join(', ') || 'none',
    Heartbeat: heartbeat ? 'on' : 'off',
  };
  return Object.entries(rows).map(([name, value]) => `${name.padEnd(13)}${safeLine(value)}`);
}

/** The file's own doubts, a missing login, and the looser changes that a start now would hold back. */
export async function findWarnings(config: Config): Promise<string[]> {
  const warnings = config.warnings.map(formatIssue);
  const credentials = await loadCredentials(config.path);
  if (credentials.isErr()) warnings.push(...credentials.error.issues.map(formatIssue));

  const live = await openLiveConfig({
    config,
    clock: systemClock,
    notify: ({ message }) => warnings.push(message),
  });
  if (live.isErr()) return [...warnings, live.error.message];
  const { waiting } = live.value.status();
  return [...warnings, ...waiting.map(({ change, reason }) => `Not in force yet: ${change}. ${reason}`)];
}
