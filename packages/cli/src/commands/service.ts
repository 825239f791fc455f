import { Argument, Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { unwrap } from '../arguments/setup.js';
import { print, safeText } from '../terminal/terminal.js';

interface ServiceOptions extends ConfigOptions {
  readonly print?: boolean;
}

const ACTIONS = ['install', 'uninstall', 'status'] as const;

export function serviceCommand(): Command {
  return new Command('service')
    .description('start Riskrail with this computer, and again if it stops; needs no administrator')
    .addArgument(new Argument('<action>', 'what to do with the service').choices(ACTIONS))
    .option('--print', 'show what would be written and run, and change nothing')
    .addOption(configOption())
    .action(service);
}

async function service(action: (typeof ACTIONS)[number], options: ServiceOptions): Promise<void> {
  const { describeService, installService, serviceStatus, uninstallService } = await import(
    '../service/service.js'
  );
  const act = { install: installService, uninstall: uninstallService, status: serviceStatus }[action];
  const outcome = options.print ? await describeService(action, options.config) : await act(options.config);
  print(safeText(unwrap(outcome).message));
}
