import { Command, CommanderError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { configOption } from './arguments/config-option.js';
import { applyCommand } from './commands/apply.js';
import { checkCommand } from './commands/check.js';
import { confirmCommand } from './commands/confirm.js';
import { demoCommand } from './commands/demo.js';
import { doctorCommand } from './commands/doctor.js';
import { flattenCommand } from './commands/flatten.js';
import { historyCommand } from './commands/history.js';
import { initCommand } from './commands/init.js';
import { lockCommand } from './commands/lock.js';
import { openCommand } from './commands/open.js';
import { passphraseCommand } from './commands/passphrase.js';
import { reconnectCommand } from './commands/reconnect.js';
import { replayCommand } from './commands/replay.js';
import { runCommand } from './commands/run.js';
import { serviceCommand } from './commands/service.js';
import { setupCommand } from './commands/setup.js';
import { simulateCommand } from './commands/simulate.js';
import { statusCommand } from './commands/status.js';
import { unlockCommand } from './commands/unlock.js';
import { CommandFailure } from './terminal/failure.js';
import { ignoreClosedOutput, printError } from './terminal/terminal.js';

/**
 * In the order of `--help`. A command's file imports only commander and this package's small modules at its top, and
 * loads the rest with `await import()` in its action, so that every other command starts fast.
 */
function commands(): Command[] {
  return [
    demoCommand(),
    setupCommand(),
    openCommand(),
    initCommand(),
    checkCommand(),
    doctorCommand(),
    runCommand(),
    serviceCommand(),
    statusCommand(),
    lockCommand(),
    flattenCommand(),
    unlockCommand(),
    passphraseCommand(),
    confirmCommand(),
    applyCommand(),
    reconnectCommand(),
    historyCommand(),
    replayCommand(),
    simulateCommand(),
  ];
}

/** `riskrail --config FILE status` means the same as `riskrail status --config FILE`. */
function passConfigOn(program: Command, command: Command): void {
  if (program.getOptionValueSource('config') !== 'cli') return;
  command.setOptionValueWithSource('config', program.getOptionValue('config'), 'cli');
}

/** Runs the `riskrail` command. Resolves to its exit code: 0 fine, 1 failed, 2 bad usage or config. */
export async function runCli(args: readonly string[]): Promise<number> {
  ignoreClosedOutput();
  const program = new Command('riskrail')
    .description('Guards TopstepX accounts: closes positions and locks the account when a risk rule breaks.')
    .version(manifest.version)
    .addOption(configOption())
    .enablePositionalOptions()
    .hook('preSubcommand', passConfigOn)
    .exitOverride();
  for (const command of commands()) {
    const hint = `\`riskrail ${command.name()} --help\` shows how to use it.`;
    program.addCommand(command.exitOverride().showHelpAfterError(hint));
  }
  try {
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (thrown) {
    // Commander has printed its own message.
    if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
    printError(thrown instanceof Error ? thrown.message : String(thrown));
    return thrown instanceof CommandFailure ? thrown.exitCode : 1;
  }
}
