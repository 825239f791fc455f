import type { AccountRef } from '@riskrail/engine';
import { Command, Option } from 'commander';
import { parseAccount } from '../arguments/account-argument.js';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openConfig, unwrap } from '../arguments/setup.js';
import { wholeNumber } from '../arguments/whole-number.js';
import { print, safeJson } from '../terminal/terminal.js';

interface HistoryOptions extends ConfigOptions {
  readonly account?: AccountRef;
  readonly type?: string;
  readonly rule?: string;
  readonly since?: string;
  readonly until?: string;
  readonly limit?: number;
  readonly json?: boolean;
  readonly csv?: boolean;
}

const TABLE_LIMIT = 100;
const MAX_LIMIT = 1_000_000;

export function historyCommand(): Command {
  return new Command('history')
    .description('list the audit trail: breaches, what was done about them, and locks')
    .option('--account <account>', 'only this account, by id or name', parseAccount)
    .option('--type <types>', 'only these events, such as rule.violated, or lock for all lock events')
    .option('--rule <name>', 'only this rule')
    .option(
      '--since <time>',
      'from a trading day (2027-01-04, today, yesterday), an ISO time, or a span ago (2h)',
    )
    .option('--until <time>', 'up to and including a trading day, or up to a time')
    .option(
      '--limit <count>',
      `the newest entries only (default in a table: ${TABLE_LIMIT})`,
      wholeNumber(1, MAX_LIMIT),
    )
    .addOption(new Option('--json', 'print JSON').conflicts('csv'))
    .option('--csv', 'print CSV')
    .addOption(configOption())
    .action(history);
}

async function history(options: HistoryOptions): Promise<void> {
  const { readHistory, readStoredStatus } = await import('@riskrail/daemon');
  const { historyCsv, historyTable } = await import('../history/formats.js');
  const { nothingMatches, parseBound, parseTypes } = await import('../history/filters.js');
  const config = await openConfig(options.config, { skipRules: true });
  const schedule = config.policy.tradingDay;
  const limit = options.limit ?? (options.json || options.csv ? MAX_LIMIT : TABLE_LIMIT);
  const events = unwrap(
    await readHistory(config, {
      account: options.account,
      rule: options.rule,
      types: options.type === undefined ? undefined : parseTypes(options.type),
      since:
        options.since === undefined ? undefined : parseBound('--since', options.since, schedule, Date.now()),
      until:
        options.until === undefined ? undefined : parseBound('--until', options.until, schedule, Date.now()),
      limit,
    }),
  );
  if (options.json) print(safeJson(events, 2));
  else if (options.csv) print(historyCsv(events));
  else if (events.length === 0) print(nothingMatches(options.rule));
  else {
    const accounts = config.nicknames ? unwrap(await readStoredStatus(config)).accounts : [];
    const nicknames = new Map(accounts.map(({ id, nickname }) => [String(id), nickname ?? String(id)]));
    print(historyTable(events, schedule.timezone, nicknames));
    if (events.length === limit) print(`These are the newest ${limit}. --limit shows more.`);
  }
}
