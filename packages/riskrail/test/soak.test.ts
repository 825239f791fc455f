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

  it.each([
    ["trims the next position's exits when a partial close lands on it", 18_556],
    ['does not take an older order of the trader for its close', 14_439],
    ['closes what its close opened, though the reply was lost', 14_631],
    ["closes what its close opened, after the trader's exit was taken for it", 13_433],
    ["does not take the trader's reversal for a close that timed out", 24_101],
    ['does not take a stop for its close after a restart', 19_560],
    ['reads an account at once after the outage that made its last read fail', 77_444],
    ['keeps reading an account whose position could not be read', 92_325],
    ["keeps its stop while the trader's may still be rejected", 68_409],
    ['doubts a late row after a read has corrected the position', 11_808],
    ['closes what the first of two closes opened', 11_227],
    ['closes what its close opened, after the position had turned', 25_735],
    ["does not take the trader's whole exit for its partial close", 31_892],
    ['keeps following a close while a trade is missing', 59_243],
    ['believes a position that the stream showed before the first read', 36_091],
    ['doubts the row of a position older than one that has closed', 79_474],
    ['waits for a close that the gateway made larger than was asked', 76_105],
    ['waits for a close that became an order on the other side', 96_312],
    ['does not give up its stop for a leftover that is being cancelled', 46_342],
    ['does not cancel a second stop while the first is going', 20_666],
    ['retries within 5 s after a slow refusal', 81_919],
    ["leaves the stops alone after the trader's exit, though it lately sent a close", 26_841],
    ['ignores a second read that was served before the first', 15_251],
    ['trims the stops when a close arrives after its retry', 83_085],
    ['closes what its close opened, though it knew too little of the position', 105_763],
    ['waits for a close that may be working on the next position', 106_378],
    ['keeps its working stop when the late row of a rejected one comes', 128_525],
    ['keeps following a close that a stop beat', 2_131],
  ])('%s (seed %i)', async (_name, seed) => {
    expect((await runSeed(seed)).violation).toBeNull();
  });

  it('replays a seed line for line, crash included', async () => {
    const [first, second] = [[], []] as string[][];
    await runSeed(95, (line) => first?.push(line));
    await runSeed(95, (line) => second?.push(line));
    expect(first?.join()).toContain('crash ends');
    expect(second).toEqual(first);
  });
});
