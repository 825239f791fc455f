import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it('prints a simulated market when no credentials are set, and exits by itself', async () => {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', 'examples/market-data/main.ts', 'NQ'],
    {
      cwd: fileURLToPath(new URL('../..', import.meta.url)),
      env: { ...process.env, PROJECT_X_USERNAME: '', PROJECT_X_API_KEY: '' },
    },
  );
  expect(stdout).toContain('is CON.F.US.ENQ.');
  expect(stdout).toMatch(/^quote {2}[\d.]+ \/ [\d.]+, last [\d.]+$/m);
  expect(stdout).toMatch(/^book {3}\d+ bids/m);
  expect(stdout.match(/^trade {2}(buy|sell) \d+ at/gm).length).toBeGreaterThanOrEqual(10);
});
