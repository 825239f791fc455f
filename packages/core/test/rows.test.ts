import { describe, expect, it } from 'vitest';
import type { Order } from '../src/index.js';
import { Account, loaded, SECOND, START } from './account.js';
import { all, ES, MNQ } from './book.js';

const sizes = (account: Account) => account.state.positions.map(({ symbol, size }) => `${size} ${symbol}`);
const NONE_READ = { rows: [], complete: false };

describe('positions', () => {
  it('are announced as they open, change, reverse and close', () => {
    const account = loaded().trade(MNQ, 2, 21000).trade(MNQ, 2, 21010).trade(MNQ, -5, 21020).trade(MNQ, 1);
    expect(account.events.filter((event) => event.type.startsWith('position'))).toMatchObject([
      { type: 'position.opened', previousSize: 0, position: { contractId: MNQ, symbol: 'MNQ', size: 2 } },
      { type: 'position.updated', previousSize: 2, position: { size: 4, averagePrice: 21005 } },
      { type: 'position.closed', previousSize: 4, position: { size: 0 } },
      { type: 'position.opened', previousSize: 0, position: { size: -1, averagePrice: 21020 } },
      { type: 'position.closed', previousSize: -1 },
    ]);
  });

  it.each([
    ['grows', 1, ['1 ES', '3 MNQ']],
    ['reverses', -3, ['1 ES', '-1 MNQ']],
    ['shrinks', -1, ['1 MNQ', '1 ES']],
  ])('are listed by when they last grew: MNQ %s', (_, size, expected) => {
    expect(sizes(loaded().trade(MNQ, 2).trade(ES, 1).trade(MNQ, size))).toEqual(expected);
  });

  it('are listed in the same order when a read finds them', () => {
    const account = new Account();
    for (const [contractId, size] of [
      [MNQ, 1],
      [ES, 2],
      [MNQ, 1],
      [ES, -1],
    ] as const) {
      account.wait(SECOND).book.trade(contractId, size, 100);
    }
    expect(sizes(account.read())).toEqual(['1 ES', '2 MNQ']);
  });

  it('have been held since they took their side', () => {
    const account = loaded().trade(MNQ, 1).wait(SECOND).trade(MNQ, 1);
    expect(account.position(MNQ)).toMatchObject({ openedAt: START + 1, heldSince: START + 1 });
    account.wait(SECOND).trade(MNQ, -3);
    expect(account.position(MNQ)).toMatchObject({ openedAt: START + 1, heldSince: account.now });
  });

  it('count at once when their row comes ahead of the trade', () => {
    const account = loaded().trade(MNQ, 1);
    expect(sizes(account.send(account.book.trade(MNQ, 5, 21000).at(-1)))).toEqual(['6 MNQ']);
  });

  it.each([
    ['an earlier size', [1, 1], 0, ['2 MNQ']],
    ['an earlier, larger size', [3, -2], 0, ['1 MNQ']],
    ['the side before a reversal', [1, -2], 0, ['-1 MNQ']],
    ['a position that has closed', [1, -1], 0, []],
    ['the position before this one', [1, -1, 2], 0, ['2 MNQ']],
    ['the close of the position before this one', [1, -1, 2], 1, ['2 MNQ']],
  ])('ignore a repeated row that shows %s', (_, fills, repeated, expected) => {
    const account = loaded();
    const rows = fills.map((size) => {
      const ofFill = account.wait(SECOND).book.trade(MNQ, size, 21000);
      account.send(...ofFill);
      return ofFill.at(-1);
    });
    expect(sizes(account.send(rows[repeated]))).toEqual(expected);
    expect(account.state.matched).toBe(true);
  });

  it('ignore a repeated row with an earlier average price', () => {
    const account = loaded();
    const first = account.book.trade(MNQ, 1, 21000);
    account
      .send(...first)
      .trade(MNQ, 1, 21010)
      .trade(MNQ, -1, 21010)
      .send(first.at(-1));
    expect(account.position(MNQ)?.averagePrice).toBe(21010);
  });

  it('take a size that was held before, once its trade bears it out', () => {
    const account = loaded().trade(MNQ, 1).trade(MNQ, 1);
    expect(sizes(account.send(...account.book.trade(MNQ, -1, 21000).reverse()))).toEqual(['1 MNQ']);
  });

  it('stay closed when the flat row overtakes the opening one', () => {
    const account = loaded();
    const rows = [...account.book.trade(MNQ, 1, 21000), ...account.book.trade(MNQ, -1, 21000)];
    expect(sizes(account.send(...rows.reverse()))).toEqual([]);
  });
});

