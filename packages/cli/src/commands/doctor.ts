import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { Check, Examination } from '@riskrail/daemon';
import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { readDuration } from '../arguments/duration.js';
import { openConfig, openCredentials, runningDaemon, unwrap } from '../arguments/setup.js';
import { fail, failUsage } from '../terminal/failure.js';
import { interruption, pause } from '../terminal/interruption.js';
import { type Color, paint, print, safeLine } from '../terminal/terminal.js';

interface DoctorOptions extends ConfigOptions {
  readonly record?: string;
  readonly for?: string;
}

const DEFAULT_RECORDING = '3m';
const MAX_RECORDING_MINUTES = 10;
const MARKS: Record<Check['outcome'], [word: string, color: Color]> = {
  ok: ['ok', 'green'],
  warning: ['WARN', 'yellow'],
  failed: ['FAIL', 'red'],
  skipped: ['skip', 'dim'],
};

export function doctorCommand(): Command {
  return new Command('doctor')
    .description('check the login, the connections, storage and alerts; places nothing')
    .option('--record <file>', 'also save raw traffic for a bug report, with names, ids and tokens removed')
    .option('--for <duration>', `how long to record (default: ${DEFAULT_RECORDING})`)
    .addOption(configOption())
    .action(doctor);
}

async function doctor(options: DoctorOptions): Promise<void> {
  if (options.for !== undefined && options.record === undefined) failUsage('--for goes with --record FILE.');
  const forMs = await readDuration('--for', options.for ?? DEFAULT_RECORDING);
  if (forMs > MAX_RECORDING_MINUTES * 60_000) failUsage(`--for is at most ${MAX_RECORDING_MINUTES} minutes.`);
  if (options.record !== undefined && existsSync(options.record)) {
    failUsage(`${options.record} is there already. Give another name, so that nothing is overwritten.`);
  }

  const examination = await examine(options.config);
  try {
    const isRecording = options.record !== undefined && (await examination.startRecording()).isOk();
    const checks = unwrap(await examination.doctor());
    printChecks(checks);
    const failures = checks.filter(({ outcome }) => outcome === 'failed');
    if (options.record !== undefined) {
      if (!isRecording) fail('Nothing was recorded, as the daemon is not guarding.');
      const hasTraffic = !failures.some(({ name }) => name === 'Login');
      await record(examination, options.record, hasTraffic ? forMs : 0);
    }
    if (failures.length > 0) fail(`Failed: ${failures.map(({ name }) => name).join(', ')}.`);
  } finally {
    await examination.close();
  }
}

async function examine(configPath: string): Promise<Examination> {
  const daemon = await runningDaemon(configPath);
  if (daemon) {
    print('Asking the running daemon, as a second connection would evict it.');
    return { ...daemon, close: async () => {} };
  }
  const config = await openConfig(configPath);
  const credentials = await openCredentials(configPath);
  const { openExamination } = await import('@riskrail/daemon');
  (await import('../arguments/certificates.js')).trustSystemCertificates();
  print('Checking. Nothing will be placed, closed or cancelled.');
  return unwrap(await openExamination(config, credentials));
}

function printChecks(checks: readonly Check[]): void {
  const nameWidth = Math.max(...checks.map(({ name }) => name.length));
  for (const { name, outcome, detail } of checks) {
    const [word, color] = MARKS[outcome];
    print(`  ${paint(color, word.padEnd(4))}  ${safeLine(name).padEnd(nameWidth)}  ${safeLine(detail)}`);
  }
}

async function record(examination: Examination, path: string, forMs: number): Promise<void> {
  // Opened first, so that a path that cannot be written costs nobody minutes of waiting.
  const file = await open(path, 'wx').catch(async (thrown: Error) => {
    await examination.stopRecording();
    return fail(`Cannot write ${path}: ${thrown.message}`);
  });
  try {
    const interrupted = interruption();
    if (forMs > 0) print(`Recording for ${Math.round(forMs / 1000)} s. Ctrl-C saves what there is so far.`);
    await pause(forMs, interrupted);
    await file.writeFile(unwrap(await examination.stopRecording()));
    print(`Saved ${safeLine(path)}. It still shows balances, sizes and prices: read it before you share it.`);
  } finally {
    await file.close();
  }
}
