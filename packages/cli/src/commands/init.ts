import { Command } from 'commander';
import { configOption } from '../arguments/config-option.js';
import type { InitOptions } from '../init/choices.js';

export function initCommand(): Command {
  return new Command('init')
    .description('write a config, from a few questions or from flags; it never overwrites one')
    .option('--account <accounts...>', 'the ids or names to guard (default: all)')
    .option(
      '--preset <name>',
      "one preset, such as topstep-50k, or none (default: topstep, by each account's name)",
    )
    .option('--daily-loss <dollars>', 'the loss that ends the trading day')
    .option('--max-contracts <number>', 'the most contracts to hold at once')
    .option('--observe', 'only report, and close nothing')
    .option('-y, --yes', 'ask nothing, as with any flag above')
    .option('--offline', 'do not log in to list the accounts')
    .option('--api-url <url>', "another gateway's REST address, such as the simulator's")
    .option('--user-hub-url <url>', 'its user hub')
    .option('--market-hub-url <url>', 'its market hub')
    .addOption(configOption())
    .action(async (options: InitOptions) => {
      const { init } = await import('../init/init.js');
      await init(options);
    });
}
