import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MNQ, openDesk, RULES } from './daemon-desk.js';

const NO_SHORTS = `import { breach, defineRule, goal, option } from 'riskrail';
export const noShorts = defineRule({
  name: 'no_shorts',
  options: { allowedSize: option.wholeNumber() },
  evaluate(_event, state, { allowedSize }) {
    const short = state.positions.find(({ size }) => size < -allowedSize);
    return short ? breach('Short ' + short.symbol, goal.close(short)) : null;
  },
});`;
const PACKAGED = `import { defineRule } from 'riskrail';
export default defineRule({ name: 'packaged', evaluate: () => null });`;
// A re-exported built-in rule clashes unless it is the running copy's own.
const COMMON = `const { defineRule, maxContracts } = require('riskrail');
module.exports = { maxContracts, common: defineRule({ name: 'common', evaluate: () => null }) };`;

it('guards with plugins from a bare folder, replays them, and keeps a dropped rule over a restart', async (context) => {
  const own = `${RULES}\n  no_shorts: { allowed_size: 1 }\n  packaged:\n  common:`;
  const desk = await openDesk(context, {
    config: `plugins: [./my rules.mjs, acme-rules, ./old.cjs]\n${own}`,
  });
  const installed = join(desk.folder, 'node_modules', 'acme-rules');
  await mkdir(installed, { recursive: true });
  await writeFile(join(installed, 'package.json'), '{ "exports": { "import": "./rules.mjs" } }');
  await writeFile(join(installed, 'rules.mjs'), PACKAGED);
  await writeFile(join(desk.folder, 'my rules.mjs'), NO_SHORTS);
  await writeFile(join(desk.folder, 'old.cjs'), COMMON);

  const daemon = await desk.run();
  desk.trader.sell(101, MNQ, 2);
  await daemon.prints('Enforced No shorts');
  expect(desk.venue.isFlat(101)).toBe(true);
  await daemon.interrupt();
  expect((await desk.command(['replay', '--journal', 'today'])).stdout).toContain('Breach of No shorts');

  await desk.saveConfig(RULES);
  expect((await desk.command(['check'])).stdout).toMatch(/Not in force yet: no_shorts turned off/);
  await desk.saveConfig(`plugins: [acme-rulez]\n${RULES}`);
  expect(await desk.command(['check'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('acme-rulez is neither a file nor an installed package'),
  });
}, 180_000);
