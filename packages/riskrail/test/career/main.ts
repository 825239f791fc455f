/** `npm run soak:months -- [seeds] [first seed]`. */
import { liveMonths, MOST_DAYS } from './months.js';

const [seeds = 27, first = 1] = process.argv.slice(2).map(Number);
if (!(seeds >= 1 && first >= 1)) throw new RangeError('Give the number of seeds, and then the first seed.');

const totals: Record<string, number> = {};
let failed = 0;
for (let seed = first; seed < first + seeds; seed++) {
  const { failure, counts } = await liveMonths(seed);
  for (const [what, count] of Object.entries(counts)) totals[what] = (totals[what] ?? 0) + count;
  if (!failure) continue;
  failed++;
  console.log(`seed ${seed}, ${failure}`);
}
for (const what of Object.keys(totals).sort()) console.log(`${String(totals[what]).padStart(10)}  ${what}`);
console.log(`${seeds} seeds of ${MOST_DAYS} trading days, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
