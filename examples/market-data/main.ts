import { setTimeout as sleep } from 'node:timers/promises';
import { projectX } from 'riskrail';
import { startSimulator } from 'riskrail/simulator';

const symbol = process.argv[2] ?? 'MNQ';
const { PROJECT_X_USERNAME: userName, PROJECT_X_API_KEY: apiKey } = process.env;
const simulator = userName && apiKey ? null : await startSimulator();

const client = projectX({
  userName: simulator?.userName ?? userName ?? '',
  apiKey: simulator?.apiKey ?? apiKey ?? '',
  apiUrl: simulator?.apiUrl,
  marketHubUrl: simulator?.marketHubUrl,
  userHubUrl: false,
});

/** Prints the market, and resolves after ten trades. */
function watch(contractId: string): Promise<void> {
  const { market } = client;
  const slowly = { intervalMs: 500 };
  market.onStatus(({ state, reason }) => console.log(`hub    ${state} ${reason ?? ''}`));
  market.onError((message) => console.error(message));
  market.onQuote(
    contractId,
    ({ bid, ask, last }) => console.log(`quote  ${bid} / ${ask}, last ${last}`),
    slowly,
  );
  market.onBook(
    contractId,
    ({ bids, asks }) => console.log(`book   ${bids.length} bids, ${asks.length} asks`),
    slowly,
  );

  let trades = 0;
  return new Promise((resolve) => {
    market.onPrint(contractId, ({ side, volume, price }) => {
      console.log(`trade  ${side} ${volume} at ${price}`);
      trades += 1;
      if (trades === 10) resolve();
    });
  });
}

const front = await client.rest.contracts.front(symbol);
if (front.isErr()) {
  console.error(front.error.message);
  process.exitCode = 1;
} else {
  const { contractId, name, tickSize, tickValue } = front.value;
  console.log(`${name} is ${contractId}. A tick of ${tickSize} is worth $${tickValue}.`);
  simulator?.venue.startRandomMarket({ contractIds: [contractId], intervalMs: 50 });
  // A market that is shut has no trades to wait for.
  await Promise.race([watch(contractId), sleep(60_000, undefined, { ref: false })]);
}

await client.close();
await simulator?.stop();
