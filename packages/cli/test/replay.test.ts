import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fakeClock, silentLogger, systemClock } from '@riskrail/core';
import { createRiskManager } from '@riskrail/engine';
import { dailyUnrealizedLoss } from '@riskrail/rules';
import { startSimulator } from '@riskrail/simulator';
import { projectX } from '@riskrail/transport';
import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { journalDates } from '../../daemon/src/journal/files.js';
import { openJournal } from '../../daemon/src/journal/journal.js';
import { runCli } from '../src/program.js';

const EXAMPLE = fileURLToPath(new URL('../../../examples/trades_export.csv', import.meta.url));
const MNQ = 'CON.F.US.MNQ.H27';
const DAILY_LOSS = 'rules:\n  daily_realized_loss: { limit: -500 }\n';

let folder: string;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'riskrail-replay-'));
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

async function replay(...args) {
  const printed = { stdout: '', stderr: '' };
  const spies = ['stdout', 'stderr'].map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      printed[stream] += text;
      return true;
    }),
  );
  const code = await runCli(['replay', ...args]);
  for (const spy of spies) spy.mockRestore();
  return { code, ...printed };
}

const json = async (...args) => JSON.parse((await replay(...args, '--json')).stdout);

it('replays an export under the config, and writes the page beside the JSON', async () => {
  const page = join(folder, 'out', 'report.html');
  const report = await json(EXAMPLE, EXAMPLE, '--config', saved('riskrail.yaml', DAILY_LOSS), '--html', page);
  expect(report).toMatchObject({ actualPnl: -682.12, guardedPnl: 853.32, notJudged: ['auth_loss_guard'] });
  expect(report.days).toHaveLength(30);
  expect(readFileSync(page, 'utf8')).toContain('$500 (yours)');
});

it('takes rules from flags, and from the overrides of the account', async () => {
  const config = saved(
    'two.yaml',
    `accounts: [1, 2]\n${DAILY_LOSS}overrides:\n  2: { rules: { daily_realized_loss: { limit: 5000 } } }\n`,
  );
  expect((await json(EXAMPLE, '-c', config, '--account', '2')).guardedPnl).toBe(-682.12);
  expect((await json(EXAMPLE, '-c', config, '--account', '2', '--daily-loss', '$500')).guardedPnl).toBe(
    853.32,
  );
  expect((await json(EXAMPLE, '-c', config)).notes).toContainEqual(expect.stringContaining('--account'));
  const preset = await json('--example', '--preset', 'topstep-50k');
  expect(preset.rules.find(({ rule }) => rule === 'daily_realized_loss').prevented).toBeGreaterThan(0);
  expect((await replay('--example')).stdout).toMatch(/would have saved you.*made up/s);
});

it('uses topstep-50k when no rules are given, and says so', async () => {
  const page = join(folder, 'report.html');
  const { code, stdout } = await replay(EXAMPLE, '--html', page);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^As traded, a topstep-50k account.*No rules were given.*topstep-50k.*--preset/s);
  expect(readFileSync(page, 'utf8')).toMatch(/>Pass<.*No rules were given/s);
  expect((await json(EXAMPLE, '--account', '150KTC-V2-1')).evaluation.preset).toBe('topstep-150k');
  expect((await json(EXAMPLE, '--daily-loss', '500')).evaluation).toBeNull();
});

it('takes an export for a topstep-50k where the config picks presets by name', async () => {
  const config = saved('riskrail.yaml', `preset: topstep\n${DAILY_LOSS}`);
  const report = await json(EXAMPLE, '-c', config);
  expect(report.evaluation.preset).toBe('topstep-50k');
  expect(report.notes.join()).toMatch(/taken to be a topstep-50k. --preset/);
  expect(report.rules.find(({ rule }) => rule === 'daily_realized_loss').description).toContain('$500');
  expect((await json(EXAMPLE, '-c', config, '--account', 'PRAC-1')).evaluation).toBeNull();
});

it("judges by a plugin's preset that has no name of its own", async () => {
  const account = { stage: 'evaluation', size: 9_000, startingBalance: 9_000, maxLoss: 500, target: 500 };
  const rules = { trailing_drawdown: { maxLoss: 400, startingBalance: 9_000 } };
  saved(
    'acme.mjs',
    `export const acme = ${JSON.stringify({ description: 'Acme', asOf: '2026-11', account, rules })};`,
  );
  const config = saved('riskrail.yaml', 'plugins: [./acme.mjs]\npreset: acme\n');
  expect((await json(EXAMPLE, '-c', config)).evaluation.preset).toBe('acme');
  expect((await json(EXAMPLE, '-c', config, '--preset', 'acme')).evaluation.preset).toBe('acme');
});

it("reads a workbook, and judges it by the config's preset", async () => {
  const workbook = fileURLToPath(new URL('../../replay/test/workbooks/as-exported.xlsx', import.meta.url));
  expect(await json(workbook, '-c', saved('riskrail.yaml', 'preset: topstep-100k\n'))).toMatchObject({
    actualPnl: -1321.62,
    evaluation: { preset: 'topstep-100k', actual: { outcome: 'open', date: null } },
  });
});

