import { figure, median, note, percentile, verdict } from '../figures.js';
import { breachOne, enter, flow, startDaemonContestant, startRawContestant } from '../gateway/contestant.js';

/** A daemon sees few breaches in its life, and the rate limit allows few. So the samples come from fresh processes. */
const PAIRS = 5;
const BREACHES_PER_PAIR = 20;
const CALM_MS = 150;

export async function run(): Promise<void> {
  const samples = { daemon: [] as number[], raw: [] as number[] };
  for (let pair = 0; pair < PAIRS; pair++) {
    const contestants = { daemon: await startDaemonContestant(), raw: await startRawContestant() };
    for (let round = 0; round < BREACHES_PER_PAIR; round++) {
      for (const name of ['daemon', 'raw'] as const) {
        const { gateway, holding } = contestants[name];
        await enter(contestants[name]);
        await flow([gateway], CALM_MS);
        samples[name].push((await breachOne(gateway)).receivedMs);
        await holding(0);
      }
    }
    await contestants.daemon.stop();
    await contestants.raw.stop();
  }
  const summary = (ms: number[]): string =>
    `median ${figure(median(ms))} ms, p99 ${figure(percentile(ms, 0.99))} ms, of ${ms.length}`;
  note('ws and node:http', summary(samples.raw));
  note('Riskrail', summary(samples.daemon));
  verdict('Breaching quote to close received', median(samples.daemon) / median(samples.raw), { atMost: 2 });
}
