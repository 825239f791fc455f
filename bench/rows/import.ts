import { execFileSync } from 'node:child_process';
import { figure, interleaved, note, verdict } from '../figures.js';
import { BUDGET_BYTES, rulesOnlySize } from '../rules-only.js';

const ROUNDS = 5;

/** In a fresh process, and without Node's own start. */
async function importMs(path: string): Promise<number> {
  const program = `const start = performance.now(); await import('${path}'); console.log(String(performance.now() - start));`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', program]));
}

export async function run(): Promise<void> {
  const times = await interleaved(ROUNDS, {
    '@riskrail/rules': () => importMs('./bench/dist/rules.js'),
    riskrail: () => importMs('./dist/index.js'),
  });
  for (const [name, ms] of Object.entries(times)) note(`Import of ${name}`, `${figure(ms)} ms`);
  const { bytes, gzippedBytes } = rulesOnlySize();
  verdict('Minified bundle of @riskrail/rules', bytes / 1e3, ' kB', { atMost: BUDGET_BYTES / 1e3 });
  note('The same, gzipped', `${figure(gzippedBytes / 1e3)} kB`);
}
