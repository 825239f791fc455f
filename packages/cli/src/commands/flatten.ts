import type { AccountRef } from '@riskrail/engine';
import { Command } from 'commander';
import { accountArgument, needOneOrAll } from '../arguments/account-argument.js';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openConfig, openCredentials, unwrap } from '../arguments/setup.js';
import { print, safeText } from '../terminal/terminal.js';

interface FlattenOptions extends ConfigOptions {
  readonly all?: boolean;
}

export function flattenCommand(): Command {
  return new Command('flatten')
    .description('close every position and cancel every order in an account; needs no passphrase')
    .addArgument(accountArgument().argOptional())
    .option('--all', 'every guarded account')
    .addOption(configOption())
    .action(flatten);
}

async function flatten(account: AccountRef | undefined, options: FlattenOptions): Promise<void> {
  needOneOrAll('flatten', account, options.all);
  const { findDaemon, flattenDirectly } = await import('@riskrail/daemon');
  const found = await findDaemon(options.config);
  // A file that cannot be read must not stand in the way of an exit.
  const isUnknown = found.isErr() && found.error.code === 'address_unreadable';
  const daemon = isUnknown ? null : unwrap(found);
  if (daemon) {
    print(safeText(unwrap(await daemon.flatten(account ?? { all: true })).message));
    return;
  }
  const config = await openConfig(options.config, { skipRules: true });
  const credentials = await openCredentials(options.config);
  print(
    `Riskrail ${isUnknown ? 'cannot be found' : 'is not running'}, so this command goes to the gateway itself.`,
  );
  print(safeText(unwrap(await flattenDirectly(config, credentials, account ?? { all: true })).message));
}
