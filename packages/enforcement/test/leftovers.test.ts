import { entryCount } from '@riskrail/core';
import { describe, expect, it } from 'vitest';
import { lockout, SECOND, START } from '../../core/test/account.js';
import { ES, MNQ } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, refused, TIMED_OUT, UNSTREAMED } from './guarded.js';

const long = (size: number) => new Guarded().trade(MNQ, size);

describe('after a close', () => {
  it("the position's stop and target are cancelled at once, and other orders stay", async () => {
    const account = long(2);
    account.place(MNQ, -2, { stopPrice: 20900 });
    account.place(MNQ, -2, { limitPrice: 21100 });
    account.place(MNQ, 1, { limitPrice: 20800 });
    account.place(ES, -1, { limitPrice: 5900 });
    expect(account.shrink(MNQ, 0).sent()).toEqual(['close all MNQ']);
    expect(await account.pass(LATENCY_MS)).toHaveLength(3);
    await account.pass(SECOND);
    expect(account.working()).toEqual(['buy 1 limit 20800', 'sell 1 limit 5900']);
  });

  it('a stop that the stream never showed is found and cancelled', async () => {
    const account = long(2);
    account.book.place(MNQ, -2, { stopPrice: 20900 });
    expect(await account.shrink(MNQ, 0).pass(SECOND)).toEqual(['close all MNQ', 'cancel sell 2 stop 20900']);
  });

  it("the trader's next trade and orders are left alone", async () => {
    const account = long(2).shrink(MNQ, 0);
    await account.pass(LATENCY_MS);
    account.trade(MNQ, -2).place(MNQ, -1, { limitPrice: 21100 });
    expect(await account.pass(5 * SECOND)).toEqual(['close all MNQ']);
  });

  it.each([
    ['that was known', true],
    ['that the stream never showed', false],
  ])('what a leftover stop %s opens is closed', async (_, isKnown) => {
    const account = long(2);
    const stop = (isKnown ? account : account.book).place(MNQ, -2, { stopPrice: 20900 });
    await account.shrink(MNQ, 0).pass(LATENCY_MS);
    await account.send(...account.book.fill(stop, 20900)).pass(5 * SECOND);
    expect([account.book.sizeOf(MNQ), account.state.tasks, account.told('enforcement.failed')]).toEqual([
      0,
      [],
      [],
    ]);
  });

  it('what our own close opens, when a stop beat it to the position, is closed and is no entry', async () => {
    const account = long(2);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    const close = account.script(IGNORED).shrink(MNQ, 0).book.place(MNQ, -2);
    await account.pass(LATENCY_MS);
    await account.send(...account.book.fill(stop, 20900), ...account.book.fill(close, 20900)).pass(SECOND);
    expect([account.book.sizeOf(MNQ), entryCount(account.state)]).toEqual([0, 1]);
  });

  it.each([
    ['larger', -3, {}],
    ['tagged', -2, { tag: 'bot-7' }],
    ["younger than the stop's fill", -2, { createdAt: START + SECOND }],
  ])('an entry that is %s is not taken for such a close', async (_, size, fields) => {
    const account = long(2);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    const entry = account.script(IGNORED).shrink(MNQ, 0).book.place(MNQ, size, fields);
    await account.pass(LATENCY_MS);
    await account.send(...account.book.fill(stop, 20900), ...account.book.fill(entry, 20900)).pass(SECOND);
    expect(account.book.sizeOf(MNQ)).toBe(size);
  });

  it("the trader's own exit is not counted as ours when ours was refused", async () => {
    const account = long(2).shrink(MNQ, 0).trade(MNQ, -2);
    await account.pass(SECOND);
    expect(account.state.executions.map((each) => each.ours)).toEqual([false, false]);
  });
});

describe('in a flatten', () => {
  it.each([
    ['waits with its stop, which may go with it', { linkedOrderId: 7 }, 1],
    ['waits as the leg of a bracket', { parentOrderId: 7 }, 1],
    ['goes with the close when it stands alone', {}, 2],
  ])('a target %s', (_, fields, requests) => {
    const account = long(2);
    account.place(MNQ, -2, { limitPrice: 21100, ...fields });
    expect(account.impose({ type: 'flat' }).sent()).toHaveLength(requests);
  });

  it.each(['stop', 'stop_limit', 'trailing_stop'] as const)(
    'a %s stays while the position does',
    async (type) => {
      const account = long(2).script(IGNORED);
      account.place(MNQ, -2, { type, stopPrice: 20900 });
      expect(await account.impose(lockout(null)).pass(SECOND)).toEqual(['close all MNQ']);
    },
  );

  it('a stop that is reported before its position stays too', () => {
    const account = new Guarded().impose(lockout(null));
    const rows = account.book.trade(MNQ, 2, 21000);
    account.send(rows[1]).place(MNQ, -2, { stopPrice: 20900 });
    expect(account.send(...rows).sent()).toEqual(['close all MNQ']);
  });

  it('a waiting bracket leg is left to go with its parent', () => {
    const account = new Guarded();
    const entry = account.place(MNQ, 1, { limitPrice: 20000 });
    account.place(MNQ, -1, { stopPrice: 19900, status: 'suspended', parentOrderId: entry.id });
    expect(account.impose(lockout(null)).impose({ type: 'flat' }, 'other').sent()).toEqual([
      'cancel buy 1 limit 20000',
    ]);
  });
});

