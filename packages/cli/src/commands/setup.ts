import { Command } from 'commander';
import { configOption } from '../arguments/config-option.js';
import type { SetupOptions } from '../setup/setup.js';
import { noOpenOption } from '../terminal/browser.js';

export function setupCommand(): Command {
  return new Command('setup')
    .description('set everything up on a page in the browser, and start guarding')
    .addOption(noOpenOption())
    .option('--api-url <url>', "another gateway's REST address, such as the simulator's")
    .option('--user-hub-url <url>', 'its user hub')
    .option('--market-hub-url <url>', 'its market hub')
    .addOption(configOption())
    .action(async (options: SetupOptions) => {
      const { setup } = await import('../setup/setup.js');
      await setup(options);
    });
}
