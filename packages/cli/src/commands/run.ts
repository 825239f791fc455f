import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openCredentials, unwrap } from '../arguments/setup.js';
import { eventLine } from '../screen/event-line.js';
import { fail } from '../terminal/failure.js';
import { interruption, whenAborted } from '../terminal/interruption.js';
import { PatientOutput } from '../terminal/patient-output.js';
import { safeLine } from '../terminal/terminal.js';

export function runCommand(): Command {
  return new Command('run')
    .description('guard the accounts until stopped')
    .addOption(configOption())
    .action(run);
}

async function run(options: ConfigOptions): Promise<void> {
  const interrupted = interruption();
  const { loadConfigOrStored, startDaemon } = await import('@riskrail/daemon');
  const config = unwrap(await loadConfigOrStored(options.config));
  const credentials = await openCredentials(options.config);
  const output = new PatientOutput();
  try {
    const started = await startDaemon({
      config,
      credentials,
      signal: interrupted,
      onReport: (report) => output.print(eventLine(report)),
    });
    if (started.isErr() && interrupted.aborted) return;
    const daemon = unwrap(started);
    // Ending the process would leave the accounts unguarded, which is worse than any one fault.
    process.on('uncaughtException', daemon.reportUncaught);
    if (daemon.dashboardUrl) output.print(`Dashboard: ${safeLine(daemon.dashboardUrl)}`);
    const failure = await Promise.race([daemon.failed, whenAborted(interrupted)]);
    await daemon.stop();
    if (failure) fail(failure.message);
  } finally {
    await output.drain();
  }
}
