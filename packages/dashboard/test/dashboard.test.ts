import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { browserPath } from './browser.js';
import { accountStatus, lossRule, NOW, serve } from './stand-in.js';

const LOCK = {
  rule: 'daily_realized_loss',
  kind: 'lockout',
  symbol: null,
  since: new Date(NOW).toISOString(),
  until: new Date(NOW + 30 * 60_000).toISOString(),
  reason: 'Lost $520 against a limit of $500',
};

const POSITION = {
  contractId: 'CON.F.US.MNQ.H27',
  symbol: 'MNQ',
  size: -3,
  averagePrice: 21000.25,
  mark: 21010,
  unrealizedPnl: -58.5,
  stops: [{ price: 21050, size: 2 }],
};

describe.skipIf(!browserPath)('the dashboard', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: browserPath });
  });
  afterAll(() => browser?.close());

  /** The page's timers stand still, like the server's, until a test moves them. */
  async function visit(server, options = {}) {
    const page = await browser.newPage(options);
    onTestFinished(() => page.close());
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(server.url) || faults.push(request.url()));
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(NOW);
    await page.goto(server.url);
    const region = (name) => page.getByRole('region', { name });
    const shows = (locator, text) =>
      expect.poll(() => locator.innerText(), { timeout: 20_000 }).toMatch(text);
    await region('State').waitFor();
    return { page, faults, region, shows };
  }

  it('opens on the live account, with its standing at the firm, and names the gone and the unguarded', async () => {
    const payout = { winningDays: 2, winningDaysNeeded: 5, winningDay: 150, bestDayShare: 0.4 };
    const funded = {
      id: 201,
      preset: 'topstep-50k-xfa',
      floor: 0,
      roomAboveFloor: 500,
      contractsAllowed: 2,
      payout,
    };
    const accounts = [accountStatus({ gone: true, protection: 'offline' }), accountStatus(funded)];
    const { page, faults, region, shows } = await visit(
      await serve({ status: { accounts, unguarded: [{ id: 7, name: '<b>NEW' }] } }),
    );
    await shows(
      region('With the firm'),
      /topstep-50k-xfa\s+Floor\s+\$0\s+Room above it\s+\$500\s+Contracts today\s+2.*2 of 5 days.*40%/s,
    );
    await shows(region('Accounts'), /Gone/);
    await shows(page.locator('.notices'), /Not guarded: <b>NEW \(7\)/);
    expect(faults).toEqual([]);
  });

  it('shows the risk at the stops, the room after it, and what the gate has refused', async () => {
    const account = accountStatus({ positions: [POSITION], riskAtStop: 298.5, roomAfterStops: -12 });
    const server = await serve({ status: { accounts: [account] } });
    const { region, shows } = await visit(server);
    await shows(region('Positions'), /Risk at the stops\s+\$298.50\s+Room after them\s+-\$12.00/);
    const order = { side: 'buy', size: 9, contractId: POSITION.contractId };
    const refusal = { order, by: '<b>bot', count: 3, rule: 'max_contracts', reason: 'Too many' };
    server.emit({ type: 'order.refused', severity: 'warning', ...refusal });
    await server.clock.advance(1_000);
    await shows(region('Timeline'), /Refused buy 9 MNQ from <b>bot, 3 times \(Contract limit\): Too many/);
  });

  it('lists the bots, with their orders, refusals and share of the budget', async () => {
    const budget = { used: 14, limit: 72 };
    const idle = {
      name: 'swing',
      connected: false,
      lastSeenAt: null,
      orders: 0,
      refusals: 0,
      lastRefusal: null,
      budget,
    };
    const busy = {
      ...idle,
      name: '<i>scalper',
      connected: true,
      orders: 7,
      refusals: 2,
      lastRefusal: '<b>Too large',
    };
    const server = await serve({
      status: { botGateway: { apiUrl: 'http://127.0.0.1:7421' }, bots: [busy, idle] },
    });
    const { faults, region, shows } = await visit(server);
    await shows(
      region('Bots'),
      /7421.*<i>scalper connected\s+Last refused: <b>Too large\s+7\s+2\s+14 of 72\s+swing not seen yet/s,
    );
    expect(faults).toEqual([]);
  });

  it('follows an account from trading to locked, without a reload', async () => {
    const server = await serve();
    const { page, faults, region, shows } = await visit(server);
    await shows(region('State'), /OK TO TRADE/);
    await shows(page.getByRole('banner'), /Protected.*Gateway up.*10:00:00 Chicago/s);

    const losing = { realizedPnl: -380, unrealizedPnl: -58.5, totalPnl: -438.5, rules: [lossRule(380)] };
    server.state.accounts = [accountStatus({ ...losing, positions: [POSITION] })];
    await server.clock.advance(1000);
    await shows(region('State'), /\$120\s+Daily loss: room left/);
    await shows(region('Room left'), /Daily loss\s+\$120 left\s+\$380 of \$500/);
    await shows(
      region('Positions'),
      /MNQ short 3\s+21,000.25\s+21,010.00\s+2 at 21,050.00\s+1 with no stop\s+-\$58.50/,
    );
    const levelOf = async (selector, attribute) =>
      Number(await page.locator(selector).getAttribute(attribute));
    const [zero, limit] = [await levelOf('.zero line', 'y1'), await levelOf('.limit line', 'y1')];
    expect(((await levelOf('.chart circle', 'cy')) - zero) / (limit - zero)).toBeCloseTo(438.5 / 500);

    server.state.accounts = [accountStatus({ locks: [LOCK] })];
    server.emit({ type: 'pattern.detected', pattern: 'revenge', message: 'Back in 4 s after a loss' });
    server.emit({ type: 'position.closed', position: POSITION, previousSize: -3 });
    server.emit({ type: 'advisor.alert', advisor: 'Coach', message: 'Take a walk' });
    await server.clock.advance(200);
    await shows(region('State'), /LOCKED\s+Lost \$520 against a limit of \$500\s+29:59\s+until 10:30/);
    await shows(region('Timeline'), /Take a walk.*Back in 4 s after a loss/s);
    expect(await region('Timeline').innerText()).not.toContain('Closed short');
    await page.getByLabel('Trades').press('Space');
    await shows(region('Timeline'), 'Closed short 3 MNQ');
    await server.clock.advance(1000);
    await shows(page.getByRole('timer'), '29:58');
    expect(faults).toEqual([]);
  });

  it('has a row for each account, turns amber near a limit, and locks all that are in play', async () => {
    const accounts = [
      accountStatus({ id: 100, name: 'FAILED', canTrade: false }),
      accountStatus({ nickname: 'Main', totalPnl: -374, rules: [lossRule(374)] }),
      accountStatus({ id: 102, name: 'B', totalPnl: -375, rules: [lossRule(375)], positions: [POSITION] }),
    ];
    const server = await serve({ status: { accounts } });
    const { page, region, shows } = await visit(server);
    await shows(
      region('Accounts'),
      /-\$749.*Main\s+OK to trade\s+-\$374.00\s+\$126 left Daily loss\s+Flat\s+B\s+Near a limit.*Short 3 MNQ\s+FAILED/s,
    );
    expect(await page.getByText('Near a limit').getAttribute('data-tone')).toBe('warn');
    await page.getByRole('button', { name: 'Lock all' }).press('Enter');
    await page.getByRole('button', { name: 'Lock now' }).press('Enter');
    await shows(region('Accounts').getByRole('status'), 'Did lock.');
    expect(server.calls).toEqual([101, 102].map((account) => ['lock', { account, forMs: 1_800_000 }]));
  });

  it('gives a notice and a sound from a hidden tab, for news alone', async () => {
    const server = await serve({ status: { accounts: [accountStatus({ nickname: 'Main' })] } });
    const warning = { type: 'rule.warning', severity: 'warning', rule: 'daily_realized_loss' };
    server.emit({ ...warning, reason: 'Old news' });
    const { page, faults } = await visit(server);
    await page.evaluate(() => {
      Object.assign(window, { said: [], beeps: 0 });
      window.Notification = class {
        static permission = 'granted';
        static requestPermission = async () => 'granted';
        constructor(_title, { body }) {
          window.said.push(body);
        }
      };
      OscillatorNode.prototype.start = () => window.beeps++;
      OscillatorNode.prototype.stop = () => {};
    });
    await page.getByLabel('Desktop notice').press('Space');
    await page.getByLabel('Sound').press('Space');
    const poll = (read) => expect.poll(() => page.evaluate(read), { timeout: 20_000 });
    await poll(async () => (await navigator.locks.query()).held.length).toBe(1);
    await page.evaluate(() => {
      Object.defineProperty(document, 'hidden', { value: true });
      document.dispatchEvent(new Event('visibilitychange'));
    });
    server.emit({ ...warning, reason: 'Lost $400' });
    await server.clock.advance(1000);
    await poll(() => [window.said, window.beeps]).toEqual([
      ['Main: Warning from Daily loss limit: Lost $400.'],
      2,
    ]);
    expect(faults).toEqual([]);
  });

  it('never says OK TO TRADE of an account that is not guarded', async () => {
    const server = await serve();
    const { region, shows } = await visit(server);
    for (const [changes, expected] of [
      [{ protection: 'offline', protectionReasons: ['No gateway'] }, /NOT PROTECTED.*No gateway/s],
      [{ canTrade: false }, /TRADING OFF/],
      [{ rules: [lossRule(0, { mode: 'observe' })] }, /OBSERVING ONLY/],
      [{ locks: [{ ...LOCK, kind: 'cooldown' }] }, /COOLING DOWN/],
      [{ locks: [LOCK, { ...LOCK, until: null }] }, /LOCKED.*No set end/s],
      [{ locks: [{ ...LOCK, symbol: 'MNQ' }] }, /Except MNQ.*MNQ is locked for 29:5/s],
    ]) {
      server.state.accounts = [accountStatus(changes)];
      await server.clock.advance(1000);
      await shows(region('State'), expected);
    }
  });

  it('locks and flattens by keyboard, only once confirmed, and shows a refusal', async () => {
    const server = await serve();
    const { page, shows } = await visit(server);
    const dialog = page.getByRole('dialog');
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };

    await press('Tab', 'Tab', 'Tab', 'Tab', 'Enter');
    await shows(dialog, /Flatten 50KTC-101\?/);
    await press('Enter');
    await page.locator('dialog').waitFor({ state: 'detached' });
    expect(server.calls).toEqual([]);

    await press('Enter', 'Tab', 'Enter');
    await shows(page.locator('.toast'), 'Did flatten.');
    await page.locator('dialog').waitFor({ state: 'detached' });
    await press('Shift+Tab', 'Enter', 'Shift+Tab', 'ArrowDown', 'Tab', 'Tab', 'Enter');
    await shows(page.locator('.toast'), 'Did lock.');
    await page.locator('dialog').waitFor({ state: 'detached' });
    expect(server.calls).toEqual([
      ['flatten', 101],
      ['lock', { account: 101, forMs: 3_600_000 }],
    ]);

    server.refuse('lock', 'not_guarding', 'Still starting.');
    await press('Enter', 'Tab', 'Enter');
    await shows(dialog.getByRole('alert'), 'Still starting.');
  });

  it('says loudly when the daemon falls silent or stops, and works again with the next one', async () => {
    const first = await serve();
    const { page, region, shows } = await visit(first);
    const banner = page.getByRole('alert');
    await page.clock.runFor(5000);
    await shows(banner, /not answering.*Last heard at 10:00:00/s);
    await shows(region('State'), /UNKNOWN/);
    expect(await page.getByRole('button', { name: 'Flatten' }).isDisabled()).toBe(true);
    await page.clock.runFor(1000);
    await banner.waitFor({ state: 'detached' });

    await first.close();
    await banner.waitFor();
    const second = await serve({ port: first.port });
    await page.clock.runFor(1000);
    await page.getByRole('button', { name: 'Flatten' }).press('Enter');
    await page.getByRole('button', { name: 'Flatten now' }).press('Enter');
    await shows(page.locator('.toast'), 'Did flatten.');
    expect(second.calls).toEqual([['flatten', 101]]);
  });

  it('fits twenty accounts and awkward text in 360 px, as text, in both themes', async () => {
    const markup = `<img src=x onerror=alert(1)>${'W'.repeat(80)}`;
    const accounts = Array.from({ length: 20 }, (_, index) =>
      accountStatus({ id: index + 1, name: `${index + 1}${markup}`, locks: [LOCK], positions: [POSITION] }),
    );
    const waiting = [{ change: 'Daily loss to $900', waitsFor: 'next_trading_day', reason: 'It is looser.' }];
    const server = await serve({ status: { accounts, waiting, configError: markup } });
    server.emit({ type: 'advisor.alert', accountId: 1, advisor: 'Coach', message: markup });
    const viewport = { width: 360, height: 740 };
    const { page, faults, region, shows } = await visit(server, { viewport, colorScheme: 'dark' });

    const list = region('Accounts')
      .getByRole('row', { name: /Locked 30:00/ })
      .getByRole('button');
    expect(await list.count()).toBe(20);
    await list.last().press('Enter');
    await shows(region('State'), `20${markup}`);
    await shows(region('Timeline'), markup);
    await shows(
      page.locator('.notices'),
      /earlier rules still apply.*next trading day: Daily loss to \$900/s,
    );
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.getByLabel('This account').press('Space');
    await shows(region('Timeline'), /Nothing to report/);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe('rgb(13, 16, 21)');
    await page.getByRole('button', { name: 'Theme' }).press('Enter');
    expect(await background()).toBe('rgb(243, 244, 246)');
    expect(faults).toEqual([]);
  });
});
