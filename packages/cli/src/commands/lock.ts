import type { AccountRef } from '@riskrail/engine';
import { Command, Option } from 'commander';
import { accountArgument } from '../arguments/account-argument.js';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { readDuration } from '../arguments/duration.js';
import { openConfig, runningDaemon, unwrap } from '../arguments/setup.js';
import { failUsage } from '../terminal/failure.js';
import { paint, print, safeLine } from '../terminal/terminal.js';

interface LockOptions extends ConfigOptions {
  readonly for?: string;
  readonly today?: boolean;
  readonly reason?: string;
}

const MAX_REASON_LENGTH = 500;

export function lockCommand(): Command {
  return new Command('lock')
    .description('close everything in an account and keep it flat; needs no passphrase')
    .addArgument(accountArgument())
    .addOption(new Option('--for <duration>', 'how long, such as 30m or 2h').conflicts('today'))
    .option('--today', 'until the trading day ends')
    .option('--reason <text>', 'a note for the audit trail')
    .addOption(configOption())
    .action(lock);
}

async function lock(account: AccountRef, options: LockOptions): Promise<void> {
  if (options.for === undefined && !options.today) failUsage('Say for how long: --for 30m, or --today.');
  const reason = options.reason?.trim() || undefined;
  if (reason && reason.length > MAX_REASON_LENGTH)
    failUsage(`--reason has at most ${MAX_REASON_LENGTH} characters.`);
  const forMs = options.for === undefined ? undefined : await readDuration('--for', options.for);
  const request = { account, forMs, reason };
  const daemon = await runningDaemon(options.config);
  if (daemon) {
    print(safeLine(unwrap(await daemon.lock(request)).message));
    return;
  }
  const { lockStoredAccount } = await import('@riskrail/daemon');
  const config = await openConfig(options.config, { skipRules: true });
  print(safeLine(unwrap(await lockStoredAccount(config, request)).message));
  print(paint('red', 'Riskrail is not running, so nothing is enforcing this lock. `riskrail run` will.'));
}
