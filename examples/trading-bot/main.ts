import { createRiskManager, dailyRealizedLoss, maxContracts, type OrderRequest, projectX } from 'riskrail';
import { startSimulator } from 'riskrail/simulator';

// This bot trades badly on purpose, so it only ever runs against the simulator.
const simulator = await startSimulator();
const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl } = simulator;

// The bot and the manager share one client: one token, one rate budget, one socket per hub.
const client = projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl });
const manager = createRiskManager({
  broker: client,
  accounts: [101],
  rules: [maxContracts({ limit: 3 }), dailyRealizedLoss({ limit: -200 })],
});

const started = await manager.start();
if (started.isErr()) throw new Error(started.error.message);
const front = await client.rest.contracts.front('MNQ');
if (front.isErr()) throw new Error(front.error.message);

const { contractId } = front.value;
const buyOne: OrderRequest = { accountId: 101, contractId, side: 'buy', type: 'market', size: 1 };

async function send(order: OrderRequest): Promise<void> {
  const placed = await manager.placeOrder(order);
  const outcome = placed.isOk() ? 'sent' : `refused (${placed.error.rule}: ${placed.error.reason})`;
  console.log(`  ${order.side} ${order.size}: ${outcome}`);
}

console.log('Five signals fire at once, under a limit of 3 contracts.');
const filled = new Promise<void>((resolve) => {
  manager.on('*', (event) => 'position' in event && event.position.size === 3 && resolve());
});
await Promise.all(Array.from({ length: 5 }, () => send(buyOne)));
await filled;

console.log('The market drops 50 points, and the bot gets out.');
simulator.venue.setPrice(contractId, simulator.venue.prices(contractId).last - 50);
const locked = new Promise((resolve) => manager.once('lock.started', resolve));
await send({ ...buyOne, side: 'sell', size: 3 });
await locked;

console.log('It tries to win the loss back.');
await send(buyOne);

await manager.stop();
await client.close();
await simulator.stop();
