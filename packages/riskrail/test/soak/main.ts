/** `npm run soak`. */
import { availableParallelism } from 'node:os';
import { Command, InvalidArgumentError } from 'commander';
import { runBundled } from './bundle.js';
import { ALLOWANCES } from './checks/allowances.js';
import type { Report } from './worker.js';

const LISTED_SEEDS = 20;

function positive(written: string): number {
  if (!/^[1-9]\d{0,8}$/.test(written)) throw new InvalidArgumentError('Expected a whole number above zero.');
  return Number(written);
}

function printFailures(reports: Report[]): number {
  const failures = reports.flatMap((report) => report.failures).sort((a, b) => a.seed - b.seed);
  for (const check of new Set(failures.map((failure) => failure.check))) {
    const seeds = failures.filter((failure) => failure.check === check).map((failure) => failure.seed);
    console.log(`FAILED ${check}: ${seeds.length} seeds, such as ${seeds.slice(0, LISTED_SEEDS).join(' ')}`);
  }
  if (failures[0]) console.log(`Replay one with: npm run soak -- --seed ${failures[0].seed}`);
  return failures.length;
}

function printCounts(reports: Report[]): void {
  const allowances = ALLOWANCES.map((allowance) => `allowance: ${allowance}`);
  const names = new Set([...allowances, ...reports.flatMap((report) => Object.keys(report.counts))]);
  for (const name of [...names].sort()) {
    const total = reports.reduce((sum, report) => sum + (report.counts[name] ?? 0), 0);
    console.log(`${String(total).padStart(10)}  ${name}`);
  }
}

const options = new Command('npm run soak --')
  .option('--seeds <count>', 'how many seeds to run', positive, 30_000)
  .option('--from <seed>', 'the first seed', positive, 1)
  .option('--threads <count>', 'how many threads share them', positive, availableParallelism())
  .option('--seed <seed>', 'replay one seed, and print what happens', positive)
  .parse()
  .opts<{ seeds: number; from: number; threads: number; seed?: number }>();

const { seed, from, threads } = options;
const seeds = Array.from({ length: options.seeds }, (_, index) => from + index);
const shares = seed
  ? [{ seeds: [seed], isTraced: true }]
  : Array.from({ length: threads }, (_, thread) => ({
      seeds: seeds.filter((each) => each % threads === thread),
    }));
const reports = await runBundled(shares);

if (seed) console.log(reports[0]?.trace.join('\n'));
else printCounts(reports);
const failed = printFailures(reports);
const ran = reports.reduce((sum, report) => sum + report.seeds, 0);
const cpuSeconds = Math.round((process.cpuUsage().user + process.cpuUsage().system) / 1e6);
console.log(`${ran} seeds, ${failed} failed, in ${Math.round(process.uptime())} s (${cpuSeconds} s of CPU)`);
process.exitCode = failed > 0 ? 1 : 0;
