import assert from 'node:assert/strict';
import type { OrderRequest } from '@riskrail/core';
import { figure, interleaved, note, perSecond } from '../figures.js';
import { openDesk } from '../in-process/desk.js';
import { ACCOUNT_ID, everyRule, LIMITS, MNQ } from '../scenario.js';

const CHECKS = 20_000;
const ROUNDS = 5;
const ROUND_TRIPS = [10, 2_500];

const rules = {
  ...everyRule(),
  trade_frequency_limit: { limits: { per_minute: 9_000, per_hour: 9_000, per_session: 9_000 } },
  order_limits: { max_size: 100, price_band_ticks: 40, max_per_minute: 60, duplicate_within: '2s' },
  trailing_drawdown: { max_loss: 20_000, starting_balance: 50_000, trail: 'intraday' },
};

function entryOf(size: number): OrderRequest {
  return { accountId: ACCOUNT_ID, contractId: MNQ, side: 'buy', type: 'market', size, stopLossTicks: 40 };
}

/** Each order is an entry that passes, so no check ends early. */
async function microsecondsAfter(roundTrips: number): Promise<number> {
  const { manager, stop } = await openDesk({ roundTrips, rules });
  assert.equal(manager.status().accounts[0]?.tradeCount, roundTrips + 1);
  function checkMany(): void {
    for (let index = 0; index < CHECKS; index++) assert(manager.checkOrder(entryOf(1 + (index % 4))).isOk());
  }
  const { rate } = await interleaved(ROUNDS, { rate: () => perSecond(CHECKS, checkMany) });
  const tooLarge = manager.checkOrder(entryOf(LIMITS.mnqContracts));
  assert.equal(tooLarge._unsafeUnwrapErr().rule, 'max_contracts_per_instrument');
  await stop();
  return 1e6 / rate;
}

export async function run(): Promise<void> {
  for (const roundTrips of ROUND_TRIPS) {
    note(
      `One checkOrder, after ${2 * roundTrips} trades`,
      `${figure(await microsecondsAfter(roundTrips))} µs`,
    );
  }
}
