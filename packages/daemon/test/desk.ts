import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { startSimulator } from '@riskrail/simulator';
import { onTestFinished } from 'vitest';
import { loadConfig, startDaemon } from '../src/index.js';

/** A folder whose config leads to a simulator, and whose critical alerts go to `alerts`. */
export async function openDesk() {
  const simulator = await startSimulator();
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-desk-'));
  const alerts = [];
  const receiver = createServer(async (request, response) => {
    alerts.push(await json(request));
    response.end();
  });
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(async () => {
    receiver.close().closeAllConnections();
    await simulator.stop();
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  const { apiUrl, userHubUrl, marketHubUrl, userName, apiKey } = simulator;
  const path = join(folder, 'riskrail.yaml');

  async function saveLimit(limit) {
    const file = {
      rules: { max_contracts: { limit } },
      // Half a day away, so that no test meets the end of a trading day.
      trading_day: { reset: `${(new Date().getUTCHours() + 12) % 24}:00`, timezone: 'UTC' },
      gateway: { apiUrl, userHubUrl, marketHubUrl },
      dashboard: { port: 0 },
      alerts: [
        { type: 'webhook', url: `http://127.0.0.1:${receiver.address().port}`, min_severity: 'critical' },
      ],
    };
    await writeFile(path, JSON.stringify(file));
    return (await loadConfig(path))._unsafeUnwrap();
  }

  async function start(config) {
    const daemon = (await startDaemon({ config, credentials: { userName, apiKey } }))._unsafeUnwrap();
    onTestFinished(() => daemon.stop());
    return daemon;
  }
  return { alerts, saveLimit, start };
}
