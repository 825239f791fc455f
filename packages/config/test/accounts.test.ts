import { mkdirSync, writeFileSync } from 'node:fs';
import { fakeClock } from '@riskrail/core';
import { refsFor, rulesFor } from '@riskrail/engine';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadConfig, loadConfigOrStored, openLiveConfig, parseConfig } from '../src/index.js';
import { folderWith } from './folder.js';

const MORNING = '2026-11-03T15:00:00Z';
const COMBINE = { id: 101, name: '150KTC-V2-1' };
const FUNDED = { id: 201, name: 'EXPRESS-V2-1' };
const PRACTICE = { id: 301, name: 'PRAC-V2-1' };
const TOPSTEP = 'preset: topstep\n';

const optionsOf = (settings, account, name) =>
  rulesFor(settings, account).find((rule) => rule.name === name)?.options;
const presetOf = (settings, account) =>
  rulesFor(settings, account).find((rule) => rule.preset)?.preset.name ?? null;
const own = (rule) => `rules: { ${rule} }\n`;
const sized = (size) => `${TOPSTEP}overrides: { 201: { preset: topstep-${size}k-xfa } }\n`;

/** A live config on a stand-in for a manager, whose status is made of `login`. */
async function start(text, login, { path = folderWith(), clock = fakeClock(MORNING) } = {}) {
  writeFileSync(path(), text);
  const notices = [];
  const config = (await loadConfigOrStored(path()))._unsafeUnwrap();
  const live = (
    await openLiveConfig({ config, clock, notify: (notice) => notices.push(notice) })
  )._unsafeUnwrap();
  onTestFinished(() => live.stop());
  let settings = live.settings();
  const isGuarded = (account) => refsFor(settings.accounts ?? ['*'], account).length > 0;
  const statusOf = (account) => {
    const preset = presetOf(settings, account);
    const presetGuessed = preset !== presetOf(settings, { ...account, guessedPreset: 'topstep-150k-xfa' });
    return { locks: [], ...account, preset, presetGuessed };
  };
  await live.watch({
    status: () => ({
      accounts: login.filter(isGuarded).map(statusOf),
      unguarded: login.filter((each) => !isGuarded(each)),
    }),
    updateRules: (next) => {
      settings = next;
    },
    previewRules: () => [],
  });
  return {
    path,
    clock,
    live,
    notices,
    isGuarded,
    preset: (account) => presetOf(settings, account),
    options: (account, name) => optionsOf(settings, account, name),
    loss: (account) => optionsOf(settings, account, 'daily_realized_loss')?.limit,
    waiting: () => live.status().waiting.map(({ change }) => change),
    async save(edited) {
      writeFileSync(path(), edited);
      await live.reload();
    },
    async restart(edited, accounts = login) {
      await live.stop();
      return start(edited, accounts, { path, clock });
    },
  };
}

describe('preset: topstep', () => {
  it("works the user's rules into each preset, and gives a Practice account those that stand alone", () => {
    const text = `${TOPSTEP}${own('daily_realized_loss: { limit: 300 }, trailing_drawdown: { buffer: 500 }')}`;
    const { settings, warnings } = parseConfig(text, 'riskrail.yaml')._unsafeUnwrap();
    expect(optionsOf(settings, COMBINE, 'trailing_drawdown')).toMatchObject({ maxLoss: 4_500, buffer: 500 });
    expect(optionsOf(settings, FUNDED, 'daily_realized_loss')).toMatchObject({
      limit: 300,
      includeUnrealized: true,
    });
    expect(rulesFor(settings, PRACTICE).map(({ name }) => name)).toEqual([
      'daily_realized_loss',
      'auth_loss_guard',
    ]);
    expect(warnings).toEqual([]);
  });

  it('can be set, changed or dropped by an override', () => {
    const overrides = `overrides:\n  "express*": { preset: topstep, ${own('max_contracts: { limit: 1 }').trim()} }\n  101: { preset: none }\n`;
    const { settings } = parseConfig(
      `preset: topstep-50k\naccounts: ["*"]\n${overrides}`,
      'x.yaml',
    )._unsafeUnwrap();
    expect([COMBINE, FUNDED, PRACTICE].map((each) => presetOf(settings, each))).toEqual([
      null,
      'topstep-50k-xfa',
      'topstep-50k',
    ]);
    expect(optionsOf(settings, FUNDED, 'max_contracts').limit).toBe(1);
  });

  it.each([
    'max_contracts: { limt: 2 }',
    'trailing_drawdown: { buffer: 2500 }',
    'profit_giveback: { activate_at: 5 }',
  ])('still refuses %s', (rule) => {
    expect(parseConfig(TOPSTEP + own(rule), 'x.yaml')._unsafeUnwrapErr().message).toMatch(/^x.yaml:2: /);
  });
});

