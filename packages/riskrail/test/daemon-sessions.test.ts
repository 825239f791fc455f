import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { runCli } from '@riskrail/cli';
import { fakeClock } from '@riskrail/core';
import { loadConfig, loadCredentials, lockStoredAccount, startDaemon } from '@riskrail/daemon';
import { startSimulator } from '@riskrail/simulator';
import { afterEach, expect, test, vi } from 'vitest';
import { webService } from '../../alerts/test/receivers.js';
import { eventually, MNQ, openDesk } from './daemon-desk.js';

const DAY_MS = 86_400_000;
const limitOf = (dollars) => `rules:\n  daily_realized_loss: { limit: ${dollars} }`;

afterEach(() => vi.restoreAllMocks());

async function run(context, { folder }, clock?) {
  const path = join(folder, 'riskrail.yaml');
  const config = (await loadConfig(path))._unsafeUnwrap();
  const credentials = (await loadCredentials(path))._unsafeUnwrap();
  const daemon = (await startDaemon({ config, credentials, clock }))._unsafeUnwrap();
  context.onTestFinished(() => daemon.stop());
  const account = () => daemon.controls.status().accounts[0];
  const limit = () => Math.abs(account().rules.find(({ name }) => name === 'daily_realized_loss').limit);
  return { ...daemon, config, account, limit };
}

test("commands use the daemon's login, and reconnect takes up a key that .env has since been given", async (context) => {
  const desk = await openDesk(context);
  const { simulator, folder, trader, venue } = desk;
  trader.buy(101, MNQ, 1);
  trader.sell(101, MNQ, 1);
  await run(context, desk);
  const printed = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const command = (name, ...args) => runCli([...args, '--config', join(folder, name)]);
  const logins = () => simulator.requests('Auth/loginKey').map(({ errorCode }) => errorCode);

  const from = new Date(Date.now() - 2 * DAY_MS).toISOString().slice(0, 10);
  const replay = ['replay', '--from', from, '--account', '101', '--json'];
  expect(await command('riskrail.yaml', ...replay)).toBe(0);
  const init = ['init', '--api-url', simulator.apiUrl, '--account', '102', '--daily-loss', '300'];
  expect(await command('draft.yaml', ...init)).toBe(0);
  expect(printed.mock.calls.join('')).toContain('The accounts of this login');
  expect(logins()).toEqual([0]);

  venue.changeApiKey('the-second-key');
  const env = await readFile(join(folder, '.env'), 'utf8');
  await writeFile(join(folder, '.env'), env.replace(simulator.apiKey, 'the-second-key'));
  expect(await command('riskrail.yaml', 'reconnect')).toBe(0);
  expect(logins()).toEqual([0, 3, 0]);
  await simulator.waitForSubscription('SubscribeTrades', 101);
});

test("a looser limit and a lock wait for the gateway's next day, not this computer's", async (context) => {
  const realNow = Date.now;
  const ahead = { gateway: 0, computer: 0 };
  const simulator = await startSimulator({
    clock: { now: () => realNow() + ahead.gateway, after: () => () => {} },
  });
  context.onTestFinished(() => simulator.stop());
  const desk = await openDesk(context, { simulator, config: limitOf(500) });
  const first = await run(context, desk);
  await first.controls.lock({ account: 101 });
  const { locks } = first.account();
  await first.stop();
  await desk.saveConfig(limitOf(900));

  vi.spyOn(Date, 'now').mockImplementation(() => realNow() + ahead.computer);
  ahead.computer = DAY_MS;
  const second = await run(context, desk);
  expect([second.limit(), second.account().locks]).toEqual([500, locks]);
  await second.stop();

  Object.assign(ahead, { gateway: DAY_MS, computer: 0 });
  const third = await run(context, desk);
  await eventually(() => expect([third.limit(), third.account().locks]).toEqual([900, []]));
});

test('an offline lock ends no other, whatever the clock says', async (context) => {
  const desk = await openDesk(context, { config: limitOf(500) });
  desk.loseTheDay(101);
  const first = await run(context, desk);
  await first.stop();
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + DAY_MS);
  expect((await lockStoredAccount(first.config, { account: 101, forMs: 1_000 })).isOk()).toBe(true);
  clock.mockRestore();
  const { locks } = (await run(context, desk)).account();
  expect(locks.map(({ rule }) => rule)).toEqual(['daily_realized_loss', 'manual']);
  expect(locks[0]).toEqual(first.account().locks[0]);
});

test('the heartbeat goes on while the gateway is away at the weekend', async (context) => {
  const clock = fakeClock('2027-01-16T15:00:00Z');
  const simulator = await startSimulator({ clock });
  context.onTestFinished(() => simulator.stop());
  const { url, requests } = await webService();
  const desk = await openDesk(context, {
    simulator,
    config: `${limitOf(500)}\nheartbeat: { url: "${url}" }`,
  });
  const { controls } = await run(context, desk, clock);
  simulator.faults.networkDown();
  await eventually(async () => {
    await clock.advance(1_000);
    expect(controls.status().protection).toBe('offline');
  });
  const pings = requests.length;
  await clock.advance(60_000);
  await eventually(() => expect(requests.length).toBeGreaterThan(pings));
});
