import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openConfig } from '../arguments/setup.js';
import { paint, print, safeLine } from '../terminal/terminal.js';

export function checkCommand(): Command {
  return new Command('check')
    .description("check the config without connecting, and show each account's rules")
    .option('--account <accounts...>', 'show only what these names or ids would get')
    .addOption(configOption())
    .action(check);
}

async function check(options: ConfigOptions & { readonly account?: readonly string[] }): Promise<void> {
  const config = await openConfig(options.config);
  const { describeOne, describeRules } = await import('../check/account-rules.js');
  const { describeSetup, findWarnings } = await import('../check/report.js');
  print(`${safeLine(config.path)} is valid.`);
  const rules = options.account?.flatMap((ref) => describeOne(config, ref)) ?? describeRules(config);
  for (const line of [...rules, '', ...describeSetup(config)]) print(line);
  const warnings = await findWarnings(config);
  if (warnings.length > 0) print();
  for (const warning of warnings) print(`${paint('yellow', 'Warning:')} ${safeLine(warning)}`);
}
