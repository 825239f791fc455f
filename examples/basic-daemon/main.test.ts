import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it('guards a simulated trader when no credentials are set, and exits by itself', async () => {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', 'examples/basic-daemon/main.ts'],
    {
      cwd: fileURLToPath(new URL('../..', import.meta.url)),
      env: { ...process.env, PROJECT_X_USERNAME: '', PROJECT_X_API_KEY: '' },
    },
  );
  expect(stdout).toMatch(/101 broke max_contracts.*enforced max_contracts.*The position is now 5\./s);
});
