import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it('sends three of five racing entries and the exit, and nothing once locked', async () => {
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', 'examples/trading-bot/main.ts'],
    { cwd },
  );
  expect(stdout.match(/buy 1: sent/g)).toHaveLength(3);
  expect(stdout.match(/buy 1: refused \(max_contracts/g)).toHaveLength(2);
  expect(stdout).toMatch(/sell 3: sent.*buy 1: refused \(daily_realized_loss/s);
});