it.each(['*', '*V2*'])('asks for quotes around the pattern %s as a key', (pattern) => {
  const parsed = parseConfig(`${TOPSTEP}overrides:\n  ${pattern}: { mode: observe }`, 'x.yaml');
  expect(parsed._unsafeUnwrapErr().message).toMatch(/^x.yaml:3: .*single quotes/);
});

describe('an edit, judged for each real account', () => {
  const LOOSE = (pattern) =>
    `${TOPSTEP}overrides: { "${pattern}": { ${own('daily_realized_loss: { limit: 5000 }').trim()} } }`;

  it.each([
    ['accounts: [101]\npreset: topstep-150k', TOPSTEP],
    [TOPSTEP, 'accounts: ["150*"]\npreset: topstep-150k'],
    [TOPSTEP, LOOSE('EXPRESS*')],
  ])('waits for nothing when none of them gets looser, case %#', async (text, edited) => {
    const daemon = await start(text, [COMBINE]);
    await daemon.save(edited);
    expect([daemon.waiting(), daemon.loss(COMBINE)]).toEqual([[], 2_700]);
    expect(daemon.loss(FUNDED)).toBe(
      optionsOf(parseConfig(edited, 'x')._unsafeUnwrap().settings, FUNDED, 'daily_realized_loss').limit,
    );
  });

  it('is stricter for one account and looser for another, across a restart too', async () => {
    const first = await start(TOPSTEP, [COMBINE, FUNDED]);
    const edited = TOPSTEP + own('daily_realized_loss: { limit: 1500 }');
    await first.save(edited);
    for (const daemon of [first, await first.restart(edited)]) {
      expect([daemon.loss(COMBINE), daemon.loss(FUNDED)]).toEqual([1_500, 900]);
      expect(daemon.waiting()).toEqual(['daily_realized_loss: limit from 900 to 1500 (account 201)']);
      // A reset does not get round the wait.
      expect(daemon.loss({ id: 102, name: '50KTC-V2-2' })).toBe(900);
    }
  });

  it.each([LOOSE('*ktc*'), `${TOPSTEP}accounts: ["EXPRESS*"]`])(
    'cannot loosen through a pattern, case %#',
    async (edited) => {
      const daemon = await start(TOPSTEP, [COMBINE, FUNDED]);
      await daemon.save(edited);
      expect([daemon.isGuarded(COMBINE), daemon.loss(COMBINE), daemon.waiting().length]).toEqual([
        true,
        2_700,
        1,
      ]);
    },
  );
});

describe('a change of preset', () => {
  const stated = (preset, contracts) =>
    `accounts: [101]\npreset: ${preset}\n${own(`max_contracts: { limit: ${contracts} }`)}`;

  it.each(['topstep-150k', 'topstep'])(
    "to %s, as the name calls for, applies at once while the user's own rules wait",
    async (preset) => {
      const daemon = await start(stated('topstep-50k', 2), [{ ...COMBINE, locks: [{ rule: 'manual' }] }]);
      await daemon.save(stated(preset, 4));
      expect([daemon.preset(COMBINE), daemon.loss(COMBINE)]).toEqual(['topstep-150k', 2_700]);
      expect(daemon.options(COMBINE, 'trailing_drawdown').startingBalance).toBe(150_000);
      expect(daemon.waiting()).toEqual(['max_contracts: limit from 2 to 4']);
    },
  );

  it('applies at once when the balance named it, at a restart too, and any other waits', async () => {
    const account = { id: 101, name: 'MINE', likelyPreset: 'topstep-100k' };
    const daemon = await start(stated('topstep-50k-xfa', 2), [account]);
    await daemon.save(stated('topstep-150k', 2));
    expect([daemon.preset(account), daemon.loss(account)]).toEqual(['topstep-50k-xfa', 900]);
    const next = await daemon.restart(stated('topstep-100k', 2));
    expect([next.preset(account), next.loss(account)]).toEqual(['topstep-100k', 1_800]);
  });

  it("applies at once when it states a funded account's size, but only the first time", async () => {
    const daemon = await start(TOPSTEP, [FUNDED]);
    await daemon.save(sized(100));
    expect([daemon.preset(FUNDED), daemon.waiting()]).toEqual(['topstep-100k-xfa', []]);
    await daemon.save(sized(150));
    expect(daemon.loss(FUNDED)).toBe(1_800);
    daemon.clock.jump(86_400_000);
    const next = await daemon.restart(TOPSTEP);
    await next.save(sized(150));
    expect(next.loss(FUNDED)).toBe(900);
  });

  it('that states the size waits under a lock, at a restart too', async () => {
    const first = await start(TOPSTEP, [{ ...FUNDED, locks: [{ rule: 'daily_realized_loss' }] }]);
    await first.save(sized(150));
    for (const daemon of [first, await first.restart(sized(150))])
      expect([daemon.preset(FUNDED), daemon.loss(FUNDED)]).toEqual(['topstep-50k-xfa', 900]);
  });
});

