/** `npm run bench` runs every row, and `npm run bench -- NAME...` only those. */
import { spawnSync } from 'node:child_process';
import { cpus, loadavg, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';

const ROWS: Record<string, () => Promise<{ run(): Promise<void> }>> = {
  breach: () => import('./rows/breach.js'),
  flatten: () => import('./rows/flatten.js'),
  quotes: () => import('./rows/quotes.js'),
  orders: () => import('./rows/orders.js'),
  'bot-order': () => import('./rows/bot-order.js'),
  'bot-load': () => import('./rows/bot-load.js'),
  import: () => import('./rows/import.js'),
  idle: () => import('./rows/idle.js'),
  requests: () => import('./rows/requests.js'),
};

const ROW_TIMEOUT_MS = 300_000;

/** Each row gets a process of its own, so that none inherits another's heap or compiled code. */
function runRows(names: readonly string[]): number {
  const unknown = names.find((name) => !Object.hasOwn(ROWS, name));
  if (unknown !== undefined) {
    console.error(`There is no row "${unknown}". Choose from ${Object.keys(ROWS).join(', ')}.`);
    return 2;
  }
  const machine = `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  console.log(`Node ${process.version} on ${process.platform}, ${machine}`);
  const failed = names.filter((name) => {
    console.log(`\n[${name}] load ${loadavg()[0]}`);
    const args = [fileURLToPath(import.meta.url), '--row', name];
    return spawnSync(process.execPath, args, { stdio: 'inherit', timeout: ROW_TIMEOUT_MS }).status !== 0;
  });
  if (failed.length > 0) console.error(`\nCould not be measured: ${failed.join(', ')}`);
  return failed.length > 0 ? 1 : 0;
}

const args = process.argv.slice(2);
if (args[0] === '--row') await (await ROWS[args[1] ?? '']?.())?.run();
else process.exitCode = runRows(args.length > 0 ? args : Object.keys(ROWS));
