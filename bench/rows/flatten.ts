import assert from 'node:assert/strict';
import type { Simulator } from '@riskrail/simulator';
import { figure, median, note, verdict } from '../figures.js';
import type { Exit } from '../gateway/arrivals.js';
import {
  breach,
  breachOne,
  daemonContestant,
  enter,
  flow,
  startRawContestant,
} from '../gateway/contestant.js';
import { startGateway, startGuard } from '../gateway/guarded-login.js';
import { ACCOUNT_ID, writeConfig } from '../scenario.js';

const CONTRACTS = ['MNQ', 'MES', 'M2K', 'MCLE', 'EP'].map((root) => `CON.F.US.${root}.H27`);
const REQUEST_MS = 30;
const DAEMONS = 3;
/** A flatten ends in a lockout, so each takes a new account. */
const ACCOUNT_IDS = [101, 102, 103, 104, 105];
/** The daemon counts the connections that it needs once a second. */
const DAEMON_CALM_MS = 1_200;
const RAW_CALM_MS = 100;
/** A real gateway's code is warm, so the simulator's should be. */
const WARM_UP_FLATTENS = 200;

/** Opens five positions and five limit orders, and returns the orders' ids. */
function openFive({ trader, venue }: Simulator, accountId: number): number[] {
  return CONTRACTS.map((contractId) => {
    trader.buy(accountId, contractId, 1);
    const limitPrice = venue.prices(contractId).last - 10;
    return trader.buy(accountId, contractId, 1, { type: 'limit', limitPrice }).id;
  });
}

async function flatten(gateway: Simulator, accountId: number, calmMs: number): Promise<Exit[]> {
  await flow([gateway], calmMs);
  const exits = await breach(gateway, CONTRACTS.length * 2);
  assert(gateway.venue.isFlat(accountId), 'The account is not flat');
  return exits;
}

/** The raw client is told its ten requests beforehand. What it takes is the simulator's share of the figure. */
async function flattenRaw(
  raw: Awaited<ReturnType<typeof startRawContestant>>,
  calmMs: number,
): Promise<Exit[]> {
  const accountId = ACCOUNT_ID;
  const orderIds = openFive(raw.gateway, accountId);
  await raw.client.call('arm', [
    ...CONTRACTS.map((contractId) => ['Position/closeContract', { accountId, contractId }] as const),
    ...orderIds.map((orderId) => ['Order/cancel', { accountId, orderId }] as const),
  ]);
  return flatten(raw.gateway, accountId, calmMs);
}

function lastServedMs(exits: readonly Exit[]): number {
  return Math.max(...exits.map((exit) => exit.servedMs));
}

export async function run(): Promise<void> {
  const [rawOne, rawTen] = [await startRawContestant(), await startRawContestant()];
  for (let count = 0; count < WARM_UP_FLATTENS; count++) await flattenRaw(rawTen, 0);
  for (const { gateway } of [rawOne, rawTen]) gateway.faults.setLatency(REQUEST_MS);

  const oneMs: number[] = [];
  const tenMs: number[] = [];
  const flattens: Exit[][] = [];
  for (let count = 0; count < DAEMONS; count++) {
    const gateway = await startGateway({ accounts: ACCOUNT_IDS });
    gateway.faults.setLatency(REQUEST_MS);
    const login = await startGuard(gateway, writeConfig({ gateway, locksOut: true }));
    const { holding } = daemonContestant(gateway, login);
    for (const accountId of ACCOUNT_IDS) {
      openFive(gateway, accountId);
      await holding(CONTRACTS.length);
      flattens.push(await flatten(gateway, accountId, DAEMON_CALM_MS));
      await holding(0);

      await enter(rawOne);
      await flow([rawOne.gateway], RAW_CALM_MS);
      oneMs.push((await breachOne(rawOne.gateway)).servedMs);
      tenMs.push(lastServedMs(await flattenRaw(rawTen, RAW_CALM_MS)));
    }
    await login.stop();
  }
  await Promise.all([rawOne.stop(), rawTen.stop()]);

  const summary = (ms: number[]): string =>
    `median ${figure(median(ms))} ms, worst ${figure(Math.max(...ms))} ms, of ${ms.length}`;
  const daemonMs = flattens.map(lastServedMs);
  const exits = flattens.flat();
  note('One close by ws and node:http', summary(oneMs));
  note('Five closes and five cancels by ws and node:http', summary(tenMs));
  note('Five closes and five cancels by Riskrail', summary(daemonMs));
  note(
    'The last of them received',
    summary(flattens.map((each) => Math.max(...each.map((exit) => exit.receivedMs)))),
  );
  note('Sent on a warm connection', `${exits.filter((exit) => exit.wasWarm).length} of ${exits.length}`);
  verdict('Breach to the last one served', median(daemonMs) / median(oneMs), { atMost: 1.1 });
}
