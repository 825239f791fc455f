import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { isRestrained } from '../arguments/restraint.js';
import { currentStatus, openConfig, unwrap } from '../arguments/setup.js';
import { askSecrets } from '../terminal/ask-secret.js';
import { failUsage } from '../terminal/failure.js';
import { print } from '../terminal/terminal.js';

export function passphraseCommand(): Command {
  return new Command('passphrase')
    .description('set or change the admin passphrase, which `unlock` and `apply` need')
    .addOption(configOption())
    .action(changePassphrase);
}

async function changePassphrase(options: ConfigOptions): Promise<void> {
  const { hasPassphrase, setPassphrase } = await import('@riskrail/daemon');
  const { dataDir } = await openConfig(options.config);
  const isChange = hasPassphrase(dataDir);
  const answers = await askSecrets([
    ...(isChange ? ['Current passphrase'] : []),
    'New passphrase',
    // A pipe makes no typing mistakes.
    ...(process.stdin.isTTY ? ['New passphrase again'] : []),
  ]);
  const current = isChange ? answers.shift() : undefined;
  const [next = '', again = next] = answers;
  if (next !== again) failUsage('The two passphrases differ. Nothing has changed.');
  const restrained = !isChange && isRestrained(await currentStatus(options.config));
  unwrap(await setPassphrase(dataDir, { next, current, restrained }));
  print(`The admin passphrase is ${isChange ? 'changed' : 'set'}. It cannot be recovered, so keep it safe.`);
}
