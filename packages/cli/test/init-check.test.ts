import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { fakeClock } from '@riskrail/core';
import { loadConfig } from '@riskrail/daemon';
import { type Simulator, startSimulator } from '@riskrail/simulator';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { findWarnings } from '../src/check/report.js';
import { runCli } from '../src/program.js';

let simulator: Simulator;
let folder: string;
const path = (name = 'riskrail.yaml') => join(folder, name);
const policy = async () => (await loadConfig(path()))._unsafeUnwrap().policy;

beforeAll(async () => {
  simulator = await startSimulator({
    accounts: [
      { id: 101, name: '50KTC-V2-1' },
      { id: 102, name: '150KTC-V2-2' },
    ],
  });
});
afterAll(() => simulator.stop());

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'riskrail-init-'));
  vi.stubEnv('PROJECT_X_USERNAME', simulator.userName);
  vi.stubEnv('PROJECT_X_API_KEY', simulator.apiKey);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

/** With `answers`, stdin is a terminal at which they are typed. */
async function riskrail(args, answers) {
  let output = '';
  const collect = (text) => {
    output += text;
    return true;
  };
  const stdin = Object.assign(new PassThrough(), { isTTY: answers !== undefined });
  stdin.end(answers?.map((answer) => `${answer}\n`).join(''));
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(stdin);
  vi.spyOn(process.stdout, 'write').mockImplementation(collect);
  vi.spyOn(process.stderr, 'write').mockImplementation(collect);
  const code = await runCli([...args, '--config', path()]).finally(() => vi.restoreAllMocks());
  return { code, output };
}

const init = (flags, answers) => riskrail(['init', '--api-url', simulator.apiUrl, ...flags], answers);

