/** After anything Riskrail does, no order is left that opens a position the trader never asked for. */
import type { Order } from '@riskrail/core';
import { describe, expect, it } from 'vitest';
import { cooldown, HOUR, lockout, SECOND } from '../../core/test/account.js';
import { ES } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, refused, TIMED_OUT, UNSTREAMED } from './guarded.js';

describe.each([
  ['long', 1],
  ['short', -1],
])('a %s position', (_, sign) => {
  /** Prices are points in the position's favour, so that one case serves both sides. */
  const at = (points: number) => 5800 + sign * points;
  const holding = (size: number) => new Guarded().trade(ES, sign * size, 5800);
  const stop = (account: Guarded, size: number, points: number, more: Partial<Order> = {}) =>
    account.place(ES, -sign * size, { stopPrice: at(points), ...more });
  const target = (account: Guarded, size: number, points: number, more: Partial<Order> = {}) =>
    account.place(ES, -sign * size, { limitPrice: at(points), ...more });
  const fill = (account: Guarded, order: Order, size?: number) => {
    account.clock.jump(1);
    return account.book.fill(order, 5800, size);
  };

  function bracket(account: Guarded, size: number, stopAt: number, targetAt: number) {
    account.trade(ES, sign * size, 5800);
    const parentOrderId = account.book.trades.at(-1)?.orderId;
    const leg = stop(account, size, stopAt, { parentOrderId });
    return [leg, target(account, size, targetAt, { parentOrderId, linkedOrderId: leg.id })];
  }

  async function cover(account: Guarded, type: 'stop' | 'target', points: number, moveExisting = false) {
    await account
      .impose({ type, position: account.ref(ES), price: at(points), moveExisting })
      .pass(2 * SECOND);
    return account.state.orders.at(-1) as Order;
  }

  /** The working orders, as `size@points`. */
  async function left(account: Guarded, ms = 3 * SECOND) {
    await account.pass(ms);
    return account.book.lists().openOrders.rows.map(({ size, filledSize, stopPrice, limitPrice }) => {
      return `${size - filledSize}@${sign * ((stopPrice ?? limitPrice ?? 0) - 5800) || 0}`;
    });
  }

  describe('that an order of ours ends', () => {
    it.each([[0, 1, 2], [2, 1, 0], [1, 0, 2], [0, 2], [1, 2], [0, 1], [0]])(
      "loses the trader's target, whichever rows arrive (%j %j %j)",
      async (...indexes) => {
        const account = holding(1);
        target(account, 1, 10);
        const rows = fill(account, await cover(account, 'stop', -10));
        account.send(...indexes.map((index) => rows[index]));
        expect(await left(indexes.length < 3 ? account.read() : account)).toEqual([]);
        expect([account.book.sizeOf(ES), account.state.tasks]).toEqual([0, []]);
      },
    );

    it.each(['stop', 'stop_limit', 'trailing_stop'] as const)(
      "loses the trader's %s to our target",
      async (type) => {
        const account = holding(1);
        stop(account, 1, -5, { type });
        expect(await left(account.send(...fill(account, await cover(account, 'target', 10))))).toEqual([]);
      },
    );

    it('loses a target that no row showed, and keeps what is placed afterwards', async () => {
      const account = holding(1);
      const own = await cover(account, 'stop', -10);
      account.book.place(ES, -sign, { limitPrice: at(10) });
      target(account.send(...fill(account, own)), 1, 20);
      expect(await left(account.read())).toEqual(['1@20']);
    });

    it.each([
      ['a moment', SECOND],
      ['two days', 48 * HOUR],
    ])('loses it though Riskrail was down for %s', async (_, ms) => {
      const account = holding(1);
      target(account, 1, 10);
      fill(account, await cover(account, 'stop', -10));
      account.restart().clock.jump(ms);
      expect(await left(account.read())).toEqual([]);
    });

    it('has what the target opened meanwhile closed', async () => {
      const account = holding(1);
      const limit = target(account, 1, 10);
      fill(account, await cover(account, 'stop', -10));
      fill(account, limit);
      await account
        .restart()
        .read()
        .pass(3 * SECOND);
      expect(account.book.sizeOf(ES)).toBe(0);
    });

    it('leaves the trader what their entry opens in the same move', async () => {
      const account = holding(1);
      const own = await cover(account, 'stop', -10);
      const entry = stop(account, 2, -11);
      await account.send(...fill(account, own), ...fill(account, entry)).pass(3 * SECOND);
      expect(account.book.sizeOf(ES)).toBe(-2 * sign);
    });

    it('closes what a target opens before it can be cut', async () => {
      const account = holding(3);
      const limit = target(account, 3, 10);
      const own = await cover(account, 'stop', -10);
      await account.send(...fill(account, own, 2), ...fill(account, limit)).pass(3 * SECOND);
      expect([account.book.sizeOf(ES), account.working()]).toEqual([0, []]);
    });

    it('cuts the target as our stop fills in parts', async () => {
      const account = holding(3);
      target(account, 3, 10);
      const own = await cover(account, 'stop', -10);
      expect(await left(account.send(...fill(account, own, 1)))).toEqual(['2@10', '2@-10']);
      expect(await left(account.send(...fill(account, own)))).toEqual([]);
    });

    it("keeps the trader's stop when it was the trader's target that filled", async () => {
      const account = holding(1);
      stop(account, 1, -5);
      const limit = target(account, 1, 10);
      await cover(account, 'stop', -10);
      expect(await left(account.send(...fill(account, limit)))).toEqual(['1@-5']);
    });
  });

  describe('whose stop is moved', () => {
    it.each<[string, number, [number, number][], string[]]>([
      [
        'an entry behind it stays',
        1,
        [
          [1, -5],
          [2, -50],
        ],
        ['1@0', '2@-50'],
      ],
      [
        'also when it is older',
        1,
        [
          [1, -50],
          [1, -5],
        ],
        ['1@-50', '1@0'],
      ],
      ['a stop that also reverses stays, and is cover', 1, [[2, -5]], ['2@-5']],
      [
        'so does one that is partly needed',
        2,
        [
          [1, -5],
          [2, -50],
        ],
        ['1@0', '2@-50'],
      ],
      [
        'several that fit all move',
        3,
        [
          [1, -5],
          [2, -50],
        ],
        ['1@0', '2@0'],
      ],
    ])('%s', async (_, held, stops, expected) => {
      const account = holding(held);
      for (const [size, points] of stops) stop(account, size, points);
      await cover(account, 'stop', 0, true);
      expect(await left(account)).toEqual(expected);
    });

    it('a trailing stop counts first, and the entry behind it stays', async () => {
      const account = holding(1);
      stop(account, 1, 0, { type: 'trailing_stop', stopPrice: null });
      const entry = stop(account, 1, -50);
      await cover(account, 'stop', 0, true);
      expect([account.sent(), account.book.order(entry.id).stopPrice]).toEqual([[], at(-50)]);
    });

    it('our own does not give way to a far entry', async () => {
      const account = holding(1);
      await cover(account, 'stop', -10);
      stop(account, 2, -50);
      await cover(account, 'stop', 0, true);
      expect(await left(account)).toEqual(['1@0', '2@-50']);
    });

    it.each([
      ['it fills', 0],
      ['the target fills', 1],
    ])('when %s, the other exit goes and the entry stays', async (_, index) => {
      const account = holding(1);
      const exits = [stop(account, 1, -5), target(account, 1, 10), stop(account, 2, -50)];
      await cover(account, 'stop', 0, true);
      expect(await left(account.send(...fill(account, exits[index])))).toEqual(['2@-50']);
    });

    it('it follows the position down, and the rest is left to the trader', async () => {
      const account = holding(3);
      stop(account, 3, -5);
      target(account, 3, 10);
      await cover(account, 'stop', 0, true);
      expect(await left(account.trade(ES, -sign))).toEqual(['2@0', '3@10']);
    });
  });

  describe('that is trimmed', () => {
    it.each<[string, [number, number, number][], number, string[]]>([
      [
        'keeps one whole bracket',
        [
          [1, -5, 20],
          [1, -10, 10],
        ],
        1,
        ['1@-5', '1@20'],
      ],
      [
        'cuts both legs of a larger one',
        [
          [1, -5, 20],
          [3, -10, 10],
        ],
        2,
        ['1@-5', '1@20', '1@-10', '1@10'],
      ],
      [
        'drops one and cuts another',
        [
          [2, -15, 5],
          [3, -5, 20],
          [1, -10, 10],
        ],
        2,
        ['2@-5', '2@20'],
      ],
    ])('%s', async (_, brackets, size, expected) => {
      const account = new Guarded();
      for (const each of brackets) bracket(account, ...each);
      expect(await left(account.shrink(ES, size))).toEqual(expected);
      expect(account.state.tasks).toEqual([]);
    });

    it.each([
      ['stop', [{}, refused('rejected')]],
      ['target', [{}, {}, refused('rejected')]],
    ])("keeps to its choice when the %s's cancel fails, across a restart", async (_, conducts) => {
      const account = new Guarded().script(...conducts);
      bracket(account, 1, -5, 20);
      bracket(account, 1, -10, 10);
      await account.shrink(ES, 1).pass(3 * LATENCY_MS);
      expect(await left(account.restart().read())).toEqual(['1@-5', '1@20']);
    });

    it('counts an order that became an exit when the trader cancelled a nearer leg', async () => {
      const account = new Guarded();
      const [, leg] = bracket(account, 2, -5, 10);
      target(account, 2, 20);
      account.send(account.book.change(leg, { status: 'cancelled' })).wait(SECOND);
      expect(await left(account.shrink(ES, 1))).toEqual(['1@-5', '1@20']);
    });

    it.each([
      ['was answered', UNSTREAMED],
      ['timed out', { ...TIMED_OUT, ...UNSTREAMED, acts: true }],
    ])(
      "cancels the trader's stop when a target of ours that %s fills before any row shows it",
      async (_, conduct) => {
        const account = holding(1);
        stop(account, 1, -5);
        await account
          .script(conduct)
          .impose({ type: 'target', position: account.ref(ES), price: at(5) })
          .pass(5 * LATENCY_MS);
        fill(account, account.book.lists().openOrders.rows.find(({ tag }) => tag !== null) as Order);
        expect(await left(account.read())).toEqual([]);
      },
    );

    it("keeps a bracket's target before a nearer one that stands alone", async () => {
      const account = holding(1);
      target(account, 1, 5);
      bracket(account, 1, -5, 20);
      expect(await left(account.shrink(ES, 1))).toEqual(['1@-5', '1@20']);
    });

    it.each([
      [1, ['2@-5']],
      [3, []],
    ])('by a close of %d that no rule asked for has its exits fitted too', async (size, expected) => {
      const account = holding(3);
      stop(account, 3, -5);
      account.send({ type: 'close.sent', closeId: 1, position: account.ref(ES), size });
      account.trade(ES, -sign * size).send({ type: 'close.answered', closeId: 1, outcome: 'accepted' });
      expect(await left(account)).toEqual(expected);
    });

    it('keeps its entries, and the part of a stop that reverses', async () => {
      const account = holding(3);
      stop(account, 4, -5);
      stop(account, 2, -50);
      target(account, 3, 10);
      target(account, 1, 50);
      expect(await left(account.shrink(ES, 1))).toEqual(['2@-5', '2@-50', '1@10', '1@50']);
      expect(account.state.tasks).toEqual([]);
    });

    it("keeps an entry when our target's row comes before the position's", async () => {
      const account = holding(2);
      stop(account, 2, -5);
      const own = await cover(account, 'target', 10);
      target(account, 3, 50);
      expect(await left(account.send(...fill(account, own, 1)))).toEqual(['1@-5', '1@10', '3@50']);
    });
  });

  describe('under a lock', () => {
    it('a cooldown cancels the entries behind its exits, and a spare after 10 s', async () => {
      const account = holding(1).impose(cooldown(null));
      stop(account, 1, -10);
      target(account, 2, 10);
      stop(account, 1, -5);
      stop(account, 1, -50);
      expect(await left(account, 9 * SECOND)).toEqual(['1@-10', '2@10', '1@-5']);
      expect(await left(account)).toEqual(['2@10', '1@-5']);
    });

    it('a cooldown keeps the second stop when the first has gone unseen', async () => {
      const account = holding(1);
      const first = stop(account, 1, -5);
      stop(account, 1, -10);
      await account.pass(20 * SECOND);
      account.book.change(first, { status: 'cancelled' });
      expect(await left(account.impose(cooldown(null)))).toEqual(['1@-10']);
      expect(account.read().read().state.tasks).toEqual([]);
    });

    it('a cooldown takes an added bracket back whole', async () => {
      const account = new Guarded();
      bracket(account, 1, -5, 20);
      bracket(account.impose(cooldown(null)), 1, -10, 10);
      expect(await left(account, 15 * SECOND)).toEqual(['1@-5', '1@20']);
    });

    it('a lockout cancels an entry beside the close, and the stop only after it', async () => {
      const account = holding(1).script(IGNORED);
      stop(account, 1, -5);
      stop(account, 2, -50);
      expect(await left(account.impose(lockout(null)), SECOND)).toEqual(['1@-5']);
    });
  });
});
