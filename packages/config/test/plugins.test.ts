import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fakeClock } from '@riskrail/core';
import { expect, it, onTestFinished } from 'vitest';
import { loadConfig, loadConfigOrStored, openLiveConfig } from '../src/index.js';
import { folderWith } from './folder.js';

const plugin = (...lines) =>
  `const { defineRule, definePreset, option, maxContracts } = require('riskrail');\n${lines.join('\n')}`;
const rule = (name, more = '') => `defineRule({ name: '${name}', evaluate: () => null, ${more} })`;
const LIMITED = `options: { maxSize: option.wholeNumber() }, stricter: { maxSize: (next, was) => next <= was }`;
const BASE = 'rules:\n  max_contracts: { limit: 5 }\n';

async function load(text, files) {
  return loadConfig(folderWith({ 'riskrail.yaml': text, ...files })());
}

it('uses the rules and presets that a plugin exports, by their names', async () => {
  const source = plugin(
    `${rule('unexported')};`,
    `exports.first = exports.again = ${rule('small_only', LIMITED)};`,
    `exports.acme = definePreset({ description: 'Acme', asOf: '2026-11', rules: { unexported: {}, small_only: { maxSize: 9 } } });`,
    'exports.maxContracts = maxContracts; exports.other = 5;',
  );
  const text = 'plugins: mine.cjs\naccounts: [101]\npreset: Acme\nrules:\n  small_only: { max_size: 2 }';
  const { settings } = (await load(text, { 'mine.cjs': source }))._unsafeUnwrap();
  expect(settings.rules.slice(1)).toMatchObject([
    { name: 'unexported', preset: { name: 'acme' } },
    { name: 'small_only', options: { maxSize: 2 } },
  ]);
  expect((await load('rules:\n  small_only: { max_size: 2 }', {}))._unsafeUnwrapErr().message).toMatch(
    /no rule called "small_only". List mine.cjs under "plugins:"/,
  );
});

it("gives a plain zod schema its numbers and booleans, under the schema's own keys", async () => {
  const zod = JSON.stringify(createRequire(import.meta.url).resolve('zod'));
  const options =
    'options: { ema20: z.number(), on_close: z.boolean(), sizes: z.array(z.int()), note: z.string() }';
  const source = plugin(`const { z } = require(${zod});`, `module.exports = ${rule('plain', options)};`);
  const text =
    'plugins: [./mine.cjs]\nrules:\n  plain: { ema_20: 1.5, on_close: yes, sizes: [1, 2], note: 7 }';
  const { settings } = (await load(text, { 'mine.cjs': source }))._unsafeUnwrap();
  expect(settings.rules.at(-1)?.options).toMatchObject({
    ema20: 1.5,
    on_close: true,
    sizes: [1, 2],
    note: '7',
  });
});

it.each([
  ['[./gone.mjs]', {}, /yaml:1: The plugin .\/gone.mjs is missing: there is no file .*gone.mjs/],
  [
    '[./a.cjs]',
    { 'a.cjs': 'throw new Error("no licence")' },
    /The plugin .\/a.cjs failed to load: no licence\./,
  ],
  ['[./a.cjs]', { 'a.cjs': 'exports.limit = 5' }, /a.cjs exports no rule and no preset/],
  [
    '[./a.cjs]',
    { 'a.cjs': plugin(`exports.a = ${rule('max_contracts')}`) },
    /a.cjs has a rule called max_contracts, and so has Riskrail/,
  ],
  [
    '[./a.cjs]',
    { 'a.cjs': plugin(`module.exports = [${rule('twin')}, ${rule('twin')}]`) },
    /a.cjs exports two rules called twin/,
  ],
  [
    '[./a.cjs, ./b.cjs]',
    { 'a.cjs': plugin(`exports.a = ${rule('twin')}`), 'b.cjs': plugin(`exports.b = ${rule('twin')}`) },
    /b.cjs has a rule called twin, and so has the plugin .\/a.cjs/,
  ],
  [
    '[./a.cjs]',
    { 'a.cjs': plugin(`exports.topstep = definePreset({ description: 'x', asOf: '2026-11', rules: {} })`) },
    /a.cjs has a preset called topstep/,
  ],
  [
    '[./a.cjs]',
    { 'a.cjs': plugin(`exports.a = ${rule('mine', "prepare() { throw new Error('no table') }")}`) },
    /yaml:4: mine could not be set up: no table/,
  ],
  ['{ a: b }', {}, /plugins must be a list/],
])('refuses plugins: %s, and says why (case %#)', async (list, files, message) => {
  const error = (await load(`plugins: ${list}\n${BASE}  mine:`, files))._unsafeUnwrapErr();
  expect(error).toMatchObject({ code: 'invalid_config', message: expect.stringMatching(message) });
});

it("makes a plugin's rule wait to be loosened or dropped, and loads no plugin on a reload", async () => {
  const withSize = (size) => `plugins: [./a.cjs]\n${BASE}  capped: { max_size: ${size} }`;
  const path = folderWith({
    'riskrail.yaml': withSize(3),
    'a.cjs': plugin(`exports.a = ${rule('capped', LIMITED)}`),
    'b.cjs': 'throw new Error("It was loaded")',
  });
  const config = (await loadConfig(path()))._unsafeUnwrap();
  const clock = fakeClock('2026-11-03T15:00:00Z');
  const live = (await openLiveConfig({ config, clock, notify: () => {} }))._unsafeUnwrap();
  onTestFinished(() => live.stop());
  await live.watch({
    status: () => ({ accounts: [{ id: 101, name: 'A' }] }),
    updateRules() {},
    previewRules: () => [],
  });
  async function save(text) {
    writeFileSync(path(), text);
    await live.reload();
    const { options } = live.settings().rules.find(({ name }) => name === 'capped');
    return [
      options.maxSize,
      ...live.status().waiting.map(({ change, waitsFor }) => `${waitsFor}: ${change}`),
    ];
  }

  expect(await save(withSize(2))).toEqual([2]);
  expect(await save(withSize(4))).toEqual([2, 'next_trading_day: capped: max_size from 2 to 4']);
  expect(await save(`plugins: [./b.cjs]\n${BASE}`)).toEqual([
    2,
    'next_trading_day: capped turned off',
    'restart: plugins changed',
  ]);
  expect(live.status().error).toBeNull();

  rmSync(path('b.cjs'));
  const stored = (await loadConfigOrStored(path()))._unsafeUnwrap();
  expect(stored.rulesError).toContain('b.cjs is missing');
  expect(stored.policy.shared.rules).toHaveProperty('capped');
});
