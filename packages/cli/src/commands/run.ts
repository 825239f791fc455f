import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { unwrap } from '../arguments/setup.js';
import { Foreground } from '../guarding/foreground.js';

export function runCommand(): Command {
  return new Command('run')
    .description('guard the accounts until stopped')
    .addOption(configOption())
    .action(run);
}

async function run(options: ConfigOptions): Promise<void> {
  const foreground = new Foreground();
  await foreground.keep(async () => unwrap(await foreground.start(options.config)));
}
