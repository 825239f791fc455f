import { resolve } from 'node:path';
import { rulesFor } from '@riskrail/engine';
import { describe, expect, it } from 'vitest';
import { configJsonSchema, parseConfig } from '../src/index.js';

const LOSS = 'rules:\n  daily_realized_loss: { limit: 500 }\n';

function parsed(text, options = {}) {
  const config = parseConfig(text, 'riskrail.yaml', { env: {}, ...options });
  if (config.isErr()) throw new Error(config.error.message);
  return config.value;
}

const refused = (text, env = {}) => parseConfig(text, 'riskrail.yaml', { env })._unsafeUnwrapErr();

function optionsOf(text, account = { id: 101, name: 'MAIN' }) {
  const rules = rulesFor(parsed(text).settings, account);
  return Object.fromEntries(rules.map((rule) => [rule.name, { ...rule.options, mode: rule.mode }]));
}

describe('settings', () => {
  it('fills in the defaults, with auth_loss_guard on', () => {
    expect(parsed(LOSS)).toMatchObject({
      dataDir: resolve('.riskrail'),
      gateway: {},
      storage: { url: null },
      dashboard: { port: 7420 },
      alerts: [],
      heartbeat: null,
      settings: {
        accounts: undefined,
        mode: 'enforce',
        tradingDay: { reset: '17:00', timezone: 'America/Chicago' },
      },
      warnings: [],
    });
    expect(Object.keys(optionsOf(LOSS)).sort()).toEqual(['auth_loss_guard', 'daily_realized_loss']);
  });

  it.each(['{ enabled: false }', '{ enabled: no }', 'off'])('turns a rule off with %s', (off) => {
    expect(Object.keys(optionsOf(`${LOSS}  auth_loss_guard: ${off}`))).toEqual(['daily_realized_loss']);
  });

  it('reads every other key', () => {
    const config = parsed(`${LOSS}
accounts: [101, Main]
mode: Observe
data_dir: ../data
trading_day: { reset: 4:30 PM, timezone: America/New_York }
gateway: { user_hub_url: no, requests_per_minute: 100 }
dashboard: { port: 0 }
log_level: debug
journal: { keep_days: 7, max_megabytes: 50 }
heartbeat:
patterns: { quick_reentry: { within: 2 min, min_loss: -$100 } }
`);
    expect(config).toMatchObject({
      dataDir: resolve('../data'),
      gateway: { userHubUrl: false, requestsPerMinute: 100 },
      dashboard: { port: 0 },
      logLevel: 'debug',
      journal: { enabled: true, retentionDays: 7, maxBytes: 50_000_000 },
      heartbeat: null,
      settings: {
        accounts: [101, 'Main'],
        mode: 'observe',
        tradingDay: { reset: '16:30', timezone: 'America/New_York' },
        patterns: { quickReentry: { within: '120s', minLoss: 100 } },
      },
    });
    expect(parsed(`${LOSS}patterns: off`).settings.patterns).toBe(false);
  });

  it.each(['$1,000.00', '-1000', '"1,000"', '−1,000', '“$1,000”', '‘1000’'])('reads %s as 1,000', (limit) => {
    for (const options of [
      `{ limit: ${limit}, include_fees: no }`,
      `\n    limit: ${limit}\n    include_fees: no`,
    ]) {
      const { daily_realized_loss } = optionsOf(`rules:\n  daily_realized_loss: ${options}`);
      expect(daily_realized_loss).toMatchObject({ limit: 1_000, includeFees: false });
    }
  });

  it('reads a tab among spaces when its level is clear, and a pasted code fence', () => {
    expect(optionsOf(`${LOSS}\tmax_contracts: { limit: 2 }`).max_contracts.limit).toBe(2);
    expect(optionsOf(`\`\`\`yaml\n${LOSS}\`\`\`\n`).daily_realized_loss.limit).toBe(500);
  });

  it('follows anchors', () => {
    const text =
      'rules:\n  hedge_guard:\noverrides:\n  7: &small { rules: { max_contracts: { limit: 1 } } }\n  101: *small';
    expect(optionsOf(text).max_contracts.limit).toBe(1);
  });
});

