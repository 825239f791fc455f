import { authLossGuard, createRiskManager, dailyRealizedLoss, maxContracts, projectX } from 'riskrail';
import { startSimulator } from 'riskrail/simulator';
import { sqliteStorage } from 'riskrail/sqlite';

const { PROJECT_X_USERNAME: userName, PROJECT_X_API_KEY: apiKey } = process.env;
const simulator = userName && apiKey ? null : await startSimulator();

const manager = createRiskManager({
  broker: projectX({
    userName: simulator?.userName ?? userName ?? '',
    apiKey: simulator?.apiKey ?? apiKey ?? '',
    apiUrl: simulator?.apiUrl,
    userHubUrl: simulator?.userHubUrl,
    marketHubUrl: simulator?.marketHubUrl,
  }),
  // On a real account, a lock must outlive the process.
  storage: simulator ? undefined : sqliteStorage({ path: '.riskrail/example.db' }),
  rules: [authLossGuard(), dailyRealizedLoss({ limit: -500 }), maxContracts({ limit: 5 })],
});

manager.on('rule.violated', (event) =>
  console.log(`${event.accountId} broke ${event.rule}: ${event.reason}`),
);
manager.on('enforcement.completed', (event) => console.log(`${event.accountId}: enforced ${event.rule}.`));
manager.on('enforcement.failed', (event) => console.error(`${event.accountId}: ${event.message}`));

const started = await manager.start();
if (started.isErr()) {
  console.error(started.error.message);
  process.exitCode = 1;
} else if (simulator) {
  console.log('No credentials are set, so a simulated trader buys 7 contracts.');
  simulator.trader.buy(101, 'CON.F.US.MNQ.H27', 7);
  await new Promise((resolve) => manager.once('enforcement.completed', resolve));
  console.log(`The position is now ${simulator.venue.positionSize(101, 'CON.F.US.MNQ.H27')}.`);
} else {
  console.log('Guarding every account of this login. Ctrl-C stops it.');
  await new Promise((resolve) => process.once('SIGINT', resolve));
}

await manager.stop();
await simulator?.stop();
