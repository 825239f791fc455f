import type { AccountRef } from '@riskrail/engine';
import { Command } from 'commander';
import { accountArgument } from '../arguments/account-argument.js';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openConfig, runningDaemon, unwrap } from '../arguments/setup.js';
import { askPassphrase } from '../terminal/ask-passphrase.js';
import { print, safeLine } from '../terminal/terminal.js';

interface UnlockOptions extends ConfigOptions {
  readonly rule?: string;
}

export function unlockCommand(): Command {
  return new Command('unlock')
    .description("lift an account's locks; needs the admin passphrase")
    .addArgument(accountArgument())
    .option('--rule <name>', "lift only this rule's locks")
    .addOption(configOption())
    .action(unlock);
}

async function unlock(account: AccountRef, options: UnlockOptions): Promise<void> {
  const { unlockStoredAccount } = await import('@riskrail/daemon');
  const request = { account, rule: options.rule, passphrase: await askPassphrase(options.config) };
  const daemon = await runningDaemon(options.config);
  const unlocked = daemon
    ? await daemon.unlock(request)
    : await unlockStoredAccount(await openConfig(options.config), request);
  print(safeLine(unwrap(unlocked).message));
}
