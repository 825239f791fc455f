import { describe, expect, it } from 'vitest';
import { type Account, HOUR, loaded, lockout, SECOND } from './account.js';
import { ES, MNQ } from './book.js';

function send(account: Account, size: number, outcome?: 'accepted' | 'unclear', contractId = MNQ) {
  const closeId = account.state.revision;
  account.send({ type: 'close.sent', closeId, position: account.ref(contractId), size });
  return outcome ? account.send({ type: 'close.answered', closeId, outcome }) : account;
}

const isAwaited = (account: Account) => account.state.ledger.closes.some((close) => !close.resolved);
const ours = (account: Account) =>
  account.state.executions.filter((each) => each.ours).map((each) => each.size);

describe('a close of ours', () => {
  it.each([
    ['accepted', false],
    ['unclear', true],
    [undefined, true],
  ] as const)('whose reply is %s, with only the flat row seen, is still awaited: %s', (outcome, expected) => {
    const account = send(loaded().trade(MNQ, 2), 2, outcome);
    account.send(account.book.trade(MNQ, -2, 21000).at(-1));
    expect(isAwaited(account.wait(1))).toBe(expected);
  });

  it.each([
    [2, false],
    [1, true],
  ])('of 2, when a read shows %d gone and no trade, is still awaited: %s', (gone, expected) => {
    const account = send(loaded().trade(MNQ, 5), 2, 'accepted');
    account.book.trade(MNQ, -gone, 21000);
    account.book.trades.pop();
    expect(isAwaited(account.read().wait(1))).toBe(expected);
  });

  it('that was cancelled after a part fill is over', () => {
    const account = send(loaded().trade(MNQ, 5), 3, 'accepted');
    const order = account.book.place(MNQ, -3);
    expect(isAwaited(account.send(...account.book.fill(order, 21000, 1)))).toBe(true);
    expect(isAwaited(account.send(account.book.change(order, { status: 'cancelled' })))).toBe(false);
  });

  it.each([
    ['on the other side', MNQ, 1],
    ['in another contract', ES, -1],
  ])('is not a fill %s', (_, contractId, size) => {
    const account = send(loaded().trade(ES, 1).trade(MNQ, 2), 2, 'accepted').trade(contractId, size);
    expect([ours(account), isAwaited(account)]).toEqual([[], true]);
  });

  it('is known as ours after a restart and into the next day, and then forgotten', () => {
    const account = send(loaded([], '2026-11-02T16:59-06:00').trade(MNQ, 5), 2, 'accepted').trade(MNQ, -2);
    send(account, 1, 'accepted').trade(MNQ, -1);
    expect(ours(account.wait(HOUR).restart().read())).toEqual([2, 1]);
    expect(account.wait(24 * HOUR).state.ledger).toMatchObject({ ownOrderIds: [], closes: [] });
  });

  it('that was in flight at a crash counts as unclear', () => {
    expect(send(loaded().trade(MNQ, 2), 2).restart().state.ledger.closes).toMatchObject([
      { outcome: 'unclear' },
    ]);
  });

  it('that opened a position unseen, behind a stop, is found by a thorough read', () => {
    const account = loaded().trade(MNQ, 2);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    const close = send(account, 2, 'accepted').book.place(MNQ, -2);
    account.wait(SECOND).book.fill(stop, 20900);
    account.book.fill(close, 20900);
    expect(account.read('thorough').state.tasks).toMatchObject([
      { maxSize: 0, position: { side: 'short' }, reason: expect.stringContaining('opened a new one') },
    ]);
  });

  it("does not hold up the end of another contract's task", () => {
    const account = loaded().trade(MNQ, 2).trade(ES, 1).shrink(ES, 0);
    expect(send(account, 2).trade(ES, -1).read().state.tasks).toEqual([]);
  });

  it("leaves another position's task to end with its lock", () => {
    const account = loaded().trade(MNQ, 2).trade(ES, 1).impose(lockout(null));
    expect(send(account, 2).unlock().state.tasks).toMatchObject([{ position: { contractId: MNQ } }]);
  });
});

