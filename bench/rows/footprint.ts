import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { startSimulator } from '@riskrail/simulator';
import { figure, interleaved, megabytes, note } from '../figures.js';
import { daemonContestant, enter, flow } from '../gateway/contestant.js';
import { startGateway, startGuard } from '../gateway/guarded-login.js';
import { ACCOUNT_ID, writeConfig } from '../scenario.js';

const STARTS = 5;
const GUARDING_MS = 15_000;

/** Runs Node until it prints a matching line. Resolves to that line, and to how long it took to come. */
async function runUntil(args: string[], ready: RegExp, env = {}): Promise<{ line: string; ms: number }> {
  const startedMs = performance.now();
  const child = spawn(process.execPath, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  for await (const line of createInterface({ input: child.stdout })) {
    if (!ready.test(line)) continue;
    const ms = performance.now() - startedMs;
    child.kill();
    await exited;
    return { line, ms };
  }
  assert.fail(`node ${args.join(' ')} ended before it was ready`);
}

function runEmptyNode(): ReturnType<typeof runUntil> {
  return runUntil(['--print', 'process.memoryUsage.rss()'], /\d/);
}

/** The shipped command on an empty data folder, until it has logged in, read the account and is guarding. */
async function startUpMs(): Promise<number> {
  const gateway = await startSimulator({ accounts: [ACCOUNT_ID] });
  const env = { PROJECT_X_USERNAME: gateway.userName, PROJECT_X_API_KEY: gateway.apiKey };
  const args = ['dist/bin.js', 'run', '--config', writeConfig({ gateway })];
  const { ms } = await runUntil(args, /Running: guarding/, env);
  await gateway.stop();
  return ms;
}

async function residentBytes(): Promise<number> {
  const gateway = await startGateway();
  const login = await startGuard(gateway);
  await enter(daemonContestant(gateway, login));
  await flow([gateway], GUARDING_MS);
  const bytes = await login.daemon.call('residentBytes');
  await login.stop();
  return bytes;
}

export async function run(): Promise<void> {
  const starts = await interleaved(STARTS, {
    node: async () => (await runEmptyNode()).ms,
    daemon: startUpMs,
  });
  note('Start-up of an empty Node program', `${figure(starts.node)} ms`);
  note('Start-up of riskrail run, until it is guarding', `${figure(starts.daemon)} ms`);
  note('Resident memory of an empty Node program', megabytes(Number((await runEmptyNode()).line)));
  note('Resident memory of the daemon, 40 quotes a second', megabytes(await residentBytes()));
}
