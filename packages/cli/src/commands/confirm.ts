import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { runningDaemon, unwrap } from '../arguments/setup.js';
import { fail } from '../terminal/failure.js';
import { print, safeText } from '../terminal/terminal.js';

export function confirmCommand(): Command {
  return new Command('confirm')
    .description('apply stricter limits that wait because they would close or lock something now')
    .addOption(configOption())
    .action(async (options: ConfigOptions) => {
      const daemon = await runningDaemon(options.config);
      if (!daemon) fail('Riskrail is not running. Stricter limits apply when it starts.');
      print(safeText(unwrap(await daemon.confirm()).message));
    });
}
