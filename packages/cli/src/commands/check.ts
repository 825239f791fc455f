import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openConfig } from '../arguments/setup.js';
import { paint, print, safeLine } from '../terminal/terminal.js';

export function checkCommand(): Command {
  return new Command('check')
    .description("check the config without connecting, and show each account's rules")
    .addOption(configOption())
    .action(check);
}

async function check(options: ConfigOptions): Promise<void> {
  const config = await openConfig(options.config);
  const { describeRules, describeSetup, findWarnings } = await import('../check/report.js');
  print(`${safeLine(config.path)} is valid.`);
  for (const line of [...describeRules(config), '', ...describeSetup(config)]) print(line);
  const warnings = await findWarnings(config);
  if (warnings.length > 0) print();
  for (const warning of warnings) print(`${paint('yellow', 'Warning:')} ${safeLine(warning)}`);
}
