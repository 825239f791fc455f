import { spawn } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { startSimulator } from '@riskrail/simulator';
import { expect, vi } from 'vitest';

export const MNQ = 'CON.F.US.MNQ.H27';
export const MES = 'CON.F.US.MES.H27';
export const RULES = `rules:
  daily_realized_loss: { limit: -500 }
  daily_unrealized_loss: { limit: -300 }`;

const BIN = fileURLToPath(new URL('../../../dist/bin.js', import.meta.url));

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 25 });

/** The built `riskrail` command as a child process, which is killed when the test ends. */
export function launch(context, args, { cwd = tmpdir(), env = {}, input = '', nodeArgs = [] } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(PROJECT_X_|FORCE_COLOR|COLUMNS)/.test(name),
  );
  const child = spawn(process.execPath, [...nodeArgs, BIN, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  child.stdin.on('error', () => {}).end(input);
  const ended = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output })));
  const end = (signal) => {
    child.kill(signal);
    return ended;
  };
  context.onTestFinished(() => end('SIGKILL'));
  return {
    child,
    output,
    ended,
    interrupt: () => end('SIGINT'),
    kill: () => end('SIGKILL'),
    async prints(text, times = 1) {
      const hasPrinted = () => output.stdout.split(text).length > times;
      await Promise.race([ended, eventually(() => expect(hasPrinted()).toBe(true))]).catch(() => {});
      if (!hasPrinted()) throw new Error(`No "${text}" in:\n${output.stdout}${output.stderr}`);
    },
  };
}

/** A trader's folder, with a config and a `.env` that lead to a simulator. */
export async function openDesk(context, { config = RULES, simulator: shared = null, port = 0 } = {}) {
  const simulator = shared ?? (await startSimulator());
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-desk-'));
  context.onTestFinished(async () => {
    if (!shared) await simulator.stop();
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  // Half a day away, so that no test meets the end of a trading day.
  const reset = `${(new Date().getUTCHours() + 12) % 24}:00`;
  const saveConfig = (text) =>
    writeFile(
      join(folder, 'riskrail.yaml'),
      `${text}
trading_day: { reset: "${reset}", timezone: UTC }
dashboard: { port: ${port} }
gateway:
  api_url: ${simulator.apiUrl}
  user_hub_url: ${simulator.userHubUrl}
  market_hub_url: ${simulator.marketHubUrl}
`,
    );
  await saveConfig(config);
  await writeFile(
    join(folder, '.env'),
    `PROJECT_X_USERNAME=${simulator.userName}\nPROJECT_X_API_KEY=${simulator.apiKey}\n`,
  );

  const dataPath = (...names) => join(folder, '.riskrail', ...names);
  const start = (args, options) => launch(context, args, { cwd: folder, ...options });
  const command = (args, options) => start(args, options).ended;
  /** What `riskrail status --json` would print, without the cost of a process. */
  const liveStatus = async () => {
    const address = JSON.parse(await readFile(dataPath('daemon.json'), 'utf8'));
    return (await fetch(`http://127.0.0.1:${address.port}/api/status`)).json();
  };
  return {
    simulator,
    venue: simulator.venue,
    trader: simulator.trader,
    folder,
    dataPath,
    saveConfig,
    start,
    command,
    liveStatus,
    account: async (id) => (await liveStatus()).accounts.find((account) => account.id === id),
    status: async () => JSON.parse((await command(['status', '--json'])).stdout),
    async run(options) {
      const daemon = start(['run'], options);
      await daemon.prints('Running: ');
      await simulator.waitForSubscription('SubscribeTrades', 101);
      return daemon;
    },
    async log(name) {
      const text = await readFile(dataPath(name), 'utf8');
      return text
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
    },
    /** Books a loss of $600 and costs in three trades, none of which reaches the open-loss limit. */
    loseTheDay(accountId) {
      for (let trade = 0; trade < 3; trade++) {
        simulator.trader.buy(accountId, MNQ, 2);
        simulator.venue.setPrice(MNQ, simulator.venue.prices(MNQ).last - 50);
        simulator.trader.close(accountId, MNQ);
      }
    },
  };
}
