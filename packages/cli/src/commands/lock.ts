import type { AccountRef } from '@riskrail/engine';
import { Command, Option } from 'commander';
import { accountArgument, needOneOrAll } from '../arguments/account-argument.js';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { readDuration } from '../arguments/duration.js';
import { openConfig, runningDaemon, unwrap } from '../arguments/setup.js';
import { failUsage } from '../terminal/failure.js';
import { paint, print, safeText } from '../terminal/terminal.js';

interface LockOptions extends ConfigOptions {
  readonly all?: boolean;
  readonly for?: string;
  readonly today?: boolean;
  readonly reason?: string;
}

const MAX_REASON_LENGTH = 500;

export function lockCommand(): Command {
  return new Command('lock')
    .description('close everything in an account and keep it flat; needs no passphrase')
    .addArgument(accountArgument().argOptional())
    .option('--all', 'every guarded account')
    .addOption(new Option('--for <duration>', 'how long, such as 30m or 2h').conflicts('today'))
    .option('--today', 'until the trading day ends')
    .option('--reason <text>', 'a note for the audit trail')
    .addOption(configOption())
    .action(lock);
}

async function lock(account: AccountRef | undefined, options: LockOptions): Promise<void> {
  needOneOrAll('lock', account, options.all);
  if (options.for === undefined && !options.today) failUsage('Say for how long: --for 30m, or --today.');
  const reason = options.reason?.trim() || undefined;
  if (reason && reason.length > MAX_REASON_LENGTH)
    failUsage(`--reason has at most ${MAX_REASON_LENGTH} characters.`);
  const forMs = options.for === undefined ? undefined : await readDuration('--for', options.for);
  const terms = { forMs, reason };
  const daemon = await runningDaemon(options.config);
  if (daemon) {
    const locked = account === undefined ? daemon.lockAll(terms) : daemon.lock({ account, ...terms });
    print(safeText(unwrap(await locked).message));
    return;
  }
  const { lockStoredAccount, readStoredStatus } = await import('@riskrail/daemon');
  const { isInPlay, joinOutcomes } = await import('@riskrail/dashboard');
  const config = await openConfig(options.config, { skipRules: true });
  const refs =
    account === undefined
      ? unwrap(await readStoredStatus(config))
          .accounts.filter(isInPlay)
          .map(({ id }) => id)
      : [account];
  const outcomes = [];
  // One at a time, as each claims the data folder.
  for (const ref of refs) outcomes.push(await lockStoredAccount(config, { account: ref, ...terms }));
  print(safeText(unwrap(joinOutcomes(outcomes)).message));
  print(paint('red', 'Riskrail is not running, so nothing is enforcing this lock. `riskrail run` will.'));
}
