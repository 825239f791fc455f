import type { Failure } from '@riskrail/core';
import type { Daemon } from '@riskrail/daemon';
import { err, type Result } from 'neverthrow';
import { eventLine } from '../screen/event-line.js';
import { fail } from '../terminal/failure.js';
import { interruption, whenAborted } from '../terminal/interruption.js';
import { PatientOutput } from '../terminal/patient-output.js';
import { safeLine } from '../terminal/terminal.js';

/** A daemon in this process, which prints what happens until it is interrupted. */
export class Foreground {
  readonly interrupted = interruption();
  private readonly output = new PatientOutput();

  async start(configPath: string): Promise<Result<Daemon, Failure>> {
    const { loadConfigOrStored, loadCredentials, startDaemon } = await import('@riskrail/daemon');
    const config = await loadConfigOrStored(configPath);
    if (config.isErr()) return err(config.error);
    const credentials = await loadCredentials(configPath);
    if (credentials.isErr()) return err(credentials.error);
    (await import('../arguments/certificates.js')).trustSystemCertificates();
    const started = await startDaemon({
      config: config.value,
      credentials: credentials.value,
      signal: this.interrupted,
      onReport: (report) => this.output.print(eventLine(report)),
    });
    return started.andTee((daemon) => {
      // Ending the process would leave the accounts unguarded, which is worse than any one fault.
      process.on('uncaughtException', daemon.reportUncaught);
      if (daemon.dashboardUrl) this.output.print(`Dashboard: ${safeLine(daemon.dashboardUrl)}`);
    });
  }

  /** Keeps the daemon that `begin` starts until the process is asked to end. */
  async keep(begin: () => Promise<Daemon | null>): Promise<void> {
    try {
      const daemon = await begin().catch((thrown) => {
        if (this.interrupted.aborted) return null;
        throw thrown;
      });
      if (!daemon) return;
      const failure = await Promise.race([daemon.failed, whenAborted(this.interrupted)]);
      await daemon.stop();
      if (failure) fail(failure.message);
    } finally {
      await this.output.drain();
    }
  }
}