it.each([
  [() => [], /Name one thing to replay/],
  [() => [EXAMPLE, '--example'], /Name one thing to replay/],
  [() => [EXAMPLE, '--preset', 'topstep-5k'], /--preset: .*topstep-50k/],
  [() => [EXAMPLE, '--daily-loss', 'lots'], /--daily-loss: /],
  [() => [EXAMPLE, '--timezone', 'EST'], /--timezone: .*ambiguous/],
  [() => [EXAMPLE, '--config', join(folder, 'none.yaml')], /no such config file/],
  [() => [join(folder, 'none.csv')], /no such file/],
  [() => [folder], /is a folder/],
  [() => [saved('orders.csv', 'Id,Status,CreatedAt\n')], /Orders export/],
  [() => [EXAMPLE, '--html', saved('mine.csv', 'keep')], /would overwrite/],
  [() => ['--journal', '11/02/2026'], /--journal: .*ambiguous/],
  [
    () => {
      truncateSync(saved('huge.csv', ''), 100_000_001);
      return [join(folder, 'huge.csv')];
    },
    /at most 100 MB/,
  ],
])('refuses bad usage %#', async (args, message) => {
  expect(await replay(...args())).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

it('reads the history from the gateway, and opens no hub', async () => {
  const clock = fakeClock('2026-11-02T15:00:00Z');
  const simulator = await startSimulator({ clock, accounts: [{ id: 101 }, { id: 102 }] });
  onTestFinished(() => simulator.stop());
  vi.stubEnv('PROJECT_X_USERNAME', simulator.userName);
  vi.stubEnv('PROJECT_X_API_KEY', simulator.apiKey);
  for (const exitPrice of [20_850, 20_900]) {
    simulator.trader.buy(101, MNQ, 2);
    clock.jump(60_000);
    simulator.venue.setPrice(MNQ, exitPrice);
    simulator.trader.close(101, MNQ);
    clock.jump(60_000);
  }
  const { apiUrl, userHubUrl, marketHubUrl } = simulator;
  const gateway = JSON.stringify({ api_url: apiUrl, user_hub_url: userHubUrl, market_hub_url: marketHubUrl });
  const args = ['--from', '2026-11-02', '-c', saved('riskrail.yaml', `gateway: ${gateway}\n${DAILY_LOSS}`)];

  expect(await replay(...args)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/--account.*101.*102/),
  });
  expect(await json(...args, '--account', '101')).toMatchObject({
    actualPnl: simulator.venue.realizedPnl(101),
    guardedPnl: -602.44,
  });
  expect(new Set(simulator.requests().map(({ call }) => call))).toEqual(
    new Set(['Auth/loginKey', 'Account/search', 'Trade/search']),
  );
});

it('says why a live account was closed, and what another config would have done', async () => {
  const clock = shiftedClock('2026-11-02T15:00:00Z');
  const simulator = await startSimulator({ clock });
  onTestFinished(() => simulator.stop());
  const dataDir = join(folder, '.riskrail');
  const journal = openJournal({ dataDir, logger: silentLogger });
  const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl, trader, venue } = simulator;
  const broker = projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl, clock });
  const manager = createRiskManager({
    broker,
    clock,
    rules: [dailyUnrealizedLoss({ limit: 300 })],
    monitor: journal,
  });
  onTestFinished(() => manager.stop());
  const live = [];
  manager.on('*', (event) => live.push(event));
  const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });
  const quoteUntil = (price, type) =>
    until(() => {
      venue.setPrice(MNQ, price);
      expect(live.map((event) => event.type)).toContain(type);
    });

  await manager.start();
  trader.buy(101, MNQ, 2);
  await quoteUntil(20_935, 'rule.warning');
  await quoteUntil(20_920, 'enforcement.completed');
  await manager.stop();
  await journal.close();

  const [date] = await journalDates(dataDir);
  const exact = await json('--journal', date, '--data-dir', dataDir);
  const decisions = (events) => events.filter(({ type }) => /^(rule|enforcement)\./.test(type));
  expect(decisions(exact.accounts[0].timeline)).toEqual(decisions(live));
  expect(exact.notes).toEqual([]);
  expect((await replay('--journal', date, '--data-dir', dataDir)).stdout).toMatch(
    /Breach of Open loss limit.*\n +Set off by a quote.*marked at 20920 for -\$320.00.*matches what the daemon recorded/s,
  );

  const tighter = saved(
    'tighter.yaml',
    'rules:\n  daily_unrealized_loss: { limit: 200, enforcement: close_all_and_lockout }\n',
  );
  expect((await replay('--journal', date, '-c', tighter)).stdout).toMatch(
    /From here on.*ended at about -\$261.22/s,
  );
  expect(await replay('--journal', '2026-11-01', '-c', tighter)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(date),
  });
});

/** Real timers on a day when the market is open. */
function shiftedClock(start) {
  const shiftMs = Date.parse(start) - Date.now();
  return { ...systemClock, now: () => Date.now() + shiftMs };
}

it('expands a wildcard itself, as a Windows shell does not', async () => {
  const [header, ...rows] = readFileSync(EXAMPLE, 'utf8').split('\n');
  saved('trades (1).csv', [header, ...rows.slice(0, 50)].join('\n'));
  saved('trades (2).CSV', [header, ...rows.slice(40)].join('\n'));
  saved('orders.csv', 'not an export');
  const whole = await json(EXAMPLE, '--daily-loss', '500');
  expect((await json(join(folder, 'trades (*).csv'), '--daily-loss', '500')).days).toEqual(whole.days);
});
