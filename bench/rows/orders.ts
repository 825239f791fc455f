import assert from 'node:assert/strict';
import type { OrderRequest } from '@riskrail/core';
import { interleaved, perSecond, verdict } from '../figures.js';
import { openDesk } from '../in-process/desk.js';
import { type Facts, reportRates, ruleEngines } from '../in-process/rule-engines.js';
import { ACCOUNT_ID, LIMITS, MNQ } from '../scenario.js';

const CHECKS = 200_000;
const ROUNDS = 5;
const EARLIER_ROUND_TRIPS = 10;

/** What can refuse an order. A yes or no is a fact of 1 or 0. */
const THRESHOLDS: Facts = {
  contracts: LIMITS.contracts + 1,
  mnqContracts: LIMITS.mnqContracts + 1,
  entriesThisMinute: LIMITS.entriesPerMinute + 1,
  entriesThisHour: LIMITS.entriesPerHour + 1,
  entriesThisSession: LIMITS.entriesPerSession + 1,
  dayLoss: LIMITS.dailyLoss,
  dayProfit: LIMITS.dailyProfit,
  drawdown: LIMITS.drawdown,
  isLocked: 1,
  isSymbolBlocked: 1,
  isOutsideSession: 1,
  isHedge: 1,
};

function entryAt(index: number): OrderRequest {
  return { accountId: ACCOUNT_ID, contractId: MNQ, side: 'buy', type: 'market', size: 1 + (index % 4) };
}

function factsAt(index: number): Facts {
  const contracts = 1 + entryAt(index).size;
  const entries = EARLIER_ROUND_TRIPS + 2;
  return {
    contracts,
    mnqContracts: contracts,
    entriesThisMinute: entries,
    entriesThisHour: entries,
    entriesThisSession: entries,
    dayLoss: 12.81,
    dayProfit: -12.81,
    drawdown: 12.81,
    isLocked: 0,
    isSymbolBlocked: 0,
    isOutsideSession: 0,
    isHedge: 0,
  };
}

/** Each order is an entry that passes, so no check ends early. */
export async function run(): Promise<void> {
  const desk = await openDesk({
    accountIds: [ACCOUNT_ID],
    prepare(broker) {
      for (let trips = 0; trips < EARLIER_ROUND_TRIPS; trips++) {
        broker.enter(ACCOUNT_ID);
        broker.exit(ACCOUNT_ID);
      }
      broker.enter(ACCOUNT_ID);
    },
  });
  await desk.sendQuotes(1, 1);
  const { manager } = desk;
  const engines = await ruleEngines(THRESHOLDS, factsAt);
  const rates = await interleaved(ROUNDS, {
    ...engines,
    Riskrail: () =>
      perSecond(CHECKS, () => {
        for (let index = 0; index < CHECKS; index++) assert(manager.checkOrder(entryAt(index)).isOk());
      }),
  });
  const tooLarge = manager.checkOrder({ ...entryAt(0), size: LIMITS.mnqContracts });
  assert.equal(tooLarge._unsafeUnwrapErr().rule, 'max_contracts_per_instrument');
  await desk.stop();

  verdict('checkOrder', rates.Riskrail / reportRates(rates, engines), { atLeast: 20 });
}
