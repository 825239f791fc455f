/**
 * The fixture is a data folder that the daemon of commit 169e779 wrote against its simulator, with the config's path
 * shortened in one log line. Never write it again: it stands for what users have on their disks.
 *
 * That morning account 102 made $18.78. Account 101 lost $602.44 against a limit of $500, was locked, and had one more
 * entry closed.
 */
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { systemClock } from '@riskrail/core';
import { loadConfig, readHistory, readJournal, startDaemon } from '@riskrail/daemon';
import { replayJournal } from '@riskrail/replay';
import { startSimulator } from '@riskrail/simulator';
import { expect, it, onTestFinished } from 'vitest';

const FIXTURE = fileURLToPath(new URL('fixtures/data-folder-format-1', import.meta.url));
const DATE = '2027-01-12';
const LOCK = { rule: 'daily_realized_loss', since: `${DATE}T15:00:08.404Z`, until: `${DATE}T23:00:00.000Z` };

/** An hour later, with a looser limit in the config. The gateway lists no trade, so any that are known were stored. */
async function restart() {
  const offsetMs = Date.parse(`${DATE}T16:00:00Z`) - Date.now();
  const clock = { now: () => Date.now() + offsetMs, after: systemClock.after };
  const accounts = [
    { id: 101, balance: 49_396.34 },
    { id: 102, balance: 50_018.78 },
  ];
  const gateway = await startSimulator({ clock, accounts });
  onTestFinished(() => gateway.stop());

  const folder = mkdtempSync(join(tmpdir(), 'riskrail-stored-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  cpSync(FIXTURE, join(folder, '.riskrail'), { recursive: true });
  const settings = {
    rules: { daily_realized_loss: { limit: 5_000 }, max_contracts: { limit: 5 } },
    gateway: {
      api_url: gateway.apiUrl,
      user_hub_url: gateway.userHubUrl,
      market_hub_url: gateway.marketHubUrl,
    },
    dashboard: { port: 0 },
  };
  writeFileSync(join(folder, 'riskrail.yaml'), JSON.stringify(settings));

  const config = (await loadConfig(join(folder, 'riskrail.yaml')))._unsafeUnwrap();
  const credentials = { userName: gateway.userName, apiKey: gateway.apiKey };
  const daemon = (await startDaemon({ config, credentials, clock }))._unsafeUnwrap();
  onTestFinished(() => daemon.stop());
  return { gateway, config, daemon, controls: daemon.controls };
}

it('opens a data folder of format 1 whole', async () => {
  const { gateway, config, daemon, controls } = await restart();
  const { accounts, waiting } = controls.status();
  expect(accounts).toMatchObject([
    { id: 101, realizedPnl: -603.66, locks: [LOCK] },
    { id: 102, realizedPnl: 18.78, locks: [] },
  ]);
  expect(await controls.todaysTrades(101)).toHaveLength(4);
  expect(accounts[0].rules).toContainEqual(expect.objectContaining({ name: LOCK.rule, limit: 500 }));
  expect(waiting).toHaveLength(1);

  const history = (await readHistory(config, { account: 101, limit: 100 }))._unsafeUnwrap();
  expect(history.map(({ type }) => type)).toEqual([
    'rule.violated',
    'lock.started',
    'enforcement.started',
    'enforcement.completed',
  ]);

  const replayed = await replayJournal(readJournal(config.dataDir, DATE), { date: DATE });
  expect(replayed._unsafeUnwrap().accounts).toMatchObject([
    { id: 101, actualPnl: -603.66, divergedAt: null, breaches: [{ rule: LOCK.rule }] },
    { id: 102, actualPnl: 18.78, divergedAt: null, breaches: [] },
  ]);

  gateway.trader.buy(101, 'CON.F.US.MNQ.H27', 1);
  await gateway.until(() => gateway.venue.isFlat(101));
  expect((await controls.unlock({ account: 101, passphrase: 'only for this fixture' })).isOk()).toBe(true);

  await daemon.stop();
  for (const log of ['api.log', 'enforcement.log']) {
    expect(readFileSync(join(config.dataDir, log), 'utf8')).toContain(
      readFileSync(join(FIXTURE, log), 'utf8'),
    );
  }
});
