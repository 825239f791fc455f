import { readFileSync } from 'node:fs';
import { builtInRules } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { runBundled } from './soak/bundle.js';
import { ALLOWANCES } from './soak/checks/allowances.js';
import { RULES } from './soak/rules/index.js';
import { SAFEGUARDS } from './soak/safeguards.js';

const FIRST_SEEDS = 100;
const SLOW_MACHINE_MS = 300_000;

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

describe('the engine under seeded faults', { timeout: SLOW_MACHINE_MS }, () => {
  it(`keeps every promise on the first ${FIRST_SEEDS} seeds, and on those of the safeguards`, async () => {
    const first = Array.from({ length: FIRST_SEEDS }, (_, index) => index + 1);
    const seeds = [...new Set([...first, ...SAFEGUARDS.map(({ seed }) => seed)])];
    const [report] = await runBundled([{ seeds }]);
    expect(report).toMatchObject({ seeds: seeds.length, failures: [] });
    expect(report?.counts['sent: close']).toBeGreaterThan(seeds.length);
    expect(report?.counts['fault: crash']).toBeGreaterThan(seeds.length / 10);
  });

  it('replays a seed line for line, crash included', async () => {
    const [report] = await runBundled([{ seeds: [368, 368], isTraced: true }]);
    const trace = report?.trace ?? [];
    expect(trace.join()).toContain('crash ends');
    expect(trace.slice(trace.length / 2)).toEqual(trace.slice(0, trace.length / 2));
  });
});

describe('the soak', () => {
  it('draws every built-in rule', () => {
    expect(RULES.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys(builtInRules)));
  });

  it('can still break each safeguard', () => {
    const patches = SAFEGUARDS.flatMap((safeguard) => safeguard.patches);
    expect(patches.filter(({ file, from }) => !read(`../../${file}`).includes(from))).toEqual([]);
  });

  it('has a reason in the manual for each allowance', () => {
    const manual = read('../../../docs/reliability.md').toLowerCase();
    expect(ALLOWANCES.filter((allowance) => !manual.includes(`| ${allowance} |`))).toEqual([]);
  });
});