describe('orders', () => {
  it.each<[string, Partial<Order>[], string[], boolean]>([
    ['a change', [{ limitPrice: 20001 }], ['order.updated'], true],
    ['a repeat', [{}], [], true],
    ['a part fill', [{ filledSize: 1 }], ['order.partially_filled'], true],
    ['a fill', [{ status: 'filled', filledSize: 2 }], ['order.filled'], false],
    ['a cancel', [{ status: 'cancelled' }, { tag: 'amended' }], ['order.cancelled'], false],
    ['an expiry', [{ status: 'expired' }], ['order.expired'], false],
    ['a rejection', [{ status: 'rejected' }], ['order.rejected'], false],
    ['a late open row', [{ status: 'cancelled' }, { status: 'open' }], ['order.cancelled'], false],
    ['a late pending row', [{ status: 'pending' }], [], true],
    ['a late suspended row', [{ status: 'suspended' }], [], true],
    ['a late row with less filled', [{ filledSize: 1 }, { filledSize: 0 }], ['order.partially_filled'], true],
  ])('follow %s', (_, changes, news, isAlive) => {
    const account = loaded();
    const order = account.place(MNQ, 2, { limitPrice: 20000 });
    account.send(...changes.map((change) => account.book.change(order, change)));
    expect(account.news()).toEqual(['order.placed', ...news]);
    expect(account.state.orders).toHaveLength(isAlive ? 1 : 0);
  });

  it('end once their trades are all in, though no row says so', () => {
    const account = loaded();
    const order = account.place(MNQ, 2, { limitPrice: 20000 });
    expect(account.send(...account.book.fill(order, 20000, 1).slice(1)).state.orders).toHaveLength(1);
    expect(account.send(...account.book.fill(order, 20000, 1).slice(1)).state.orders).toEqual([]);
    expect(account.told('order.filled')).toMatchObject([{ order: { id: order.id, filledSize: 2 } }]);
  });

  it('are remembered in bounded number once they have ended', () => {
    const account = loaded();
    for (let count = 0; count < 210; count++) account.place(MNQ, 1, { status: 'rejected' });
    expect(account.state.ledger.endedOrders).toHaveLength(200);
    expect(Object.keys(account.state.ledger.orderRevisions)).toHaveLength(200);
  });
});

describe('a read', () => {
  it('announces nothing of what it finds at start-up', () => {
    const account = new Account();
    account.book.trade(MNQ, 2, 21000);
    account.book.place(MNQ, -2, { stopPrice: 20900 });
    expect(account.read().state).toMatchObject({
      matched: true,
      positions: [{ size: 2 }],
      orders: [{ size: 2 }],
    });
    expect(account.news()).toEqual([]);
  });

  it('takes a position older than all its trades as matched', () => {
    const account = new Account();
    account.book.trade(MNQ, 2, 21000);
    account.book.trades.length = 0;
    expect(account.read().trade(MNQ, -1).state).toMatchObject({ matched: true, positions: [{ size: 1 }] });
  });

  it('announces what the stream never delivered, once', () => {
    const account = loaded().trade(ES, 1);
    account.book.change(account.place(ES, -1, { stopPrice: 5700 }), { status: 'cancelled' });
    account.wait(5 * SECOND).news();
    account.book.trade(ES, -1, 5800);
    account.book.trade(MNQ, 1, 21000);
    expect(account.read().read().news()).toEqual([
      'order.cancelled',
      'trade.executed',
      'trade.executed',
      'position.closed',
      'position.opened',
    ]);
  });

  it.each([
    ['an opening', [], 2, ['2 MNQ']],
    ['a scale-in', [1], 2, ['3 MNQ']],
    ['a close', [2], -2, []],
  ])('never undoes %s that came after it began', (_, earlier, size, expected) => {
    const account = loaded();
    for (const each of earlier) account.trade(MNQ, each);
    const old = account.beginRead();
    expect(sizes(account.trade(MNQ, size).send(old))).toEqual(expected);
  });

  it('does not bring back a position of which only the flat row was seen', () => {
    const account = loaded();
    account.book.trade(MNQ, 1, 21000);
    const old = account.beginRead();
    expect(sizes(account.send(account.book.trade(MNQ, -1, 21000).at(-1), old))).toEqual([]);
  });

  it('never undoes a newer order row', () => {
    const account = loaded();
    const cancelled = account.place(MNQ, 1, { limitPrice: 20000 });
    const old = account.beginRead();
    const placed = account.place(MNQ, 1, { limitPrice: 20001 });
    expect(account.send(account.book.change(cancelled, { status: 'cancelled' }), old).state.orders).toEqual([
      placed,
    ]);
  });

  it('that could not list everything means unknown, never flat', () => {
    const account = loaded().trade(MNQ, 2);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    account.send({ ...account.beginRead(), positions: NONE_READ, openOrders: NONE_READ });
    expect(account.state).toMatchObject({ positions: [{ size: 2 }], orders: [stop] });
  });

  it('of the orders alone leaves the positions as they are', () => {
    const account = loaded().trade(MNQ, 2);
    const stop = account.book.place(MNQ, -2, { stopPrice: 20900 });
    account.send({ type: 'orders.read', read: account.beginRead().read, openOrders: all([stop]) });
    expect(account.state).toMatchObject({ positions: [{ size: 2 }], orders: [stop] });
  });

  it.each([
    ['open', 0],
    ['pending_cancel', 0],
    ['pending', 1],
    ['suspended', 1],
  ] as const)('that lacks an order last seen %s leaves %d, and a thorough one none', (status, left) => {
    const account = loaded();
    account.place(MNQ, 1, { limitPrice: 20000, status });
    account.book.orders.clear();
    expect(account.wait(5 * SECOND).read().state.orders).toHaveLength(left);
    expect(account.send({ ...account.beginRead(), recentOrders: NONE_READ }).state.orders).toHaveLength(left);
    expect(account.read('thorough').state.orders).toEqual([]);
  });

  it.each([
    ['cancelled', 0],
    ['filled', 1],
    ['open', 1],
  ] as const)('leaves, of a bracket whose entry is %s, %d waiting legs', (status, left) => {
    const account = loaded();
    const entry = account.place(MNQ, 1, { limitPrice: 20000 });
    account.place(MNQ, -1, { stopPrice: 19900, status: 'suspended', parentOrderId: entry.id });
    account.send(account.book.change(entry, { status })).read();
    expect(account.state.orders.filter((order) => order.type === 'stop')).toHaveLength(left);
  });

  it('that is thorough finds a pending order, and no ended or vanished one that was never seen', () => {
    const account = loaded();
    const pending = account.book.place(MNQ, 1, { status: 'pending' });
    account.book.place(MNQ, 1, { status: 'rejected' });
    account.book.place(MNQ, 1, { limitPrice: 20000, createdAt: account.state.now - 5_000 });
    account.send({ ...account.beginRead('thorough'), openOrders: all([]) });
    expect(account.events).toMatchObject([{ type: 'order.placed', order: pending }]);
  });

  it('that is thorough finds an order that is too young for the open list', () => {
    const account = loaded();
    const young = account.book.place(MNQ, 1, { limitPrice: 20000 });
    account.send({ ...account.beginRead('thorough'), openOrders: all([]) });
    account.send({ ...account.beginRead(), openOrders: all([]) });
    expect(account.state.orders).toEqual([young]);
  });
});

