import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { runningDaemon, unwrap } from '../arguments/setup.js';
import { askPassphrase } from '../terminal/ask-passphrase.js';
import { fail } from '../terminal/failure.js';
import { print, safeText } from '../terminal/terminal.js';

export function applyCommand(): Command {
  return new Command('apply')
    .description(
      'apply looser limits now, without waiting for the next trading day; needs the admin passphrase',
    )
    .addOption(configOption())
    .action(async (options: ConfigOptions) => {
      const daemon = await runningDaemon(options.config);
      if (!daemon) fail('Riskrail is not running. Start it with `riskrail run`, then apply the changes.');
      print(safeText(unwrap(await daemon.apply(await askPassphrase(options.config))).message));
    });
}
