/** A bot for bundlers and other runtimes: it needs REST, both hubs, and a close. It gets the gateway's address. */
import assert from 'node:assert/strict';
import { createRiskManager, dailyUnrealizedLoss, projectX } from 'riskrail';

const [apiUrl, userName = '', apiKey = ''] = process.argv.slice(2);
const order = {
  accountId: 101,
  contractId: 'CON.F.US.MNQ.H27',
  side: 'buy',
  type: 'market',
  size: 2,
} as const;

async function main(): Promise<void> {
  const broker = projectX({ apiUrl, userName, apiKey });
  const manager = createRiskManager({ broker, rules: [dailyUnrealizedLoss({ limit: 300 })] });
  assert.ok((await manager.start()).isOk());
  const enforced = new Promise((resolve) => manager.once('enforcement.completed', resolve));
  while (manager.status().protection !== 'full') await new Promise((resolve) => setTimeout(resolve, 20));
  assert.ok((await manager.placeOrder(order)).isOk());
  await enforced;
  assert.deepEqual(manager.status().connections, { rest: 'up', user: 'up', market: 'up' });
  await manager.stop();
  console.log('guarded');
}

void main();
