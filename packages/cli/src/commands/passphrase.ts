import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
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
  const { hasPassphrase, isRestrained, reportWrongPassphrase, setPassphrase } = await import(
    '@riskrail/daemon'
  );
  const config = await openConfig(options.config);
  const { dataDir } = config;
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
  const saved = await setPassphrase(dataDir, { next, current, restrained });
  if (saved.isErr() && saved.error.code === 'wrong_passphrase')
    await reportWrongPassphrase(config, 'change the passphrase');
  unwrap(saved);
  print(`The admin passphrase is ${isChange ? 'changed' : 'set'}. It cannot be recovered, so keep it safe.`);
}
