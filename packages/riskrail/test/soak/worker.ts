/** The bundle's entry: runs its share of the seeds, or replays one. */
import { writeSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { runSeed } from './run-seed.js';

export interface Share {
  readonly seeds: readonly number[];
  readonly isTraced?: boolean;
  readonly stopsAtFailure?: boolean;
}

export interface Report {
  seeds: number;
  readonly failures: { seed: number; check: string; detail: string }[];
  readonly counts: Record<string, number>;
  readonly trace: string[];
}

// The fake clock lets promises settle after each timer. With no I/O here, that needs no turn of the event loop.
Object.assign(globalThis, {
  setImmediate: (callback: () => void) => queueMicrotask(() => process.nextTick(callback)),
});

// `console.log` would wait for a turn of the event loop, which never comes.
const STDOUT = 1;

const share: Share = workerData;
const report: Report = { seeds: 0, failures: [], counts: {}, trace: [] };
for (const seed of share.seeds) {
  const { violation, counts } = await runSeed(
    seed,
    share.isTraced ? (line) => report.trace.push(line) : undefined,
  );
  report.seeds++;
  for (const [what, count] of Object.entries(counts))
    report.counts[what] = (report.counts[what] ?? 0) + count;
  if (violation) report.failures.push({ seed, ...violation });
  if (violation && !share.stopsAtFailure)
    writeSync(STDOUT, `seed ${seed}: ${violation.check}: ${violation.detail}\n`);
  if (violation && share.stopsAtFailure) break;
}
parentPort?.postMessage(report);
