import { describe, expect, it } from 'vitest';
import { runBundled } from './soak/bundle.js';
import { runSeed } from './soak/run-seed.js';
import { SAFEGUARDS } from './soak/safeguards.js';

const SEEDS = 200;
const SLOW_MACHINE_MS = 180_000;

describe('the engine under seeded faults', { timeout: SLOW_MACHINE_MS }, () => {
  it(`keeps every promise on ${SEEDS} seeds`, async () => {
    const [report] = await runBundled([
      { first: 1, last: SEEDS, stride: 1, isTraced: false, stopsAtFailure: false },
    ]);
    expect(report).toMatchObject({ seeds: SEEDS, failures: [] });
    expect(report?.counts['sent: close']).toBeGreaterThan(SEEDS);
    expect(report?.counts['fault: crash']).toBeGreaterThan(SEEDS / 10);
  });

  it.each(SAFEGUARDS.filter(({ seed }) => seed > SEEDS))('$name (seed $seed)', async ({ seed }) => {
    expect((await runSeed(seed)).violation).toBeNull();
  });

  it('replays a seed line for line, crash included', async () => {
    const [first, second] = [[], []] as string[][];
    await runSeed(368, (line) => first?.push(line));
    await runSeed(368, (line) => second?.push(line));
    expect(first?.join()).toContain('crash ends');
    expect(second).toEqual(first);
  });
});
