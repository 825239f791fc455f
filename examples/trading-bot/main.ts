import {
  type AccountStatus,
  createRiskManager,
  dailyRealizedLoss,
  maxContracts,
  projectX,
  riskAtStop,
} from 'riskrail';
import { startSimulator } from 'riskrail/simulator';

// This bot makes mistakes on purpose, so it only ever runs against the simulator.
const simulator = await startSimulator({ accounts: [{ id: 101, autoBrackets: true }] });
const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl } = simulator;

// The bot and the manager share one client: one token, one rate budget, one socket per hub.
const client = projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl });
const manager = createRiskManager({
  broker: client,
  rules: [
    maxContracts({ limit: 5 }),
    dailyRealizedLoss({ limit: -500 }),
    riskAtStop({ maxPerTrade: 200, withinRoom: true }),
  ],
});
manager.on('order.refused', ({ rule, reason }) => console.log(`  Refused by ${rule}: ${reason}`));

const started = await manager.start();
if (started.isErr()) throw new Error(started.error.message);
const front = await client.rest.contracts.front('MNQ');
if (front.isErr()) throw new Error(front.error.message);
const market = { accountId: 101, contractId: front.value.contractId };

/** Resolves with the account's status once it meets the condition. */
function until(condition: (account: AccountStatus) => boolean): Promise<AccountStatus> {
  return new Promise((resolve) => {
    const look = (): void => {
      const [account] = manager.status().accounts;
      if (!account || !condition(account)) return;
      stopLooking();
      resolve(account);
    };
    const stopLooking = manager.on('*', look);
    look();
  });
}

// 1. Size the trade by its stop, and enter with a bracket.
const entry = { ...market, side: 'buy', type: 'market', stopLossTicks: 100, takeProfitTicks: 400 } as const;
const size = manager.maxSize(entry);
console.log(`A stop of 100 ticks allows ${size} contracts.`);
const placed = await manager.placeOrder({ ...entry, size });
if (placed.isErr()) throw new Error(placed.error.message);

const held = await until((account) => Boolean(account.riskAtStop));
const [position] = held.positions;
const stop = held.orders.find(({ type }) => type === 'stop');
if (!position || !stop) throw new Error('The bracket has no stop.');
console.log(`Long ${position.size}, risking $${held.riskAtStop}.`);

console.log('The signal fires again, and the bot tries to give the trade more room.');
await manager.placeOrder({ ...entry, size: 1 });
await manager.modifyOrder({ accountId: 101, orderId: stop.id, stopPrice: position.averagePrice - 50 });

// 2. Move the stop as the market moves.
simulator.venue.setPrice(market.contractId, position.averagePrice + 30);
const moved = await manager.modifyOrder({
  accountId: 101,
  orderId: stop.id,
  stopPrice: position.averagePrice,
});
console.log(moved.isOk() ? 'Up 30 points: the stop is at breakeven.' : moved.error.message);

// 3. Get out. The stop and the target go with the position.
await manager.closePosition(market);
await until(({ positions, orders }) => positions.length === 0 && orders.length === 0);
console.log('Flat, with no order left.');

await manager.stop();
await client.close();
await simulator.stop();
