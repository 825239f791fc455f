import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { runningDaemon, unwrap } from '../arguments/setup.js';
import { fail } from '../terminal/failure.js';
import { print, safeLine } from '../terminal/terminal.js';

export function reconnectCommand(): Command {
  return new Command('reconnect')
    .description('make the daemon log in again, to mend its streams; may sign you out of the platform')
    .addOption(configOption())
    .action(async (options: ConfigOptions) => {
      const daemon = await runningDaemon(options.config);
      if (!daemon) fail('Riskrail is not running. It logs in when it starts: `riskrail run`.');
      print(safeLine(unwrap(await daemon.reconnect()).message));
    });
}