describe('riskrail init', () => {
  it('lists the accounts and writes a config from flags, with the schema beside it and no key', async () => {
    const { code, output } = await init([
      '--account',
      '50ktc-v2-1',
      '--preset',
      'topstep-50k',
      '--daily-loss',
      '-$400',
    ]);
    expect(code).toBe(0);
    expect(output).toContain('102  150KTC-V2-2');
    expect(await policy()).toMatchObject({
      accounts: [101],
      shared: { rules: { daily_realized_loss: { limit: '400' }, trailing_drawdown: {} } },
    });
    expect(readdirSync(folder).sort()).toEqual(['riskrail.schema.json', 'riskrail.yaml']);
    const text = readFileSync(path(), 'utf8');
    expect(text).toContain('$schema=./riskrail.schema.json');
    expect(text).toContain(simulator.userHubUrl);
    expect(text + output).not.toContain(simulator.apiKey);
  });

  it("asks, offers each account's own preset, and asks again after a bad answer", async () => {
    const { code, output } = await init([], ['999', '', '', '100k', '1.000', '', '3', 'no']);
    expect(code).toBe(0);
    expect(output).toMatch(/no account "999"[\s\S]*ambiguous/);
    const { accounts, shared, overrides } = await policy();
    expect(shared).toMatchObject({ mode: 'observe', rules: { max_contracts: { limit: '3' } } });
    expect(shared.byPreset['topstep-50k'].rules.trailing_drawdown.maxLoss).toBe(2_000);
    expect([accounts, Object.keys(overrides), overrides[102].preset]).toEqual([
      null,
      ['102'],
      'topstep-100k',
    ]);
  });

  it.each([[['--yes']], [['--preset', 'topstep']]])('leads with preset: topstep after %j', async (flags) => {
    await init(flags);
    expect(readFileSync(path(), 'utf8').match(/^\w.*/m)[0]).toBe('preset: topstep');
    expect((await policy()).accounts).toBeNull();
  });

  it('writes examples that are valid once their # is removed', async () => {
    await init(['--yes', '--offline']);
    const text = readFileSync(path(), 'utf8').replace(/^( *)# (?=(?!yaml)\w+:| {2}- )/gm, '$1');
    writeFileSync(path(), text);
    vi.stubEnv('NTFY_URL', 'http://127.0.0.1/topic');
    expect((await policy()).shared.rules).toHaveProperty('cooldown_after_loss');
  });

  it('leaves a .env to fill in when there is no login', async () => {
    vi.stubEnv('PROJECT_X_API_KEY', '');
    const { code, output } = await init(['--account', '7']);
    expect(code).toBe(0);
    expect(output).toContain(path('.env'));
    expect(readFileSync(path('.env'), 'utf8')).toContain('PROJECT_X_API_KEY=\n');
  });

  it.each(['riskrail.yaml', 'riskrail.yaml.txt'])('never overwrites or hides %s', async (name) => {
    writeFileSync(path(name), 'mine');
    expect((await init(['--yes'])).code).toBe(2);
    expect([readdirSync(folder), readFileSync(path(name), 'utf8')]).toEqual([[name], 'mine']);
  });

  it.each([
    [['--account', '999'], 'no account "999"'],
    [['--preset', 'topstep-50k'], '--account'],
    [['--preset', 'apex', '--account', '101'], 'topstep-150k'],
    [['--max-contracts', 'lots'], '--max-contracts'],
  ])('refuses %j and writes nothing', async (flags, words) => {
    expect(await init(flags)).toEqual({ code: 2, output: expect.stringContaining(words) });
    expect(readdirSync(folder)).toEqual([]);
  });

  it('writes nothing after a wrong key, or when the questions are broken off', async () => {
    expect((await init([], ['101'])).code).toBe(1);
    vi.stubEnv('PROJECT_X_API_KEY', 'wrong');
    expect((await init(['--yes'])).code).toBe(1);
    expect(existsSync(path())).toBe(false);
  });
});

describe('riskrail check', () => {
  it("prints each account's rules in plain words, with warnings and no secret", async () => {
    writeFileSync(
      path(),
      `rules:
  daily_realized_loss: { limit: -500 }
  symbol_blocks: { blocked_symbols: [MNQQ] }
overrides:
  101: { mode: observe, rules: { daily_realized_loss: { limit: $1,250.00 } } }
alerts: [{ type: slack, url: "https://a.test/s3cret" }]
storage: { url: "postgres://me:s3cret@db/risk" }`,
    );
    const { code, output } = await riskrail(['check']);
    expect(code).toBe(0);
    expect(output).toMatch(
      /Account 101[\s\S]*\$1,250\.00.*observe only[\s\S]*Every other account[\s\S]*\$500\.00/,
    );
    expect(output).toMatch(/Warning:.*riskrail.yaml:3: .*MNQQ/);
    expect(output).not.toContain('s3cret');
    expect(readdirSync(folder)).toEqual(['riskrail.yaml']);
  });

  it('says what each kind of name, or one name, would get', async () => {
    writeFileSync(path(), 'preset: topstep');
    expect((await riskrail(['check'])).output).toMatch(
      /50KTC: topstep-50k\n[\s\S]*150KTC: topstep-150k\n[\s\S]*EXPRESS: topstep-50k-xfa[\s\S]*PRAC.*no preset\n +auth_loss_guard/,
    );
    writeFileSync(
      path(),
      'preset: topstep\naccounts: ["*V2*"]\noverrides: { "express*": { preset: topstep-50k } }',
    );
    expect((await riskrail(['check', '--account', '100KTC-V2-7', 'EXPRESS-V2-8', 'PRAC-9'])).output).toMatch(
      /100KTC-V2-7: topstep-100k\n[\s\S]*EXPRESS-V2-8: topstep-50k\n.*for another account[\s\S]*PRAC-9 is not guarded\./,
    );
  });

  it.each([
    ['2027-11-17', []],
    ['2027-11-18', [expect.stringContaining('has run out for fomc:')]],
  ])('warns of the news calendar by its clock, on %s', async (date, warnings) => {
    writeFileSync(path(), 'preset: topstep');
    const config = (await loadConfig(path()))._unsafeUnwrap();
    expect(await findWarnings(config, fakeClock(Date.parse(date)))).toEqual(warnings);
  });

  it('ends with exit code 2, the line and a suggestion on a typo', async () => {
    writeFileSync(path(), 'rules:\n  max_contract: { limit: 2 }');
    expect(await riskrail(['check'])).toEqual({
      code: 2,
      output: `${path()}:2: There is no rule called "max_contract". Did you mean max_contracts?\n`,
    });
  });
});
