import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { runningDaemon, unwrap } from '../arguments/setup.js';
import { noOpenOption, showLink } from '../terminal/browser.js';
import { fail } from '../terminal/failure.js';

export function openCommand(): Command {
  return new Command('open')
    .description('open the settings page, with a one-time link that allows editing')
    .addOption(noOpenOption())
    .addOption(configOption())
    .action(async (options: ConfigOptions & { readonly open: boolean }) => {
      const daemon = await runningDaemon(options.config);
      if (!daemon) fail('Riskrail is not running. `riskrail setup` starts it and opens the page.');
      showLink('Settings', unwrap(await daemon.editLink()).link, options.open);
    });
}