describe('presets and overrides', () => {
  it('replaces a preset key by key', () => {
    const plain = optionsOf('preset: topstep-50k\naccounts: [101]');
    const own = optionsOf(
      `preset: topstep-50k\naccounts: [101]\n${LOSS}  max_contracts: { weights: { sil: 1 } }`,
    );
    expect(plain.daily_realized_loss.limit).toBe(900);
    expect(own.daily_realized_loss).toEqual({ ...plain.daily_realized_loss, limit: 500 });
    expect(own.max_contracts.weights).toEqual({ ...plain.max_contracts.weights, SIL: 1 });
    expect(own.trailing_drawdown).toEqual(plain.trailing_drawdown);
  });

  it('keeps a preset from accounts that the file does not name', () => {
    const text = `preset: topstep-50k\n${LOSS}overrides:\n  101:`;
    expect(optionsOf(text)).toHaveProperty('trailing_drawdown');
    expect(optionsOf(text, { id: 102, name: 'OTHER' })).not.toHaveProperty('trailing_drawdown');
    expect(parsed(`preset: topstep-50k\n${LOSS}`).warnings[0].cause).toContain('not in use');
    expect(refused('preset: topstep-50k').message).toContain('accounts: [101]');
  });

  it('applies a preset with no account for a replay', () => {
    const { rules } = parsed('preset: topstep-50k', { anyAccount: true }).settings;
    expect(rules.map(({ name }) => name)).toContain('trailing_drawdown');
  });

  it('lets an override, by id or name, set the preset, the mode and single options', () => {
    const text = `accounts: [101, Big]
preset: topstep-50k
rules:
  max_contracts: { count_type: net }
overrides:
  101: { mode: observe, rules: { max_contracts: { limit: 2 }, hedge_guard: off } }
  Big: { preset: topstep-150k }`;
    expect(optionsOf(text).max_contracts).toMatchObject({ limit: 2, countType: 'net', mode: 'observe' });
    expect(optionsOf(text)).not.toHaveProperty('hedge_guard');
    expect(optionsOf(text, { id: 5, name: 'Big' }).max_contracts).toMatchObject({
      limit: 15,
      countType: 'net',
      mode: 'enforce',
    });
  });

  it("warns when a rule of one's own inherits observing from the preset", () => {
    const text = 'preset: topstep-50k\naccounts: [101]\nrules:\n  daily_realized_profit: { target: 300 }';
    expect(parsed(text).warnings).toMatchObject([
      { line: 4, cause: expect.stringContaining('only observes') },
    ]);
    expect(parsed(text.replace('300', '300, mode: observe')).warnings).toEqual([]);
  });

  it('warns of an unknown symbol on its line', () => {
    const [warning] = parsed(`${LOSS}  symbol_blocks: { blocked_symbols: [MNQQ] }`).warnings;
    expect(warning).toMatchObject({ line: 3, cause: expect.stringContaining('MNQ?') });
  });
});

