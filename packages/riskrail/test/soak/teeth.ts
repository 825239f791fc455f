/** `npm run soak:teeth -- [names] [seeds]`: breaks each safeguard in turn, and fails unless the soak then does. */
import { type Patch, runBundled } from './bundle.js';
import { SAFEGUARDS } from './safeguards.js';

async function firstFailure(patches: Patch[], first: number, last: number) {
  const share = { first, last, stride: 1, isTraced: false, stopsAtFailure: true };
  const [report] = await runBundled([share], patches);
  return report?.failures[0];
}

const [wanted = '', mostSeeds = '3000'] = process.argv.slice(2);
for (const { name, seed, patches } of SAFEGUARDS.filter(({ name }) => new RegExp(wanted).test(name))) {
  const failure =
    (await firstFailure(patches, seed, seed)) ?? (await firstFailure(patches, 1, Number(mostSeeds)));
  if (failure && (await firstFailure([], failure.seed, failure.seed)))
    throw new Error(`Seed ${failure.seed} fails with nothing broken`);
  if (!failure) process.exitCode = 1;
  console.log(
    `| ${name} | ${failure ? `${failure.seed} | ${failure.check}` : `none of ${mostSeeds} | NOT CAUGHT`} |`,
  );
}
