import { describe, expect, it } from 'vitest';
import { carriedPnl, type Position, plannedSize, refOf } from '../src/index.js';
import { type Account, HOUR, loaded, lockout, rule, SECOND } from './account.js';
import { MNQ, type Row } from './book.js';

function unseen(account: Account, size: number) {
  account.clock.jump(SECOND);
  return account.book.trade(MNQ, size, 21000);
}

const planned = (account: Account) => plannedSize(account.state, account.position(MNQ) as Position);

describe('a position that is reversed twice with no row of it', () => {
  it.each([
    ['while running', (account: Account) => account],
    ['across a restart', (account: Account) => account.restart()],
  ])('is not closed for the first one’s breach, %s', (_name, then) => {
    const account = loaded().trade(MNQ, 2).quote(MNQ, 21050).shrink(MNQ, 0);
    unseen(account, -3);
    unseen(account, 3);
    then(account).read();
    expect(account.position(MNQ)).toMatchObject({ size: 2, heldSince: account.now, bestPrice: null });
    expect(planned(account)).toBe(2);
  });

  it('keeps a goal that was set after it came back', () => {
    const account = loaded().trade(MNQ, 2);
    unseen(account, -3);
    unseen(account, 3);
    account.wait(SECOND).shrink(MNQ, 0).read();
    expect(planned(account)).toBe(0);
  });

  it('keeps its goal when it only shrank and grew', () => {
    const account = loaded().trade(MNQ, 2).shrink(MNQ, 0);
    unseen(account, -1);
    unseen(account, 1);
    expect(planned(account.read())).toBe(0);
  });
});

describe('the late row of a closed position, when the next one has the same size', () => {
  function reopened() {
    const account = loaded();
    const rows = unseen(account, 3);
    account.send(...rows);
    account.send(...unseen(account, -3));
    const next = unseen(account, 3);
    return { account, lateRow: rows.at(-1) as Row, nextTrade: next[1] as Row };
  }

  it('is not borne out by the next one’s trade', () => {
    const { account, lateRow, nextTrade } = reopened();
    expect(account.send(lateRow, nextTrade).position(MNQ)).toBeUndefined();
    expect(account.read().position(MNQ)?.openedAt).toBe(account.now);
  });

  it('is not believed after that trade', () => {
    const { account, lateRow, nextTrade } = reopened();
    expect(account.send(nextTrade, lateRow).position(MNQ)).toBeUndefined();
  });
});

it('doubts a late row that the trades give away, though an earlier trade is missing', () => {
  const account = loaded().trade(MNQ, 6);
  account.send(unseen(account, -6).at(-1) as Row);
  const [, firstTrade, lateRow] = unseen(account, 1);
  account.send(firstTrade as Row, ...unseen(account, 1)).wait(200);
  expect(account.send(lateRow as Row).position(MNQ)?.size).toBe(2);
});

it('does not take a closed position back from a list that lags, when the trades cannot all be read', () => {
  const account = loaded().trade(MNQ, 1);
  const { positions } = account.book.lists();
  unseen(account, -1);
  account.send({ ...account.beginRead(), positions });
  account.send({ ...account.beginRead(), positions, trades: { rows: [], complete: false } });
  expect(account.state.positions).toEqual([]);
});

it('keeps a stop whose cancel has not left while a list that lags has yet to show it', () => {
  const account = loaded().trade(MNQ, 1).impose(lockout(null));
  const { openOrders } = account.book.lists();
  const stop = account.place(MNQ, -1, { stopPrice: 20900 });
  expect(account.wait(250).send({ ...account.beginRead(), openOrders }).state.orders).toEqual([stop]);
});

it('waits for the bars when the day starts with no quotes, and does not count from an old mark', () => {
  const account = loaded([], '2026-11-02T22:59:50Z').trade(MNQ, 1).quote(MNQ, 21010);
  account.send({ type: 'quotes.lost' }).wait(10 * SECOND);
  expect(carriedPnl(account.state)).toBeNull();
  account.send({ type: 'carry.read', contractId: MNQ, price: 20950 });
  expect(carriedPnl(account.state)?.pnl).toBe(-100);
});

it("does not take the next position's stop for a straggler of a close that filled during a restart", () => {
  const account = loaded().trade(MNQ, 1).shrink(MNQ, 0);
  account.send({ type: 'close.sent', closeId: 1, position: account.ref(MNQ), size: 1 });
  unseen(account, -1);
  unseen(account, 1);
  account.book.place(MNQ, -1, { stopPrice: 20900 });
  unseen(account, -1);
  account.restart().read('thorough').read().wait(100).wait(100);
  expect(account.cancels()).toEqual([]);
});

it('does not close what a trim has left for the open loss of the whole position', () => {
  const openLoss = rule('open_loss', ({ positions: [held] }) => {
    const isLosing = held !== undefined && (held.unrealizedPnl ?? 0) <= -50;
    return isLosing && { goals: [{ type: 'size', position: refOf(held), maxSize: 0 }] };
  });
  const account = loaded([openLoss]).trade(MNQ, 3).shrink(MNQ, 1);
  account.send({ type: 'close.sent', closeId: 1, position: account.ref(MNQ), size: 2 });
  unseen(account, -2);
  expect(planned(account.quote(MNQ, 20990).read())).toBe(1);
});

it("cancels the trader's stop when our target has filled before a restart on the next day", () => {
  const account = loaded().trade(MNQ, 1);
  const stop = account.place(MNQ, -1, { stopPrice: 20900 });
  const target = account.place(MNQ, -1, { limitPrice: 21100, tag: 'rr-guard-1' });
  account.restart().clock.jump(24 * HOUR);
  account.book.fill(target, 21100);
  expect(account.wait(SECOND).read().cancels()).toEqual([stop.id]);
});