describe('the orders that a closed position leaves', () => {
  it('are those that were working: no market order and no waiting leg', () => {
    const account = loaded().trade(MNQ, 2);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    account.place(MNQ, -1, { stopPrice: 19000, status: 'suspended' });
    account.place(MNQ, -1, { status: 'pending' });
    expect(account.shrink(MNQ, 0).trade(MNQ, -2).cancels()).toEqual([stop.id]);
  });

  it('include an unseen one from before our close, when the close has no trade row yet', () => {
    const account = loaded().trade(MNQ, 2).shrink(MNQ, 0);
    const earlier = account.book.place(MNQ, -2, { stopPrice: 20900 });
    send(account.wait(1), 2, 'accepted').send(account.book.trade(MNQ, -2, 21000).at(-1));
    account.place(MNQ, -1, { limitPrice: 21100 });
    expect(account.send(account.book.change(earlier, {})).cancels()).toEqual([earlier.id]);
  });

  it("exclude the next position's stop, though it was reported first", () => {
    const account = loaded().trade(MNQ, 2);
    const old = account.place(MNQ, -2, { stopPrice: 20900 });
    account.shrink(MNQ, 0).wait(SECOND).book.trade(MNQ, -2, 21000);
    account.book.trade(MNQ, 1, 21000);
    account.place(MNQ, -1, { stopPrice: 20800 });
    expect(account.read().cancels()).toEqual([old.id]);
  });

  it('have only their own opening undone, whatever is sold in another contract', () => {
    const account = loaded().trade(ES, 2).trade(MNQ, 1);
    const order = account.place(MNQ, 2, { limitPrice: 20000 });
    account.impose({ type: 'cancel', orderId: order.id }).book.fill(order, 20000);
    account.book.trade(ES, -2, 21000);
    expect(account.read().state.tasks.filter((task) => task.type === 'size')).toMatchObject([{ maxSize: 1 }]);
  });
});

describe('a goal', () => {
  it.each([
    ['id', { id: 1 }],
    ['opening time', { openedAt: 1 }],
    ['side', { side: 'short' as const }],
  ])('misses a position with another %s', (_, difference) => {
    const account = loaded().trade(MNQ, 2);
    const position = { ...account.ref(MNQ), ...difference };
    expect(account.impose({ type: 'size', position, maxSize: 0 }).state.tasks).toEqual([]);
  });

  it('outlasts a lock of the same rule that asked for the same', () => {
    const account = loaded().trade(MNQ, 2).impose(lockout(null)).shrink(MNQ, 0).unlock();
    expect(account.state.tasks).toMatchObject([{ maxSize: 0, fromLock: false }]);
  });

  it('is not done while our close may still fill, nor on a read that cannot rule that out', () => {
    const account = send(loaded().trade(MNQ, 2).shrink(MNQ, 0), 2, 'unclear');
    account.send(...account.book.fill(account.place(MNQ, -2, { stopPrice: 20900 }), 20900)).wait(5 * SECOND);
    account.read().send({ ...account.beginRead(), recentOrders: { rows: [], complete: false } });
    expect(account.told('enforcement.completed')).toEqual([]);
    expect(account.read('thorough').read().told('enforcement.completed')).toMatchObject([
      { severity: 'info' },
    ]);
  });

  it('is followed for each close apart, when one of two is refused', () => {
    const account = send(loaded().trade(MNQ, 2).trade(ES, 1), 1, undefined, ES);
    const closeId = account.state.revision;
    send(account, 2).send({ type: 'close.answered', closeId, outcome: 'refused' });
    expect(account.state.ledger.closes).toMatchObject([{ position: { contractId: ES }, outcome: 'pending' }]);
  });
});
