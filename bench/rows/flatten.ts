import assert from 'node:assert/strict';
import { figure, median, note, verdict } from '../figures.js';
import type { Exit } from '../gateway/arrivals.js';
import {
  breach,
  breachOne,
  type Contestant,
  daemonContestant,
  enter,
  flow,
  startRawContestant,
} from '../gateway/contestant.js';
import { startGateway, startGuard } from '../gateway/guarded-login.js';
import { writeConfig } from '../scenario.js';

const CONTRACTS = ['MNQ', 'MES', 'M2K', 'MCLE', 'EP'].map((root) => `CON.F.US.${root}.H27`);
const REQUEST_MS = 30;
const DAEMONS = 3;
/** A flatten ends in a lockout, so each takes a new account. */
const ACCOUNT_IDS = [101, 102, 103, 104, 105];
/** The daemon counts the connections that it needs once a second. */
const CALM_MS = 1_200;

/** Resolves to the five closes and five cancels that one quote drew. */
async function flatten({ gateway, holding }: Contestant, accountId: number): Promise<Exit[]> {
  const { trader, venue } = gateway;
  for (const contractId of CONTRACTS) {
    trader.buy(accountId, contractId, 1);
    trader.buy(accountId, contractId, 1, { type: 'limit', limitPrice: venue.prices(contractId).last - 10 });
  }
  await holding(CONTRACTS.length);
  await flow([gateway], CALM_MS);
  const exits = await breach(gateway, CONTRACTS.length * 2);
  assert(venue.isFlat(accountId), 'The account is not flat');
  await holding(0);
  return exits;
}

export async function run(): Promise<void> {
  const samples = { daemon: [] as number[], raw: [] as number[] };
  const allExits: Exit[] = [];
  const raw = await startRawContestant();
  raw.gateway.faults.setLatency(REQUEST_MS);
  for (let count = 0; count < DAEMONS; count++) {
    const gateway = await startGateway({ accounts: ACCOUNT_IDS });
    gateway.faults.setLatency(REQUEST_MS);
    const login = await startGuard(gateway, writeConfig({ gateway, locksOut: true }));
    for (const accountId of ACCOUNT_IDS) {
      const exits = await flatten(daemonContestant(gateway, login), accountId);
      samples.daemon.push(Math.max(...exits.map((exit) => exit.servedMs)));
      allExits.push(...exits);
      await enter(raw);
      await flow([raw.gateway], 100);
      samples.raw.push((await breachOne(raw.gateway)).servedMs);
    }
    await login.stop();
  }
  await raw.stop();

  const summary = (ms: number[]): string =>
    `median ${figure(median(ms))} ms, worst ${figure(Math.max(...ms))} ms, of ${ms.length}`;
  note('One close by ws and node:http', summary(samples.raw));
  note('Five closes and five cancels by Riskrail', summary(samples.daemon));
  const warm = allExits.filter((exit) => exit.wasWarm);
  note('Requests that found a warm connection', `${warm.length} of ${allExits.length}`);
  verdict('Breach to the last one served', median(samples.daemon) / median(samples.raw), { atMost: 1.1 });
}
