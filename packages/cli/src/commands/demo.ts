import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';

export function demoCommand(): Command {
  return new Command('demo')
    .description('watch Riskrail guard a simulated trader; needs no account and no config')
    .option('--keep-open', 'keep running afterwards, to look at the dashboard')
    .addOption(configOption())
    .action(async (options: ConfigOptions & { readonly keepOpen?: boolean }) => {
      const { runDemo } = await import('../demo/demo.js');
      await runDemo({ keepOpen: options.keepOpen === true, ownConfigPath: options.config });
    });
}