describe('among several records', () => {
  it('only the order that changed is announced', () => {
    const account = loaded();
    account.place(MNQ, 1, { limitPrice: 20000 });
    account.place(MNQ, 1, { limitPrice: 20001 });
    expect(account.news()).toEqual(['order.placed', 'order.placed']);
  });

  it('a trade that is voided when first seen is announced as voided', () => {
    const account = loaded();
    const [, { trade }] = account.book.trade(MNQ, 1, 21000);
    expect(account.send({ type: 'trade.executed', trade: { ...trade, voided: true } }).news()).toEqual([
      'trade.voided',
    ]);
  });

  it('a repeated position row, or a read that agrees, changes no position', () => {
    const account = loaded().trade(MNQ, 1).trade(ES, 1);
    const { positions } = account.state;
    const [position] = account.book.lists().positions.rows;
    expect(account.send({ type: 'position.updated', position }).read().state.positions).toBe(positions);
  });

  it('a position that a read finds replaced counts as the latest to grow', () => {
    const account = loaded().trade(MNQ, 2).trade(ES, 1);
    account.book.trade(MNQ, -2, 21000);
    account.book.trade(MNQ, 1, 21000);
    expect(sizes(account.read())).toEqual(['1 ES', '1 MNQ']);
  });

  it('a position that a stale read missed is followed again once a later read has it', () => {
    const account = loaded().trade(MNQ, 1);
    account.send({ ...account.beginRead(), positions: all([]) }).read();
    expect(sizes(account.send(account.book.trade(MNQ, 4, 21000).at(-1)))).toEqual(['5 MNQ']);
  });

  it('a read that lists only some positions still settles those', () => {
    const account = loaded().trade(MNQ, 1);
    account.book.trade(MNQ, 1, 21000);
    account.book.trades.pop();
    const partial = () => ({
      ...account.beginRead(),
      positions: { ...account.book.lists().positions, complete: false },
    });
    expect(account.send(partial()).state.matched).toBe(false);
    expect(account.wait(2 * SECOND).send(partial()).state.matched).toBe(true);
  });

  it('the memory of closed positions and their sizes is bounded', () => {
    const account = loaded();
    for (let count = 0; count < 105; count++) account.trade(MNQ, 1).trade(MNQ, -1);
    expect(account.state.ledger.closedPositions).toHaveLength(100);
    expect(account.state.ledger.tallies[MNQ].seen.length).toBeLessThanOrEqual(32);
  });
});

it('takes a read that shows a stop working over a later row that shows it waiting', () => {
  const account = loaded().trade(MNQ, 1);
  const stop = account.book.place(MNQ, -1, { stopPrice: 20900 });
  const read = account.beginRead();
  account.send({ type: 'order.updated', order: { ...stop, status: 'suspended' } }, read);
  expect(account.state.orders).toMatchObject([{ status: 'open' }]);
});
