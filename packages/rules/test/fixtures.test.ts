import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { builtInRules } from '@riskrail/rules';
import { runFixture } from '@riskrail/rules/testing';
import { describe, expect, it } from 'vitest';

const here = (path) => new URL(path, import.meta.url);
const fileNameOf = (name) => name.replaceAll('_', '-');
const snakeCase = (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

describe.each(Object.entries(builtInRules))('%s', (name, factory) => {
  const table = here(`fixtures/${fileNameOf(name)}.json`);
  const fixtures = existsSync(table) ? JSON.parse(readFileSync(table, 'utf8')) : [];

  it.each(fixtures.map((fixture) => [fixture.name, fixture]))('%s', (_name, fixture) => {
    runFixture(factory, fixture);
  });

  it('has a table of fixtures, and a doc page that names every option', () => {
    expect(factory.ruleName).toBe(name);
    expect(fixtures.length).toBeGreaterThan(2);
    const page = readFileSync(here(`../../../docs/rules/${fileNameOf(name)}.md`), 'utf8');
    for (const key of Object.keys(factory.schema.shape).filter((each) => each !== 'mode')) {
      expect(page).toContain(`\`${snakeCase(key)}`);
    }
  });
});

it.each([
  ['../src/rules', 'ts', ['index']],
  ['fixtures', 'json', []],
  ['../../../docs/rules', 'md', ['README', 'presets']],
])('%s holds one file for each rule in the index, and no other', (folder, extension, others) => {
  const names = [...Object.keys(builtInRules).map(fileNameOf), ...others];
  expect(readdirSync(here(folder)).sort()).toEqual(names.map((name) => `${name}.${extension}`).sort());
});
