import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { verifyPassphrase } from '@riskrail/daemon';
import { startSimulator } from '@riskrail/simulator';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { browserPath } from '../../dashboard/test/browser.js';
import { inspect } from '../../dashboard/test/inspect.js';
import { runCli } from '../src/program.js';
import { installService } from '../src/service/service.js';
import { draftFrom, reviewOf } from '../src/setup/answers.js';

// The real one would register a service on the computer that runs the tests.
vi.mock('../src/service/service.js', async () => {
  const { ok } = await import('neverthrow');
  return { installService: vi.fn(async () => ok({ message: 'Riskrail now starts when you log in.' })) };
});

// The real one writes past `process.stdout`.
vi.mock('../src/terminal/patient-output.js', () => ({
  PatientOutput: class {
    print = (line) => process.stdout.write(`${line}\n`);
    drain = async () => {};
  },
}));

const ctrlC = vi.hoisted(() => new AbortController());
vi.mock('../src/terminal/interruption.js', async (original) => ({
  ...(await original()),
  interruption: () => ctrlC.signal,
}));

const MNQ = 'CON.F.US.MNQ.H27';
const ACCOUNTS = [
  { id: 101, name: '50KTC-V2-1' },
  { id: 201, name: 'EXPRESS-V2-1', balance: 0 },
  // It has no trading hours, so it can trade whenever this runs.
  { id: 301, name: 'PRAC-V2-1' },
];

