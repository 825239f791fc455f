import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it('sizes, enters, moves its stop and exits, and is refused more risk on the way', async () => {
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', 'examples/trading-bot/main.ts'],
    { cwd },
  );
  expect(stdout).toMatch(/allows 4 contracts.*Long 4, risking \$200\..*breakeven.*Flat, with no order left/s);
  expect(stdout.match(/Refused by risk_at_stop/g)).toHaveLength(2);
});
