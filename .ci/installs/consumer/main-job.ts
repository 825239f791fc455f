/** A user's program: a loss breaks a rule, the position is closed, and the lock outlives a restart. */
import assert from 'node:assert/strict';
import {
  createRiskManager,
  dailyRealizedLoss,
  projectX,
  sqliteStorage,
  startSimulator,
} from './from-riskrail.js';

const ACCOUNT = 101;
const MNQ = 'CON.F.US.MNQ.H27';

async function main(): Promise<void> {
  const simulator = await startSimulator();
  const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl, trader, venue } = simulator;
  // Half a day away, so that the trading day does not end meanwhile.
  const reset = `${String((new Date().getUTCHours() + 12) % 24).padStart(2, '0')}:00`;
  const newManager = (): ReturnType<typeof createRiskManager> =>
    createRiskManager({
      broker: projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl }),
      storage: sqliteStorage({ path: 'riskrail.db' }),
      rules: [dailyRealizedLoss({ limit: -500 })],
      tradingDay: { reset, timezone: 'UTC' },
    });

  const manager = newManager();
  assert.ok((await manager.start()).isOk());
  const enforced = new Promise((resolve) => manager.once('enforcement.completed', resolve));
  venue.setPrice(MNQ, 21_000);
  trader.buy(ACCOUNT, MNQ, 3);
  venue.setPrice(MNQ, 20_700);
  trader.sell(ACCOUNT, MNQ, 1);
  await enforced;
  assert.equal(venue.positionSize(ACCOUNT, MNQ), 0);
  await manager.stop();

  const restarted = newManager();
  assert.ok((await restarted.start()).isOk());
  assert.equal(restarted.status().accounts[0]?.locks[0]?.rule, 'daily_realized_loss');
  await restarted.stop();
  await simulator.stop();

  // @ts-expect-error This line would compile if the types had decayed to `any`.
  assert.throws(() => dailyRealizedLoss({ limit: true }));
  console.log('guarded');
}

void main();
