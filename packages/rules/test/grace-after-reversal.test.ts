import { describe, expect, it } from 'vitest';
import { loaded, SECOND } from '../../core/test/account.js';
import { all, MNQ } from '../../core/test/book.js';
import { noStopLossGrace } from '../src/index.js';

function heldFor(ms: number) {
  return loaded([noStopLossGrace({ gracePeriod: '3s' })])
    .trade(MNQ, 1)
    .wait(ms);
}

describe('the grace period of a reversal that no row showed', () => {
  it('starts anew when the position came back to its first side', () => {
    const account = heldFor(SECOND);
    account.book.trade(MNQ, -2, 21000);
    account.clock.jump(SECOND);
    account.book.trade(MNQ, 2, 21000);
    account.read().wait(2_999).read();
    expect(account.told('rule.violated')).toEqual([]);
    expect(account.wait(1).read().told('rule.violated')).toHaveLength(1);
  });

  it('does not run from the fill before, when a read lists the position before its trades', () => {
    const account = heldFor(2 * SECOND);
    const trades = all([...account.book.trades]);
    account.book.trade(MNQ, -2, 21000);
    account.send({ ...account.beginRead(), trades });
    account.read().wait(2_999).read();
    expect(account.told('rule.violated')).toEqual([]);
    expect(account.wait(1).read().told('rule.violated')).toHaveLength(1);
  });
});
