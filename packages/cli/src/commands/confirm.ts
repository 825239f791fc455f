import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../config-option.js';
import { fail } from '../failure.js';
import { runningDaemon, unwrap } from '../setup.js';
import { print, safeText } from '../terminal.js';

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
