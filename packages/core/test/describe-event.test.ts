import { expect, it } from 'vitest';
import { describeEvent } from '../../daemon/src/index.js';

const contractId = 'CON.F.US.ENQ.H27';
const breach = { rule: 'max_contracts', reason: 'Holding 7' };
const lock = { kind: 'cooldown', symbol: 'NQ', until: 7_500_000 };

it.for([
  ['rule.violated', { ...breach, mode: 'enforce' }, 'Breach of Contract limit: Holding 7.'],
  [
    'rule.violated',
    { ...breach, mode: 'observe' },
    'Breach of Contract limit (observing, so nothing is done): Holding 7.',
  ],
  [
    'enforcement.failed',
    { rule: 'manual', message: 'Close it by hand.' },
    'Cannot enforce your request: Close it by hand.',
  ],
  [
    'connection.lost',
    { connection: 'rest', message: 'No connection to the gateway.' },
    'No connection to the gateway.',
  ],
  ['lock.started', { ...breach, lock }, 'Cooldown in NQ for 2 h 5 min (Contract limit): Holding 7.'],
  [
    'lock.started',
    { ...breach, lock: { kind: 'lockout', symbol: null, until: null } },
    'Lockout with no set end (Contract limit): Holding 7.',
  ],
  ['lock.ended', { ...breach, lock, by: 'admin' }, 'Cooldown in NQ (Contract limit) was lifted by admin.'],
  [
    'position.updated',
    { position: { symbol: 'NQ', size: -3, averagePrice: 63_001 / 3 } },
    'Now short 3 NQ at 21000.3333333.',
  ],
  [
    'order.placed',
    { order: { contractId, side: 'sell', size: 2, type: 'trailing_stop', stopPrice: 20_990 } },
    'Order placed: sell 2 NQ trailing stop at 20990.',
  ],
  [
    'trade.executed',
    { trade: { contractId, side: 'buy', size: 1, price: 21_000, profitAndLoss: -1250 } },
    'Fill: bought 1 NQ at 21000, for -$1,250.00 before costs.',
  ],
  ['account.updated', { canTrade: false, previousCanTrade: true }, 'The gateway has switched trading off.'],
])('describes %s', ([type, fields, text]) => {
  expect(describeEvent({ type, at: 0, ...fields })).toBe(text);
});
