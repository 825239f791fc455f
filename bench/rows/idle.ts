import assert from 'node:assert/strict';
import { figure, median, note, verdict } from '../figures.js';
import {
  breachOne,
  type Contestant,
  enter,
  flow,
  startDaemonContestant,
  startRawContestant,
} from '../gateway/contestant.js';

const PAIRS = 7;
/** Past undici's keep-alive of 4 s, Node's of 5 s, and the minute that load balancers commonly allow. */
const IDLE_MS = 65_000;
const GAP_MS = 200;

/** Each process is measured once, on the first breach of its life. */
export async function run(): Promise<void> {
  const samples = { daemon: [] as number[], raw: [] as number[] };
  const entrants: { contestant: Contestant; results: number[] }[] = [];
  for (let pair = 0; pair < PAIRS; pair++) {
    entrants.push({ contestant: await startDaemonContestant(), results: samples.daemon });
    entrants.push({ contestant: await startRawContestant(), results: samples.raw });
  }
  for (const { contestant } of entrants) await enter(contestant);
  const gateways = entrants.map(({ contestant }) => contestant.gateway);
  await flow(gateways, IDLE_MS);

  for (const { contestant, results } of entrants) {
    await flow(gateways, GAP_MS);
    const close = await breachOne(contestant.gateway);
    assert(close.wasWarm, 'The close had to open a connection');
    results.push(close.receivedMs);
  }
  for (const { contestant } of entrants) await contestant.stop();

  const summary = (ms: number[]): string =>
    `median ${figure(median(ms))} ms, worst ${figure(Math.max(...ms))} ms, of ${ms.length}`;
  note('ws and node:http', summary(samples.raw));
  note('Riskrail', summary(samples.daemon));
  verdict(`First breach, after ${IDLE_MS / 1_000} s idle`, median(samples.daemon) / median(samples.raw), {
    atMost: 2,
  });
}
