/** `npm run soak:teeth -- [names] [seeds]`: breaks each safeguard in turn, and fails unless the soak then does. */
import { type Patch, runBundled } from './bundle.js';
import { SAFEGUARDS } from './safeguards.js';
import { scenarioOf } from './scenario.js';

async function firstFailure(patches: Patch[], seeds: number[]) {
  const [report] = await runBundled([{ seeds, stopsAtFailure: true }], patches);
  return report?.failures[0];
}

/** The first seeds whose scenario names all of these rules, faults or settings. */
function seedsWith(needs: readonly string[], count: number): number[] {
  const seeds: number[] = [];
  for (let seed = 1; seeds.length < count; seed++) {
    const drawn = JSON.stringify(scenarioOf(seed));
    if (needs.every((need) => drawn.includes(need))) seeds.push(seed);
  }
  return seeds;
}

const [wanted = '', mostSeeds = '3000'] = process.argv.slice(2);
for (const { name, seed, needs, patches } of SAFEGUARDS.filter(({ name }) => new RegExp(wanted).test(name))) {
  // Any change to the product can make a seed run otherwise, so others are tried after it.
  const failure = await firstFailure(patches, [seed, ...seedsWith(needs, Number(mostSeeds))]);
  if (failure && (await firstFailure([], [failure.seed])))
    throw new Error(`Seed ${failure.seed} fails with nothing broken`);
  if (!failure) process.exitCode = 1;
  console.log(
    `| ${name} | ${failure ? `${failure.seed} | ${failure.check}` : `none of ${mostSeeds} | NOT CAUGHT`} |`,
  );
}
