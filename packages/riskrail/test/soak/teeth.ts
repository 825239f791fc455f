/** `npm run soak:teeth`: breaks each safeguard in turn, in a bundle, and fails unless the soak then does. */
import { runBundled } from './bundle.js';
import { SAFEGUARDS, type Safeguard } from './safeguards.js';

const MOST_SEEDS = 3_000;

async function firstFailure(safeguard: Safeguard, first: number, last: number) {
  const share = { first, last, stride: 1, isTraced: false, stopsAtFailure: true };
  const [report] = await runBundled([share], [safeguard]);
  return report?.failures[0];
}

const [wanted = ''] = process.argv.slice(2);
for (const safeguard of SAFEGUARDS.filter(({ name }) => new RegExp(wanted).test(name))) {
  const { name, seed } = safeguard;
  const failure =
    (await firstFailure(safeguard, seed, seed)) ?? (await firstFailure(safeguard, 1, MOST_SEEDS));
  if (!failure) process.exitCode = 1;
  console.log(
    `| ${name} | ${failure ? `${failure.seed} | ${failure.check}` : `none of ${MOST_SEEDS} | NOT CAUGHT`} |`,
  );
}
