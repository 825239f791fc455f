/** A gateway with a flowing market, and the daemon or the raw client at its other end. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Simulator } from '@riskrail/simulator';
import { type Child, startChild } from '../child-process.js';
import type { RawClientProcess } from '../processes/raw-client.js';
import { ACCOUNT_ID, BREACH_PRICE, calmPrice, MNQ, STOP_PRICE, until } from '../scenario.js';
import { type Exit, nextExits } from './arrivals.js';
import { clock, type GuardedLogin, startGateway, startGuard } from './guarded-login.js';
import { quoteMessage } from './quote-message.js';

const QUOTE_GAP_MS = 25;

export interface Contestant {
  readonly gateway: Simulator;
  /** Resolves once the client has caught up with this many positions. */
  holding(positions: number): Promise<void>;
  stop(): Promise<void>;
}

export function daemonContestant(gateway: Simulator, { daemon, stop }: GuardedLogin): Contestant {
  const holding = (positions: number): Promise<void> =>
    until(`the daemon to hold ${positions} positions`, () => daemon.call('holds', positions));
  return { gateway, holding, stop };
}

export async function startDaemonContestant(): Promise<Contestant> {
  const gateway = await startGateway();
  return daemonContestant(gateway, await startGuard(gateway));
}

export async function startRawContestant(): Promise<Contestant & { client: Child<RawClientProcess> }> {
  const gateway = await startGateway({ rateLimit: false });
  const client = await startChild<RawClientProcess>('raw-client');
  const { apiUrl, marketHubUrl, userName, apiKey } = gateway;
  await client.call('start', { apiUrl, marketHubUrl, userName, apiKey });
  await gateway.waitForSubscription('SubscribeContractQuotes', MNQ);
  return { gateway, client, holding: async () => {}, stop: () => client.stop().then(gateway.stop) };
}

/** Buys one MNQ and protects it with a stop. */
export async function enter({ gateway, holding }: Contestant): Promise<void> {
  await holding(0);
  for (const { id } of gateway.venue.workingOrders(ACCOUNT_ID)) gateway.trader.cancel(id);
  gateway.trader.buy(ACCOUNT_ID, MNQ, 1);
  gateway.trader.sell(ACCOUNT_ID, MNQ, 1, { type: 'stop', stopPrice: STOP_PRICE });
  await holding(1);
}

/** Sends each gateway's client 40 harmless quotes a second. */
export async function flow(gateways: readonly Simulator[], durationMs: number): Promise<void> {
  for (let index = 0; index < durationMs / QUOTE_GAP_MS; index++) {
    const message = quoteMessage(calmPrice(index), clock.now());
    for (const gateway of gateways) gateway.faults.sendRaw('market', message);
    await sleep(QUOTE_GAP_MS);
  }
}

/** Sends the breaching quote, and resolves to the exits that it drew, timed from that moment. */
export async function breach(gateway: Simulator, exitCount: number): Promise<Exit[]> {
  const message = quoteMessage(BREACH_PRICE, clock.now());
  const served = nextExits(gateway, exitCount);
  const sentMs = performance.now();
  gateway.faults.sendRaw('market', message);
  return (await served).map((exit) => ({
    ...exit,
    receivedMs: exit.receivedMs - sentMs,
    servedMs: exit.servedMs - sentMs,
  }));
}

/** Breaches the limit on the one position, and resolves to the close that it drew. */
export async function breachOne(gateway: Simulator): Promise<Exit> {
  const [close] = await breach(gateway, 1);
  assert.equal(close?.call, 'Position/closeContract');
  assert.equal(gateway.venue.positionSize(ACCOUNT_ID, MNQ), 0);
  return close;
}
