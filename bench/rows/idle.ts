import { breach, finish, flow, holdOne, type Pair, startPair } from '../gateway/contestant.js';

const PAIRS = 5;
/** Past undici's keep-alive of 4 s, Node's of 5 s, and the minute that load balancers commonly allow. */
const IDLE_MS = 61_000;
/** Lets the process that was measured last finish its work. */
const GAP_MS = 400;

/** Each process is measured once, on the first breach of its life. */
export async function run(): Promise<void> {
  const pairs: Pair[] = [];
  while (pairs.length < PAIRS) pairs.push(await startPair());
  const contestants = pairs.flatMap(({ raw, daemon }) => [daemon, raw]);
  await Promise.all(contestants.map(holdOne));
  await flow(contestants, IDLE_MS);

  for (const contestant of contestants) {
    await flow(contestants, GAP_MS);
    await breach(contestant);
  }
  await finish(pairs, 'First breach, after a minute of idling', 1.05);
}
