import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtInRules } from '@riskrail/rules';
import { describe, expect, it, onTestFinished } from 'vitest';
import { draftOf, editablePart, loadCredentials, ruleForms, saveVariables } from '../src/index.js';

const LIMIT = 'rules.daily_realized_loss.limit';
const fileOf = (text) => ({ path: 'riskrail.yaml', text, env: { HOOK: 'https://example.com/secret' } });
const edit = (text, changes, phoneUrl) =>
  draftOf(fileOf(text), {
    edits: Object.entries(changes).map(([path, value]) => ({ path: path.split('.'), value })),
    phoneUrl,
  });
const variable = (name) => `$\{${name}}`;

describe('editing a config in place', () => {
  it.each([
    [
      'a value in a block',
      '# mine\nrules:\n    daily_realized_loss:   # why\n        limit:  500   # ouch\n\n# end\n',
      { [LIMIT]: '400' },
      '# mine\nrules:\n    daily_realized_loss:   # why\n        limit: 400   # ouch\n\n# end\n',
    ],
    [
      'a flow mapping that holds an amount with a comma',
      'rules:\n  daily_realized_loss: { limit: $1,000.00 } # day\n',
      { 'rules.daily_realized_loss.includeFees': 'false' },
      'rules:\n  daily_realized_loss: { limit: "$1,000.00", include_fees: false } # day\n',
    ],
    [
      'a section that has only comments',
      'preset: topstep\nrules:\n  # an idea\n\n# next\nmode: observe',
      { [LIMIT]: '400', mode: 'enforce' },
      'preset: topstep\nrules:\n  daily_realized_loss: { limit: 400 }\n  # an idea\n\n# next\nmode: enforce',
    ],
    [
      'new sections, with Windows line ends, variables and curly quotes left as they are',
      `preset: “topstep” # it’s “mine”\r\nheartbeat: { url: ${variable('HOOK')} }\r\n`,
      { 'overrides.101.rules.max_contracts.limit': '2', 'nicknames.my_account': 'José: #1' },
      `preset: “topstep” # it’s “mine”\r\nheartbeat: { url: ${variable('HOOK')} }\r\n\r\noverrides:\r\n  101: { rules: { max_contracts: { limit: 2 } } }\r\n\r\nnicknames:\r\n  my_account: "José: #1"\r\n`,
    ],
    [
      'a removal, which keeps the comments',
      'preset: topstep\nrules:\n  max_contracts: # small\n    limit: 2 # two\n  # after\n  hedge_guard:\n',
      { 'rules.max_contracts': null, 'rules.weekly_loss': null },
      'preset: topstep\nrules:\n  # small\n  # two\n  # after\n  hedge_guard:\n',
    ],
    [
      'a list',
      'rules:\n  cooldown_after_loss:\n    tiers:\n      - loss: 100 # small\n        cooldown: 5m\n    close_positions: yes\n',
      { 'rules.cooldown_after_loss.tiers': [{ loss: '200', cooldown: '15 min' }] },
      'rules:\n  cooldown_after_loss:\n    # small\n    tiers: [{ loss: 200, cooldown: 15 min }]\n    close_positions: yes\n',
    ],
    [
      'bare rules',
      'preset: topstep\nrules:\n  hedge_guard: off\n  orphan_exits: # tidy\n',
      { 'rules.hedge_guard.persistFor': '1s', 'rules.orphan_exits.enabled': 'false' },
      'preset: topstep\nrules:\n  hedge_guard: { enabled: off, persist_for: 1s }\n  orphan_exits: # tidy\n    enabled: false\n',
    ],
    [
      'tabs',
      'rules:\n\tdaily_realized_loss:\n\t\tlimit: 500\n',
      { 'rules.max_contracts.limit': '2' },
      'rules:\n  daily_realized_loss:\n    limit: 500\n  max_contracts: { limit: 2 }\n',
    ],
    [
      'a file in JSON',
      '{"preset": "topstep"}\n',
      { mode: 'observe' },
      '{ preset: topstep, mode: observe }\n',
    ],
  ])('%s', (_name, before, changes, after) => {
    expect(
      edit(before, changes)
        .map(({ text }) => text)
        .unwrapOr(null),
    ).toBe(after);
  });

  it.each(['gateway.apiUrl', 'storage.url', 'dataDir', 'data_dir', 'plugins', 'botGateway.keys', 'alerts'])(
    'never edits %s',
    (path) => {
      expect(edit('preset: topstep\n', { [path]: 'x' })._unsafeUnwrapErr().message).toContain('edits only');
    },
  );

  it('refuses a change that reaches another key through an alias, and one that does not load', () => {
    const aliased = 'preset: topstep\nnicknames:\n  101: &name main\ndata_dir: *name\n';
    expect(edit(aliased, { 'nicknames.101': 'other' })._unsafeUnwrapErr().message).toContain('alias');
    expect(edit('preset: topstep\n', { [LIMIT]: '1.000' })._unsafeUnwrapErr().message).toContain('ambiguous');
    expect(edit('preset: topstep\n', { 'nicknames.1': 'A', 'nicknames.2': 'a' }).isErr()).toBe(true);
    expect(
      edit('preset: topstep\n', { 'nicknames.1': variable('HOOK') })._unsafeUnwrapErr().message,
    ).not.toContain('secret');
  });

  it("keeps the phone's address out of the file, and replaces no alerts", () => {
    const { text, config } = edit('preset: topstep\n', {}, 'https://ntfy.sh/mine')._unsafeUnwrap();
    expect(text).toBe(`preset: topstep\n\nalerts: [{ type: ntfy, url: "${variable('NTFY_URL')}" }]\n`);
    expect(config.alerts[0].url).toBe('https://ntfy.sh/mine');
    const hooked = `preset: topstep\nalerts: [{ type: slack, url: ${variable('HOOK')} }]\nrules: { hedge_guard: no }`;
    expect(edit(hooked, {}, 'https://ntfy.sh/mine').isErr()).toBe(true);
    expect(editablePart(fileOf(hooked))._unsafeUnwrap()).toEqual({
      preset: 'topstep',
      rules: { hedge_guard: { enabled: 'no' } },
    });
  });
});

it('has a form for every rule, with a field for every option', () => {
  const forms = ruleForms();
  expect(forms.map(({ name, fields }) => [name, fields.map(({ key }) => key)])).toEqual(
    Object.entries(builtInRules).map(([name, { schema }]) => [name, Object.keys(schema.shape)]),
  );
  expect(forms[0].fields.map(({ kind }) => kind).join()).toBe('text,choice,text,table,list,choice,choice');
  expect(forms[2].fields[1]).toMatchObject({ label: 'Include fees', kind: 'switch', fallback: 'true' });
});

it("saves a login in .env, and keeps the file's other lines", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'riskrail-env-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, '.env'), '# mine\r\nset project_x_api_key=old\r\nOTHER=1');
  const path = join(folder, 'riskrail.yaml');
  await saveVariables(path, { PROJECT_X_USERNAME: "o'neil #1", PROJECT_X_API_KEY: 'a+b/c=' });
  expect((await loadCredentials(path, {}))._unsafeUnwrap()).toEqual({
    userName: "o'neil #1",
    apiKey: 'a+b/c=',
  });
  expect(readFileSync(join(folder, '.env'), 'utf8')).toMatch(/^# mine\r\nOTHER=1\r\nPROJECT_X_USERNAME/);
});
