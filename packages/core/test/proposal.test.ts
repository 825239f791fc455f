import { describe, expect, it } from 'vitest';
import { judgeProposal } from '../src/index.js';
import {
  type Account,
  atMost,
  cooldown,
  loaded,
  lockout,
  lossLimit,
  observing,
  rule,
  SECOND,
  START,
} from './account.js';
import { ES, MNQ } from './book.js';

describe('a proposed order', () => {
  function judged(account: Account, size: number, rules = account.rules) {
    const order = { accountId: 101, contractId: MNQ, side: 'buy', type: 'market', size } as const;
    const exposures = [{ contractId: MNQ, size: account.book.sizeOf(MNQ) + size }];
    return (
      judgeProposal(account.state, { order, at: account.now, exposures, entries: [order] }, rules)?.rule ??
      null
    );
  }

  it('is judged on the position that it would make', () => {
    const account = loaded([atMost(3)]);
    expect([judged(account, 3), judged(account, 4)]).toEqual([null, 'size']);
    account.trade(MNQ, 2);
    expect([judged(account, 1), judged(account, 2)]).toEqual([null, 'size']);
  });

  it('counts as an entry, after those already made', () => {
    const account = loaded().trade(MNQ, 1).wait(-SECOND);
    const second = rule('pace', ({ executions: [made, proposed] }) => {
      return (
        proposed?.opened === 2 &&
        !proposed.ours &&
        proposed.first.at >= made.lastAt &&
        proposed.first.tradeId > made.first.tradeId &&
        {}
      );
    });
    expect(judged(account, 2, [second])).toBe('pace');
  });

  it.each<[string, object, boolean]>([
    ['a flatten', { goals: [{ type: 'flat' }] }, true],
    [
      'a lock of its symbol',
      { goals: [lockout(null, { symbol: 'ES' }), cooldown(START + 2, { symbol: 'mnq' })] },
      true,
    ],
    ['a lock with no end', { goals: [lockout(null)] }, true],
    ['a breach with no goals', {}, true],
    ['a lock of another symbol', { goals: [lockout(null, { symbol: 'ES' })] }, false],
    ['a lock that is over', { goals: [lockout(START)] }, false],
    [
      'a close of another contract',
      { goals: [{ type: 'size', position: { contractId: ES }, maxSize: 0 }] },
      false,
    ],
    ['a cancel', { goals: [{ type: 'cancel', orderId: 7 }] }, false],
    ['a warning', { kind: 'warning' }, false],
  ])('meets %s', (_, verdict, isRefused) => {
    expect(judged(loaded(), 1, [rule('any', () => verdict)])).toBe(isRefused ? 'any' : null);
  });

  it('passes an observing rule and a waived breach', () => {
    const account = loaded([lossLimit]).roundTrip(-600);
    expect([judged(account, 1), judged(account, 1, [observing(lossLimit)])]).toEqual(['loss', null]);
    expect(judged(account.unlock(), 1)).toBeNull();
  });
});
