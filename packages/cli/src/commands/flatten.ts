import type { AccountRef } from '@riskrail/engine';
import { Command } from 'commander';
import { accountArgument } from '../arguments/account-argument.js';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openConfig, openCredentials, runningDaemon, unwrap } from '../arguments/setup.js';
import { print, safeLine } from '../terminal/terminal.js';

export function flattenCommand(): Command {
  return new Command('flatten')
    .description('close every position and cancel every order in an account; needs no passphrase')
    .addArgument(accountArgument())
    .addOption(configOption())
    .action(flatten);
}

async function flatten(account: AccountRef, options: ConfigOptions): Promise<void> {
  const daemon = await runningDaemon(options.config);
  if (daemon) {
    print(safeLine(unwrap(await daemon.flatten(account)).message));
    return;
  }
  const config = await openConfig(options.config, { skipRules: true });
  const credentials = await openCredentials(options.config);
  const { flattenDirectly } = await import('@riskrail/daemon');
  print('Riskrail is not running, so this command goes to the gateway itself.');
  print(safeLine(unwrap(await flattenDirectly(config, credentials, account)).message));
}
