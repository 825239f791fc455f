import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { eventually, launch, MES, MNQ, openDesk, RULES } from './daemon-desk.js';

const PASSPHRASE = { input: 'correct horse\n' };
const succeeds = (text) => ({ code: 0, stdout: expect.stringContaining(text) });
const fails = (code, text) => ({ code, stderr: expect.stringContaining(text) });

describe.concurrent('the commands', { timeout: 180_000 }, () => {
  it('tells the demo story on a Saturday, when the exchange is shut', async (context) => {
    const onSaturday = `const RealDate = Date;
      const shift = Date.parse('2027-01-09T22:59:55Z') - Date.now();
      globalThis.Date = class extends RealDate {
        constructor(...args) { super(...(args.length ? args : [RealDate.now() + shift])); }
        static now() { return RealDate.now() + shift; }
      }`;
    const nodeArgs = ['--import', `data:text/javascript,${encodeURIComponent(onSaturday)}`];
    const { code, stdout, stderr } = await launch(context, ['demo'], { nodeArgs }).ended;
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    const story = [
      'Dashboard: http://127.0.0.1',
      'Breach of Contract limit',
      'Warning from Daily loss limit',
      'Breach of Daily loss limit',
      'Lockout',
      'Opened long 3 MNQ',
      'Closed long 3 MNQ',
      'LOCKED',
      'OK TO TRADE',
      'riskrail init',
      '--html',
    ];
    expect(stdout).toMatch(new RegExp(story.join('.*'), 's'));
  });

  it('flattens, locks and unlocks through a running daemon, and lists it all', async (context) => {
    const desk = await openDesk(context);
    const { command, venue, trader } = desk;
    expect(await command(['passphrase'], PASSPHRASE)).toMatchObject(succeeds('is set'));
    await desk.run();

    trader.buy(101, MES, 1);
    trader.sell(101, MES, 1, { type: 'stop', stopPrice: 5900 });
    expect(await command(['flatten', 'sim-101'])).toMatchObject(succeeds('Flat: SIM-101'));
    expect(venue.isFlat(101)).toBe(true);

    expect(await command(['lock', '101', '--for', '30 min', '--reason', 'tilt'])).toMatchObject(
      succeeds('Locked'),
    );
    const [lock] = (await desk.account(101)).locks;
    expect(Math.round((Date.parse(lock.until) - Date.parse(lock.since)) / 1000)).toBe(30 * 60);
    expect(await command(['unlock', '101'], { input: 'a guess\n' })).toMatchObject(fails(1, 'not the admin'));
    expect((await desk.account(101)).locks).toEqual([lock]);
    expect(await command(['unlock', '101'], PASSPHRASE)).toMatchObject(succeeds('Unlocked'));
    expect((await desk.account(101)).locks).toEqual([]);

    await eventually(async () => {
      const { stdout } = await command([
        'history',
        '--json',
        '--account',
        '101',
        '--type',
        'lock',
        '--since',
        'today',
      ]);
      expect(JSON.parse(stdout)).toMatchObject([
        { type: 'lock.started', reason: 'tilt' },
        { type: 'lock.ended', by: 'admin' },
      ]);
    });
  });

  it('holds back a looser limit for the passphrase, and stays in reach while the file is broken', async (context) => {
    const desk = await openDesk(context);
    await desk.command(['passphrase'], PASSPHRASE);
    const daemon = await desk.run();
    const limit = async () =>
      (await desk.account(101)).rules.find(({ name }) => name === 'daily_realized_loss').limit;

    await desk.saveConfig(RULES.replace('-500', '-900'));
    await eventually(async () => expect((await desk.liveStatus()).waiting).not.toEqual([]));
    expect(await limit()).toBe(500);
    expect(await desk.command(['apply'], PASSPHRASE)).toMatchObject(succeeds('Applied'));
    expect(await limit()).toBe(900);

    desk.loseTheDay(101);
    await eventually(async () => expect((await desk.account(101)).realizedPnl).toBeLessThan(-600));
    await desk.saveConfig(RULES);
    await eventually(async () => expect((await desk.liveStatus()).waiting).not.toEqual([]));
    expect(await desk.command(['confirm'])).toMatchObject(succeeds('Applied'));
    expect((await desk.account(101)).locks).toHaveLength(1);

    await desk.saveConfig('rules: [');
    await eventually(async () => expect((await desk.liveStatus()).configError).not.toBeNull());
    expect(await desk.command(['status'])).toMatchObject(succeeds('The config file is not in force'));
    expect(await desk.command(['doctor'])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/FAIL +Config/),
    });

    await daemon.kill();
    await desk.saveConfig(RULES.replace('-500', '-900'));
    expect((await desk.status()).waiting).toMatchObject([{ waitsFor: 'next_trading_day' }]);
  });

  it('stores a lock and flattens with no daemon, and opens no hub to do so', async (context) => {
    const desk = await openDesk(context, { config: `${RULES}\naccounts: [101]` });
    const { command, simulator, venue, trader } = desk;
    expect(await command(['lock', '101', '--today'])).toMatchObject(succeeds('nothing is enforcing'));
    expect(await command(['passphrase'], PASSPHRASE)).toMatchObject(fails(1, 'while an account is locked'));
    expect(await command(['lock', '101', '--for', '30'])).toMatchObject(fails(2, 'no unit'));

    let mostSockets = 0;
    simulator.onRequest(() => (mostSockets = Math.max(mostSockets, simulator.connectionCount())));
    trader.buy(101, MNQ, 1);
    await desk.saveConfig('rules: { a_typo: { limit: 500 } }');
    expect(await command(['flatten', '101'])).toMatchObject(succeeds('Flat: '));
    expect({ isFlat: venue.isFlat(101), mostSockets }).toEqual({ isFlat: true, mostSockets: 0 });
    expect(await command(['history', '--rule', 'manual'])).toMatchObject(succeeds('enforcement.completed'));
    await desk.saveConfig(RULES);

    trader.buy(101, MNQ, 1);
    await desk.run();
    await venue.until(() => venue.isFlat(101));
    expect((await desk.account(101)).locks).toMatchObject([{ rule: 'manual' }]);
  });

  it('checks a login without placing anything, and records traffic that names nobody', async (context) => {
    const desk = await openDesk(context);
    const { command, simulator, venue, trader } = desk;
    venue.addAccount({ id: 7_654_321, name: '50KTC-V2-PRIVATE' });
    venue.startRandomMarket({ intervalMs: 100 });
    const alone = await command(['doctor']);
    for (const name of [
      'Login',
      'Accounts',
      'Account stream',
      'Quote stream',
      'Live quote',
      'Clock',
      'Storage',
    ]) {
      expect(alone.stdout).toMatch(new RegExp(`ok +${name}`));
    }
    expect(alone.code).toBe(0);

    await desk.run();
    const logins = simulator.requests('Auth/loginKey').length;
    const asked = desk.start(['doctor', '--record', 'traffic.jsonl', '--for', '2s']);
    await asked.prints('Asking the running daemon');
    const trading = setInterval(() => trader.buy(7_654_321, MES, 1), 250);
    const { code } = await asked.ended;
    clearInterval(trading);
    const recording = await readFile(join(desk.folder, 'traffic.jsonl'), 'utf8');
    expect(code).toBe(0);
    expect(recording).toContain('GatewayUserTrade');
    expect(recording).not.toMatch(/7654321|PRIVATE|sim-trader/);
    expect(simulator.requests('Auth/loginKey')).toHaveLength(logins);
    expect(simulator.requests(({ call }) => /place|cancel|close|modify/.test(call))).toEqual([]);
  });

  it('serves a gateway that a daemon can guard and `status --watch` can follow', async (context) => {
    const desk = await openDesk(context);
    const simulate = desk.start(['simulate', '--json']);
    await simulate.prints('\n');
    const { apiUrl, userHubUrl, marketHubUrl, accountIds } = JSON.parse(simulate.output.stdout);
    const gateway = `gateway: { api_url: "${apiUrl}", user_hub_url: "${userHubUrl}", market_hub_url: "${marketHubUrl}" }`;
    await writeFile(join(desk.folder, 'other.yaml'), `${RULES}\ndashboard: { port: 0 }\n${gateway}\n`);

    const watch = desk.start(['status', '--watch', '--config', 'other.yaml']);
    await watch.prints('NOT PROTECTED');
    desk.start(['run', '--config', 'other.yaml']);
    await watch.prints('OK TO TRADE', accountIds.length);
    expect(watch.output.stdout).not.toContain('\u001b');
    watch.child.stdout.destroy();
    expect((await watch.ended).code).toBe(0);
  });
});
