import { once } from 'node:events';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSimulator } from '@riskrail/simulator';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig, openExamination, readHistory, readStoredStatus, startDaemon } from '../src/index.js';

const KEY = 'a-key-for-the-scalper';

async function folderWithBots(port) {
  const simulator = await startSimulator();
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-bots-'));
  onTestFinished(async () => {
    await simulator.stop();
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  const { apiUrl, userHubUrl, marketHubUrl, userName, apiKey } = simulator;
  const file = {
    rules: { max_contracts: { limit: 3 } },
    gateway: { apiUrl, userHubUrl, marketHubUrl },
    dashboard: { port: 0 },
    log_level: 'debug',
    bot_gateway: { port, keys: [{ name: 'scalper', key: KEY }] },
  };
  await writeFile(join(folder, 'riskrail.yaml'), JSON.stringify(file));
  const config = (await loadConfig(join(folder, 'riskrail.yaml')))._unsafeUnwrap();
  const credentials = { userName, apiKey };
  const reports = [];
  async function start() {
    const started = await startDaemon({ config, credentials, onReport: (report) => reports.push(report) });
    const daemon = started._unsafeUnwrap();
    onTestFinished(() => daemon.stop());
    await vi.waitFor(() => expect(daemon.controls.status().protection).toBe('full'), { timeout: 60_000 });
    return daemon;
  }
  return { config, credentials, reports, start };
}

const portCheckIn = (checks) => checks.find(({ name }) => name === 'Bot gateway');

it('serves bots while it runs, names their key in the audit trail, and stores no secret', async () => {
  const { config, credentials, reports, start } = await folderWithBots(0);
  const daemon = await start();
  const { botGateway: urls } = daemon.controls.status();
  for (const url of Object.values(urls)) expect(reports.map(({ message }) => message).join()).toContain(url);
  expect(portCheckIn(await daemon.controls.doctor())).toMatchObject({ outcome: 'ok' });

  async function call(name, body, token) {
    const request = {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify(body),
    };
    return (await fetch(`${urls.apiUrl}/api/${name}`, request)).json();
  }
  const { token } = await call('Auth/loginKey', { userName: 'anyone', apiKey: KEY });
  const order = { accountId: 101, contractId: 'CON.F.US.MNQ.H27', type: 2, side: 0, size: 2 };
  const codes = [await call('Order/place', order, token), await call('Order/place', order, token)];
  expect(codes.map(({ errorCode }) => errorCode)).toEqual([0, 4]);
  expect(daemon.controls.status().bots).toMatchObject([{ name: 'scalper', orders: 1, refusals: 1 }]);

  await daemon.stop();
  await expect(call('Auth/validate', {}, token)).rejects.toThrow();
  expect((await readStoredStatus(config))._unsafeUnwrap().botGateway).toBe(null);
  const history = await readHistory(config, { types: ['order.sent', 'order.refused'], limit: 10 });
  expect(history._unsafeUnwrap().map(({ by }) => by)).toEqual(['scalper', 'scalper']);
  const entries = await readdir(config.dataDir, { recursive: true, withFileTypes: true });
  for (const { parentPath, name } of entries.filter((entry) => entry.isFile())) {
    const stored = await readFile(join(parentPath, name), 'latin1');
    expect(
      [KEY, token, credentials.apiKey].filter((secret) => stored.includes(secret)),
      name,
    ).toEqual([]);
  }
});

it('guards on and alerts when the port is taken, as the doctor foresees', async () => {
  const squatter = createServer().listen(0, '127.0.0.1');
  await once(squatter, 'listening');
  onTestFinished(() => void squatter.close());
  const { config, credentials, reports, start } = await folderWithBots(squatter.address().port);
  const examination = (await openExamination(config, credentials))._unsafeUnwrap();
  const taken = expect.stringContaining('another program is using it');
  expect(portCheckIn((await examination.doctor())._unsafeUnwrap())).toMatchObject({
    outcome: 'failed',
    detail: taken,
  });
  await examination.close();

  const { controls } = await start();
  expect(controls.status().botGateway).toBe(null);
  expect(reports.filter(({ severity }) => severity === 'critical')).toMatchObject([{ message: taken }]);
  await once(squatter.close(), 'close');
  expect(portCheckIn(await controls.doctor())).toMatchObject({
    outcome: 'failed',
    detail: expect.stringContaining('Restart'),
  });
});