describe('a start on rules that do not load', () => {
  const SETUP = 'data_dir: state\ngateway:\n  api_url: http://127.0.0.1:1\n';

  it.each([
    'preset: topsep',
    'prest: topstep',
    'accounts: []',
    own('max_contracts: { limit: lots }'),
    'rules:\n  max_contracts: { limit: 2\n',
    'rules:\nmax_contracts: { limit: 2 }',
    'rules:\n  max_contracts:\n    limit: 2\n   mode: observe',
    'patterns: { quick_reentry: { within: soon } }',
  ])('guards with the stored ones days later, new accounts too: %j', async (mistake) => {
    const first = await start(SETUP + TOPSTEP, [COMBINE]);
    first.clock.jump(3 * 86_400_000);
    const second = await first.restart(`${mistake}\n${SETUP}`, [FUNDED]);
    expect(second.preset(FUNDED)).toBe('topstep-50k-xfa');
    expect(second.live.status().error).toMatch(/riskrail.yaml:\d/);
    expect(second.notices).toMatchObject([{ kind: 'invalid', severity: 'warning' }]);
    expect((await loadConfigOrStored(first.path()))._unsafeUnwrap().gateway.apiUrl).toBe(
      'http://127.0.0.1:1',
    );
    expect((await loadConfig(first.path())).isErr()).toBe(true);
    await second.save(SETUP + TOPSTEP);
    expect(second.live.status().error).toBeNull();
  });

  it.each([
    'preset: topstep\ngatway: { api_url: "http://127.0.0.1:1" }',
    'rules:\n  max_contracts: { limit: 2 }\n gateway: { api_url: "http://127.0.0.1:1" }',
    'preset: topstep\ngateway:\napi_url: http://127.0.0.1:1',
    'preset: topsep\ndata_dir: elsewhere',
  ])('is refused when the gateway is in doubt, or nothing is stored: %j', async (text) => {
    const { path, live } = await start(TOPSTEP, [COMBINE]);
    await live.stop();
    writeFileSync(path(), text);
    expect((await loadConfigOrStored(path()))._unsafeUnwrapErr().code).toBe('invalid_config');
  });

  it('opens format 1 as it was released, less what cannot be built or found', async () => {
    const rules = { daily_realized_loss: { limit: '500' }, moon_phase: {}, max_contracts: { limit: 'lots' } };
    const tradingDay = { reset: '17:00', timezone: 'America/Chicago' };
    const policy = { accounts: [101, 12], shared: { mode: 'enforce', rules }, overrides: {}, tradingDay };
    const path = folderWith();
    mkdirSync(path('.riskrail'));
    writeFileSync(
      path('.riskrail/rules-in-force.json'),
      JSON.stringify({ version: 1, policy, accounts: [COMBINE], until: 1 }),
    );
    const daemon = await start('rules: [', [COMBINE], { path });
    expect(daemon.loss(COMBINE)).toBe(500);
    expect(daemon.notices[0].message).toContain('left out: moon_phase, max_contracts');
    expect(daemon.live.releaseClosedAccounts([COMBINE])).toBe(true);
    expect(daemon.live.settings().accounts).toEqual([101]);
  });
});
