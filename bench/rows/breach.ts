import { breach, finish, flow, holdOne, startPair } from '../gateway/contestant.js';

const BREACHES = 20;
const CALM_MS = 150;

export async function run(): Promise<void> {
  const pair = await startPair();
  for (let round = 0; round < BREACHES; round++) {
    for (const contestant of [pair.daemon, pair.raw]) {
      await holdOne(contestant);
      await flow([contestant], CALM_MS);
      await breach(contestant);
    }
  }
  await finish([pair], 'Breaching quote to close served', 1.05);
}
