/** A bot must run as one file with no node_modules, and under Bun. */
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startSimulator } from '@riskrail/simulator';
import { buildSync } from 'esbuild';
import { ROOT } from '../../scripts/workspace.js';
import { install } from './project.js';

const BUN = 'bun@1.5.0';
const MNQ = 'CON.F.US.MNQ.H27';

/** The price falls once the bot holds a position and watches it, which only a working market hub brings about. */
async function checkBot(runtime: string, file: string): Promise<void> {
  const simulator = await startSimulator();
  const { apiUrl, userName, apiKey, venue } = simulator;
  simulator.waitForSubscription('SubscribeContractQuotes', MNQ).then(
    () => venue.setPrice(MNQ, 20_900),
    () => {},
  );
  try {
    const { stdout } = await promisify(execFile)(runtime, [file, apiUrl, userName, apiKey], {
      timeout: 120_000,
    });
    assert.match(stdout, /guarded/);
    assert.equal(venue.trades(101).length, 2);
    assert.ok(venue.isFlat(101));
  } finally {
    await simulator.stop();
  }
}

function botIn(project: string): string {
  const file = join(project, 'bundled-bot.mts');
  copyFileSync(join(ROOT, '.ci/installs/consumer/bundled-bot.ts'), file);
  return file;
}

/** @param folder a new one, from which no node_modules can be reached */
export async function checkBundle(project: string, folder: string, format: 'esm' | 'cjs'): Promise<void> {
  mkdirSync(folder);
  const outfile = join(folder, format === 'esm' ? 'bot.mjs' : 'bot.cjs');
  buildSync({ entryPoints: [botIn(project)], bundle: true, platform: 'node', format, outfile });
  await checkBot(process.execPath, outfile);
}

/** @param folder where Bun is installed */
export async function checkBun(project: string, folder: string): Promise<void> {
  install(folder, [BUN]);
  await checkBot(join(folder, 'node_modules/bun/bin/bun.exe'), botIn(project));
}
