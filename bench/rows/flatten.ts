import assert from 'node:assert/strict';
import type { Simulator } from '@riskrail/simulator';
import { breach, finish, flow, type Pair, startPair } from '../gateway/contestant.js';
import type { Call } from '../processes/raw-client.js';

const CONTRACTS = ['MNQ', 'MES', 'M2K', 'MCLE', 'EP'].map((root) => `CON.F.US.${root}.H27`);
/** A flatten ends in a lockout, so each takes a new account. One login's rate limit allows about five. */
const ACCOUNTS = [101, 102, 103, 104, 105];
const PAIRS = 2;
/** The daemon counts the connections that it needs once a second, and then has to open them. */
const CALM_MS = 1_300;
/** Lets the daemon finish confirming its flatten before the raw client is timed. */
const GAP_MS = 300;

/** Opens five positions and five limit orders, and returns the ten requests that undo them. */
function openFive({ trader, venue }: Simulator, accountId: number): Call[] {
  return CONTRACTS.flatMap((contractId): Call[] => {
    trader.buy(accountId, contractId, 1);
    const limitPrice = venue.prices(contractId).last - 10;
    const order = trader.buy(accountId, contractId, 1, { type: 'limit', limitPrice });
    return [
      ['Position/closeContract', { accountId, contractId }],
      ['Order/cancel', { accountId, orderId: order.id }],
    ];
  });
}

async function flattenOnce({ raw, daemon }: Pair, accountId: number): Promise<void> {
  const both = [daemon, raw];
  for (const { gateway, ready } of both) await ready(CONTRACTS.length, openFive(gateway, accountId));
  await flow(both, CALM_MS);
  // The second finds the simulator's code warmer, so they take turns to be first.
  for (const contestant of accountId % 2 === 0 ? both : both.toReversed()) {
    await breach(contestant, CONTRACTS.length * 2, accountId);
    assert(contestant.gateway.venue.isFlat(accountId), 'An order is still working');
    await flow(both, GAP_MS);
  }
}

export async function run(): Promise<void> {
  const pairs: Pair[] = [];
  while (pairs.length < PAIRS) {
    const pair = await startPair({ accounts: ACCOUNTS, locksOut: true });
    for (const accountId of ACCOUNTS) await flattenOnce(pair, accountId);
    pairs.push(pair);
  }
  await finish(pairs, 'Breach to five closes and five cancels served', 1.1);
}
