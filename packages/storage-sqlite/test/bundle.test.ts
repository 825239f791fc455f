import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { scratch } from './scratch.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));

// The thread is started from a function's text, which a bundler could break.
test.each([
  ['module', "import { sqliteStorage } from 'riskrail/sqlite';"],
  ['commonjs', "const { sqliteStorage } = require('riskrail/sqlite');"],
])('works from the %s bundle', async (type, load) => {
  const program = `${load}
    const storage = sqliteStorage({ path: process.argv[1] });
    storage.open();
    storage.write({ accounts: [{ id: 7 }], trades: [], days: [], audit: [] });
    storage.loadAccounts().then((accounts) => console.log(JSON.stringify(accounts)));
    storage.close();`;
  const args = [`--input-type=${type}`, '--eval', program, scratch().path];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: root });
  expect(JSON.parse(stdout)).toEqual([{ id: 7 }]);
});