describe('faults', () => {
  it.each([
    ['rules:\n  daily_realised_loss: { limit: 500 }', 2, 'Did you mean daily_realized_loss?'],
    [`${LOSS}  max_contracts:\n    limit: 2\n    count_typ: net`, 5, 'Did you mean count_type?'],
    [`${LOSS}  max_contracts: { enabled: false, limt: 2 }`, 3, 'Did you mean limit?'],
    [`${LOSS}  max_contracts: { limit: 2, enable: no }`, 3, 'Did you mean enabled?'],
    [
      `${LOSS}  cooldown_after_loss:\n    tiers:\n      - { loss: 1, cooldown: 1m, los: 2 }`,
      5,
      'Did you mean loss?',
    ],
    [`${LOSS}acounts: [101]`, 3, 'Did you mean accounts?'],
    [`${LOSS}overrides:\n  101:\n    rule: {}`, 5, 'Did you mean rules?'],
    [
      `${LOSS}overrides:\n  101:\n    rules:\n      daily_realized_loss: { limit: x }`,
      6,
      'daily_realized_loss.limit',
    ],
    [
      `${LOSS}alerts:\n  - { type: slack, url: "https://a.test/b", min_severty: info }`,
      4,
      'Did you mean min_severity?',
    ],
    [`${LOSS}alerts:\n  - { type: telegram }`, 4, 'discord'],
    [`${LOSS}patterns: { sizing_upp: {} }`, 3, 'Did you mean sizing_up?'],
    [`${LOSS}max_contracts: { limit: 2 }`, 3, 'put it under "rules:"'],
    [`${LOSS}  limit: 2`, 3, 'indent it further'],
    [`${LOSS}api_key: abc`, 3, '.env'],
    [`${LOSS}preset: topstep50k`, 3, 'topstep-50k'],
    ['rules:\n  daily_realized_loss:\n    limit: 1.000', 3, 'ambiguous'],
    ['rules:\n  daily_realized_loss: { limit: 500,50 }', 2, 'ambiguous'],
    ['rules:\n  no_stop_loss_grace: { grace_period: 30 }', 2, 'no unit'],
    ['rules:\n  daily_realized_loss:', 2, 'needs a value'],
    ['rules:\n  daily_realized_loss: 500', 2, '{ limit: … }'],
    ['preset: topstep-50k\naccounts: [1]\nrules:\n  daily_realized_loss:\n    limit:', 5, 'needs a value'],
    ['rules:\n  hedge_guard: { persist_for:2s }', 2, 'space after the colon'],
    ['rules:\n  hedge_guard: { enabled: }', 2, 'true or false'],
    [`${LOSS}  daily_realized_loss: { limit: 900 }`, 3, 'first on line 2'],
    ['rules:\n  hedge_guard:\n\tmode: observe', 3, 'tab'],
    [`${LOSS} max_contracts: { limit: 2 }`, 3, 'Line up'],
    [`${LOSS}  max_contracts: { limit: 2`, 3, 'bracket'],
    [`${LOSS}  symbol_blocks: { blocked_symbols: [*NQ] }`, 3, 'quotes'],
    [`${LOSS}data_dir: "C:\\Users\\me"`, 3, 'single quotes'],
    [`${LOSS}---\nmode: observe`, 3, 'second YAML document'],
    [`${LOSS}accounts: []`, 3, 'leave the key out'],
    [`${LOSS}accounts: all`, 3, 'leave the key out'],
    [`${LOSS}accounts: [101 102]`, 3, '[101, 102]'],
    ['rules:\n  max_contracts:\n    limt: 2', 3, 'Did you mean limit?'],
    [`${LOSS}accounts: [101]\noverrides:\n  110: { mode: observe }`, 5, 'does not list'],
    [`${LOSS}loop: &a [*a]`, null, 'levels'],
    ['# nothing yet', null, 'No rule is on'],
    ['just words', null, 'set of keys'],
    [`${LOSS}${'#'.repeat(300_000)}`, null, '256 KiB'],
  ])('names the line and what to do, case %#', (text, line, words) => {
    const { issues, message } = refused(text);
    expect(issues.map((issue) => issue.line)).toEqual([line]);
    expect(message).toContain(words);
  });

  it('reports faults in rules and in other keys together', () => {
    const { issues } = refused('dashboard: { port: many }\nrules:\n  max_contracts: { limit: -1 }');
    expect(issues.map(({ line }) => line)).toEqual([1, 3]);
  });
});

describe('secrets', () => {
  const variable = (name) => `\${${name}}`;

  it('come from the environment, inside braces and inside a longer value too', () => {
    const env = { HOOK: 'https://a.test/s3cret', PW: 's3cret' };
    const text = `${LOSS}alerts: [{ type: slack, url: ${variable('HOOK')} }]\nstorage:\n  url: postgres://me:${variable('PW')}@db/risk`;
    const config = parsed(text, { env });
    expect(config.alerts).toEqual([{ type: 'slack', url: env.HOOK, minSeverity: 'warning' }]);
    expect(config.storage.url).toBe('postgres://me:s3cret@db/risk');
    expect(refused(text, { PW: 'x' }).message).toMatch(/^riskrail.yaml:3: HOOK is not set/);
  });

  it.each([
    `storage: { url: ${variable('SECRET')} }`,
    `mode: ${variable('SECRET')}`,
    'storage: { url: mysql://me:s3cret@db }',
    'storage: postgres://me:s3cret@db',
    'gateway: { user_hub_url: s3cret }',
    'heartbeat: { https://a.test/s3cret }',
    'alerts: [{ type: s3cret }]',
    'alerts: [https://a.test/s3cret]',
    'alerts: [{ type: email, password: ab,s3cret }]',
    'alerts: [{ type: email, password: *s3cret }]',
    'alerts: [{ type: email, password: !s3cret }]',
    'alerts: [{ type: email, password: "s3cret }]',
    'PROJECT_X_API_KEY: s3cret',
  ])('stay out of the error for %s', (line) => {
    expect(JSON.stringify(refused(`${LOSS}${line}`, { SECRET: 's3cret' }))).not.toContain('s3cret');
  });
});

it('ships the current JSON Schema (vitest --update writes it)', async () => {
  await expect(configJsonSchema()).toMatchFileSnapshot('../../../riskrail.schema.json');
});
