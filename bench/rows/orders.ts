import assert from 'node:assert/strict';
import type { OrderRequest } from '@riskrail/core';
import { figure, interleaved, note, perSecond } from '../figures.js';
import { openDesk } from '../in-process/desk.js';
import { ACCOUNT_ID, LIMITS, MNQ } from '../scenario.js';

const CHECKS = 50_000;
const ROUNDS = 5;

function entryOf(size: number): OrderRequest {
  return { accountId: ACCOUNT_ID, contractId: MNQ, side: 'buy', type: 'market', size };
}

/** Each order is an entry that passes, so no check ends early. */
export async function run(): Promise<void> {
  const { manager, stop } = await openDesk();
  function checkMany(): void {
    for (let index = 0; index < CHECKS; index++) assert(manager.checkOrder(entryOf(1 + (index % 4))).isOk());
  }
  const { rate } = await interleaved(ROUNDS, { rate: () => perSecond(CHECKS, checkMany) });
  const tooLarge = manager.checkOrder(entryOf(LIMITS.mnqContracts));
  assert.equal(tooLarge._unsafeUnwrapErr().rule, 'max_contracts_per_instrument');
  await stop();

  note('One checkOrder', `${figure(1e6 / rate)} µs`);
}