async function emptyFolder() {
  const simulator = await startSimulator({ accounts: ACCOUNTS });
  const folder = mkdtempSync(join(tmpdir(), 'riskrail-setup-'));
  const terminal = { output: '' };
  const collect = (text, ...rest) => {
    terminal.output += text;
    rest.find((each) => typeof each === 'function')?.();
    return true;
  };
  vi.spyOn(process.stdout, 'write').mockImplementation(collect);
  vi.spyOn(process.stderr, 'write').mockImplementation(collect);
  onTestFinished(async () => {
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
    await simulator.stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  const path = join(folder, 'riskrail.yaml');
  return { simulator, folder, path, terminal, riskrail: (...args) => runCli([...args, '--config', path]) };
}

const eventually = (read) => expect.poll(read, { timeout: 60_000 });

it('gives the same config as init for the same answers', async () => {
  const { simulator, path, riskrail } = await emptyFolder();
  vi.stubEnv('PROJECT_X_USERNAME', simulator.userName);
  vi.stubEnv('PROJECT_X_API_KEY', simulator.apiKey);
  const stdin = Object.assign(new PassThrough(), { isTTY: true });
  stdin.end(['all', '', '100k', '', '$400', '3', 'no', ''].join('\n'));
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(stdin);
  const { apiUrl, userHubUrl, marketHubUrl } = simulator;
  expect(await riskrail('init', '--api-url', apiUrl)).toBe(0);

  const edits = Object.entries({
    'overrides.201.preset': 'topstep-100k-xfa',
    'rules.daily_realized_loss.limit': '$400',
    'rules.max_contracts.limit': '3',
    mode: 'observe',
  }).map(([keys, value]) => ({ path: keys.split('.'), value }));
  const accounts = ACCOUNTS.map((account) => ({ ...account, calledFor: [] }));
  const draft = draftFrom({ edits }, accounts, path, { apiUrl, userHubUrl, marketHubUrl });
  expect(draft._unsafeUnwrap().text).toBe(readFileSync(path, 'utf8'));
  expect(draftFrom({ edits: [] }, accounts, path, {})._unsafeUnwrapErr().message).toContain(
    'PRAC-V2-1 has no preset',
  );
});

it("warns of a limit that is looser than the preset's", () => {
  const accounts = [{ ...ACCOUNTS[0], calledFor: ['topstep-50k'] }];
  const review = (value) => {
    const edits = [{ path: ['rules', 'daily_realized_loss', 'limit'], value }];
    return reviewOf(draftFrom({ edits }, accounts, 'riskrail.yaml', {})._unsafeUnwrap(), accounts);
  };
  expect(review('900')).toEqual({
    backstops: [{ name: '50KTC-V2-1', limit: 900, backstop: 990 }],
    warnings: [],
  });
  expect(review('901').warnings).toEqual([expect.stringContaining("901 is looser than the preset's 900")]);
});

it.skipIf(!browserPath)(
  'goes from an empty folder to guarded accounts by keyboard, and on to the settings',
  { timeout: 600_000 },
  async () => {
    const { simulator, folder, path, terminal, riskrail } = await emptyFolder();
    const topics = [];
    const phone = createServer((request, response) => response.end(String(topics.push(request.url))));
    await once(phone.listen(0, '127.0.0.1'), 'listening');
    const phoneUrl = `http://127.0.0.1:${phone.address().port}/secret-topic`;
    const browser = await chromium.launch({ executablePath: browserPath });
    const ended = riskrail('setup', '--no-open', '--api-url', simulator.apiUrl);
    onTestFinished(async () => {
      ctrlC.abort();
      await Promise.all([ended, browser.close()]);
      phone.close();
    });
    const page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    const shows = (locator, text) => eventually(() => locator.innerText()).toMatch(text);
    const main = page.getByRole('main');
    const linkAfter = (title) => new RegExp(`${title}: (\\S+)`).exec(terminal.output)?.[1];
    /** Names of keys are pressed, and anything else is typed. */
    async function keys(...inputs) {
      for (const input of inputs) {
        if (/^(?:Tab|Enter|Space|ArrowDown|ControlOrMeta\+a)$/.test(input)) await page.keyboard.press(input);
        else await page.keyboard.insertText(input);
      }
    }

    await eventually(() => linkAfter('Setup')).toBeDefined();
    await page.goto(linkAfter('Setup'));
    await shows(main, 'Your TopstepX login');
    await keys('Tab', simulator.userName, 'Tab', 'a wrong key', 'Enter');
    await shows(page.getByRole('alert'), /key/i);
    expect(readdirSync(folder)).toEqual([]);
    await inspect(page, '1 login', ['desktop light']);
    await keys('ControlOrMeta+a', simulator.apiKey, 'Enter');

    await shows(main, /50K Trading Combine.*Floor \$48,000.*Floor -\$2,000.*only your own limits/s);
    await keys('Tab', 'Tab', 'Main', 'Enter');
    // The size is missing, so the browser goes to it.
    await keys('ArrowDown', 'ArrowDown');
    await shows(main, 'Floor -$3,000');
    await inspect(page, '2 accounts', ['phone dark']);
    await keys('Tab', 'Tab', 'Tab', 'Sandbox', 'Enter');

    await shows(main, 'Your own limits');
    await keys('Tab', '1.000', 'Enter');
    await shows(page.getByRole('alert'), /Daily loss limit, limit.*ambiguous/);
    await inspect(page, '3 limits', ['desktop dark']);
    await keys('ControlOrMeta+a', '500', 'Enter');

    await shows(main, 'Alerts and passphrase');
    await keys('Tab', 'Space', 'Tab');
    expect(await page.getByLabel('Address', { exact: true }).inputValue()).toMatch(
      /^https:\/\/ntfy.sh\/riskrail-\w{20}$/,
    );
    await page.getByLabel('Address', { exact: true }).fill(phoneUrl);
    await keys('Tab', 'Enter');
    await shows(main, 'It should be on your phone');
    expect(topics).toHaveLength(1);
    await inspect(page, '4 alerts', ['desktop light']);
    await keys('Tab', 'open sesame', 'Tab', 'open sesame', 'Enter');

    await shows(main, /Start guarding.*Main\s+\$500\s+\$550/s);
    await inspect(page, '5 start', ['phone light']);
    expect(existsSync(path)).toBe(false);
    await keys('Tab', 'Tab', 'Tab', 'Enter');
    await shows(main, /Riskrail is guarding.*starts when you log in/s);
    expect(installService).toHaveBeenCalledExactlyOnceWith(path);
    expect((await verifyPassphrase(join(folder, '.riskrail'), 'open sesame')).isOk()).toBe(true);
    expect(readFileSync(join(folder, '.env'), 'utf8')).toContain(simulator.apiKey);
    await keys('Tab', 'Enter');

    const overview = page.getByRole('region', { name: 'Accounts' });
    await simulator.waitForSubscription('SubscribeTrades', 301);
    simulator.trader.buy(301, MNQ, 3);
    await shows(overview, /Main.*EXPRESS-V2-1.*Sandbox\s+OK to trade.*Long 3 MNQ/s);
    await inspect(page, '6 dashboard');

    const dashboardUrl = page.url();
    const stranger = await browser.newPage();
    await stranger.goto(`${dashboardUrl}settings`);
    await shows(stranger.getByRole('main'), /^Editing needs a one-time link/);
    await stranger.close();

    expect(await riskrail('open', '--no-open')).toBe(0);
    await page.goto(linkAfter('Settings'));
    const before = readFileSync(path, 'utf8');
    async function setRule(title, label, value) {
      await page.locator('summary').getByText(title, { exact: true }).locator('..').press('Enter');
      await page.getByRole('group', { name: title }).getByLabel(label, { exact: true }).first().fill(value);
    }
    await setRule('Daily loss limit', 'Limit', '700');
    await setRule('Contract limit', 'Limit', '1');
    await setRule('Weekly loss limit', 'Limit', '1500');
    await inspect(page, '7 settings');
    await keys('Enter');
    await shows(
      page.getByRole('dialog'),
      /Applies now\s+Weekly loss limit turned on.*Would close or lock something.*Contract limit turned on \(Sandbox\).*next trading day\s+Daily loss limit: limit from 500 to 700/s,
    );
    await inspect(page, '8 review', ['desktop light']);
    expect(readFileSync(path, 'utf8')).toBe(before);
    await keys('Tab', 'Enter');
    await shows(page.getByRole('dialog'), 'Apply the rest now?');
    const after = readFileSync(path, 'utf8');
    expect(after).toContain('daily_realized_loss: { limit: 700 } # end the day');
    expect(after.match(/#.*/g)).toEqual(before.match(/#.*/g));
    const practice = async () =>
      (await (await fetch(`${dashboardUrl}api/status`)).json()).accounts.find(({ id }) => id === 301);
    expect((await practice()).positions[0].size).toBe(3);
    await keys('Tab', 'Enter');
    await eventually(async () => (await practice()).positions[0].size).toBe(1);
    expect((await practice()).rules.find(({ name }) => name === 'daily_realized_loss').limit).toBe(500);
    for (const secret of [simulator.apiKey, 'secret-topic']) {
      expect(after + terminal.output + (await page.content())).not.toContain(secret);
    }

    expect(await riskrail('flatten', '--all')).toBe(0);
    expect(terminal.output).toMatch(/Flat: Main \(101\).*Flat: Sandbox \(301\)/s);
    expect(await riskrail('lock', 'sandbox', '--for', '5m')).toBe(0);
    expect(await riskrail('lock', '101', '--all', '--today')).toBe(2);
    ctrlC.abort();
    expect(await ended).toBe(0);

    terminal.output = '';
    simulator.trader.buy(101, MNQ, 1);
    simulator.trader.buy(301, MNQ, 1);
    expect(await riskrail('flatten', '--all')).toBe(0);
    expect(await riskrail('lock', '--all', '--for', '1h')).toBe(0);
    expect(terminal.output.match(/^(?:Flat:|Locked) \S+/gm)).toEqual(
      ['Flat:', 'Locked'].flatMap((verb) =>
        ['Main', 'EXPRESS-V2-1', 'Sandbox'].map((name) => `${verb} ${name}`),
      ),
    );
    expect(faults).toEqual([]);
  },
);