describe('when a position is shrunk', () => {
  it.each([
    [
      'a stop and a target shrink with it',
      5,
      [[5, 20900]],
      [[5, 21100]],
      ['sell 3 stop 20900', 'sell 3 limit 21100'],
    ],
    [
      'the farthest stop gives way',
      5,
      [
        [2, 20800],
        [3, 20900],
      ],
      [],
      ['sell 3 stop 20900'],
    ],
    [
      'and the farthest target',
      5,
      [],
      [
        [4, 21100],
        [1, 21200],
      ],
      ['sell 3 limit 21100'],
    ],
    [
      'also of a short',
      -5,
      [
        [3, 21200],
        [2, 21100],
      ],
      [
        [3, 20800],
        [2, 20900],
      ],
      ['buy 1 stop 21200', 'buy 2 stop 21100', 'buy 1 limit 20800', 'buy 2 limit 20900'],
    ],
    [
      'what still fits is left alone',
      5,
      [[3, 20900]],
      [[1, 21100]],
      ['sell 3 stop 20900', 'sell 1 limit 21100'],
    ],
  ])('%s', async (_, held, stops, targets, expected) => {
    const account = long(held);
    for (const [size, stopPrice] of stops) account.place(MNQ, -Math.sign(held) * size, { stopPrice });
    for (const [size, limitPrice] of targets) account.place(MNQ, -Math.sign(held) * size, { limitPrice });
    expect(account.shrink(MNQ, 3).sent()).toEqual(['close 2 MNQ']);
    await account.pass(2 * LATENCY_MS);
    expect(account.working()).toEqual(expected);
    await account.pass(SECOND);
    expect(account.state.tasks).toEqual([]);
  });

  it('what an order has already filled is left out of the sum', async () => {
    const account = long(6);
    account.send(...account.book.fill(account.place(MNQ, -6, { limitPrice: 21100 }), 21100, 1));
    expect(await account.shrink(MNQ, 3).pass(SECOND)).toEqual([
      'close 2 MNQ',
      'change sell 6 limit 21100: size 4',
    ]);
  });

  it.each([
    ['stop', { stopPrice: 20900 }],
    ['limit', { limitPrice: 20900 }],
  ])('a refused resize of a %s is told and retried', async (type, fields) => {
    const account = long(5).script({}, refused('rejected'), refused('rejected'));
    account.place(MNQ, -5, fields);
    await account.shrink(MNQ, 3).pass(2 * SECOND);
    expect(account.working()).toEqual([`sell 3 ${type} 20900`]);
    expect(account.told('enforcement.failed')[0]?.message).toMatch(
      new RegExp(`and resize the sell ${type} for 5 MNQ at 20900 to 3\\.$`),
    );
  });

  it("by the trader, the trader's stop is not ours to touch", async () => {
    const account = long(5);
    account.place(MNQ, -5, { stopPrice: 20900 });
    expect(await account.trade(MNQ, -2).pass(SECOND)).toEqual([]);
  });
});

describe('a cancel', () => {
  function cancelling(account = new Guarded()) {
    const order = account.place(MNQ, 3, { limitPrice: 20000 });
    return { account, order, cancel: () => account.impose({ type: 'cancel', orderId: order.id }) };
  }

  it('that comes too late closes what the order opened, and no more', async () => {
    const { account, order, cancel } = cancelling(long(2));
    account.send(...account.book.fill(order, 20000, 1));
    await cancel()
      .send(...account.book.fill(order, 20000))
      .pass(5 * SECOND);
    expect(account.sent()).toEqual(['cancel buy 3 limit 20000', 'close 2 MNQ']);
    expect(account.state.tasks).toEqual([]);
  });

  it('counts what the trader has since sold against that', async () => {
    const { account, order, cancel } = cancelling(long(2));
    cancel().book.fill(order, 20000);
    account.book.trade(MNQ, -2, 20000);
    expect(await account.pass(5 * SECOND)).toEqual(['cancel buy 3 limit 20000', 'close 1 MNQ']);
  });

  it.each([
    ['worked unseen', UNSTREAMED, 1],
    ['timed out but worked', { ...TIMED_OUT, ...UNSTREAMED, acts: true }, 1],
    ['timed out', TIMED_OUT, 2],
    ['had no effect', IGNORED, 2],
    ['was refused', refused('rejected'), 2],
  ])('that %s is sent again only if the order is still there', async (_, conduct, requests) => {
    const { account, cancel } = cancelling(new Guarded().script(conduct));
    expect(await cancel().pass(250)).toHaveLength(1);
    expect(await account.pass(5 * SECOND)).toHaveLength(requests);
    expect([account.working(), account.state.tasks]).toEqual([[], []]);
  });

  it('is not sent again while no read can say what became of it', async () => {
    const { account, cancel } = cancelling(new Guarded().script(TIMED_OUT));
    account.readsWork = false;
    expect(await cancel().pass(10 * SECOND)).toHaveLength(1);
  });

  it.each([
    ['no_effect', IGNORED],
    ['timeout', TIMED_OUT],
  ])('that never works raises an alert (%s), and is paced', async (code, conduct) => {
    const { account, cancel } = cancelling();
    account.conduct = () => conduct;
    expect((await cancel().pass(10 * SECOND)).length).toBeLessThan(7);
    expect(account.told('enforcement.failed')).toMatchObject([
      {
        code,
        message: expect.stringMatching(
          /could not cancel the buy limit for 3 MNQ at 20000 on account 101: [^.]+\. It/,
        ),
      },
    ]);
  });

  it('of an order that is gone is nothing to do', () => {
    expect(new Guarded().impose({ type: 'cancel', orderId: 7 }).news()).toEqual([]);
  });
});
