import { entryCount } from '@riskrail/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cooldown, lockout, MINUTE, SECOND, START } from '../../core/test/account.js';
import { ES, MNQ, type Row } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, refused, TIMED_OUT, UNSTREAMED } from './guarded.js';

const FLAT = { type: 'flat' } as const;
const long = (size: number) => new Guarded().trade(MNQ, size);

describe('a flatten', () => {
  it('sends closes and the cancels of entries together with no read first, and the stop last', async () => {
    const account = long(2).trade(ES, -1);
    account.place(MNQ, -2, { stopPrice: 20900 });
    account.place(MNQ, 1, { limitPrice: 20950 });
    account.place(ES, -1, { stopPrice: 5700 });
    const atOnce = ['close all MNQ', 'close all ES', 'cancel buy 1 limit 20950', 'cancel sell 1 stop 5700'];
    expect(account.impose(FLAT).sent()).toEqual(atOnce);
    expect(account.reads).toEqual([]);
    expect(await account.pass(LATENCY_MS)).toEqual([...atOnce, 'cancel sell 2 stop 20900']);
  });

  it('is done when a fresh read agrees, and then asks nothing more', async () => {
    const account = long(2).impose(FLAT);
    await account.pass(LATENCY_MS);
    expect(account.told('enforcement.started')).toMatchObject([{ rule: 'host', reason: 'host asked' }]);
    expect(account.told('enforcement.completed')).toEqual([]);

    expect(await account.pass(10 * SECOND)).toEqual(['close all MNQ']);
    expect(account.told('enforcement.completed')).toMatchObject([
      { rule: 'host', durationMs: 2 * LATENCY_MS },
    ]);
    expect(account.reads).toMatchObject([{ kind: 'full' }]);
    expect([account.state.tasks, account.told('enforcement.failed'), account.closings]).toEqual([
      [],
      [],
      [[0, true]],
    ]);
  });

  it('is not done while reads fail, and reads on until one works', async () => {
    const account = long(2);
    account.readsWork = false;
    await account.impose(FLAT).pass(10 * SECOND);
    expect(account.told('enforcement.completed')).toEqual([]);
    expect(account.reads.length).toBeLessThan(8);
    account.readsWork = true;
    await account.pass(5 * SECOND);
    expect(account.told('enforcement.completed')).toHaveLength(1);
  });

  it.each(['positions', 'openOrders'])('is not done on a read with unreadable %s', async (list) => {
    const account = long(2);
    account.readsWork = false;
    await account.impose(FLAT).pass(SECOND);
    account.send({ ...account.beginRead(), [list]: { rows: [], complete: false } });
    expect(account.told('enforcement.completed')).toEqual([]);
  });

  it('works with no stream at all', async () => {
    const account = long(2);
    account.place(MNQ, -2, { stopPrice: 20900 });
    account.conduct = () => UNSTREAMED;
    expect(await account.impose(FLAT).pass(1.5 * SECOND)).toEqual([
      'close all MNQ',
      'cancel sell 2 stop 20900',
    ]);
    expect(account.state.tasks).toEqual([]);
  });

  it('of one symbol leaves the rest', async () => {
    const account = long(2).trade(ES, 1).impose({ type: 'flat', symbol: 'es' });
    expect(await account.pass(SECOND)).toEqual(['close all ES']);
  });

  it('takes "already flat" as success', async () => {
    const account = long(2);
    account.book.trade(MNQ, -2, 21000);
    expect(await account.impose(FLAT).pass(10 * SECOND)).toEqual(['close all MNQ']);
    expect([account.told('enforcement.completed').length, account.told('enforcement.failed')]).toEqual([
      1,
      [],
    ]);
  });

  it.each([
    ['a new one', [-2, 2]],
    ['the other side of a reversal', [-4]],
    ['the same side after two reversals', [-4, 4]],
  ])('ends with its position, and never hits %s', async (_, fills) => {
    const account = long(2).script(refused('rejected')).impose(FLAT);
    await account.pass(LATENCY_MS);
    for (const size of fills) account.trade(MNQ, size);
    expect(await account.pass(10 * SECOND)).toEqual(['close all MNQ']);
  });

  it('goes on after a restart, once a read has shown what became of the close in flight', async () => {
    const account = long(2).script({ acts: false, replyAfterMs: MINUTE }).impose(FLAT).restart();
    expect(await account.pass(SECOND)).toHaveLength(1);
    expect(await account.read('thorough').pass(SECOND - 1)).toHaveLength(1);
    expect(await account.pass(SECOND)).toEqual(['close all MNQ', 'close all MNQ']);
  });

  it('sends nothing after a restart until the account has been read', async () => {
    const account = long(2).script(refused('rejected')).impose(FLAT);
    await account.pass(LATENCY_MS);
    expect(await account.restart().pass(5 * SECOND)).toHaveLength(1);
    expect(account.read().sent()).toHaveLength(2);
  });
});

describe('a first close', () => {
  it.each([
    [-5, 0, []],
    [-2, 3, []],
    [-1, 3, ['close 1 MNQ']],
  ])(
    "waits for the trader's own market exit of %d, and for all its rows",
    async (size, maxSize, expected) => {
      const account = long(5);
      const exit = account.place(MNQ, size, { status: 'pending' });
      expect(
        account
          .shrink(MNQ, maxSize)
          .send(...account.book.fill(exit, 21000))
          .sent(),
      ).toEqual(expected);
      expect(await account.pass(SECOND)).toEqual(expected);
    },
  );

  it('waits no longer than one read for rows of that exit that never come', async () => {
    const account = long(5);
    const [filled] = account.book.trade(MNQ, -1, 21000);
    expect(await account.send(filled).shrink(MNQ, 3).pass(LATENCY_MS)).toEqual(['close 1 MNQ']);
  });

  it('goes once a read shows that such an exit came to nothing', async () => {
    const account = long(2);
    account.book.change(account.place(MNQ, -2, { status: 'pending' }), { status: 'rejected' });
    expect(await account.impose(FLAT).pass(SECOND)).toEqual(['close all MNQ']);
  });

  it.each([
    ['an exit of all', -5, 0, []],
    ['an exit of the excess', -2, 3, []],
    ['an exit of part', -1, 3, ['close 1 MNQ']],
    ['an addition', 1, 3, ['close 3 MNQ']],
  ])('waits for the position row when a trade shows %s', async (_, size, maxSize, expected) => {
    const account = long(5);
    const rows = account.book.trade(MNQ, size, 21000);
    expect(account.send(rows[1]).shrink(MNQ, maxSize).sent()).toEqual([]);
    expect(await account.send(...rows).pass(SECOND)).toEqual(expected);
  });

  it('of a whole position does not wait for rows that leave it on the same side', () => {
    const account = long(5);
    expect(
      account
        .send(account.book.trade(MNQ, -1, 21000)[1])
        .impose(FLAT)
        .sent(),
    ).toEqual(['close all MNQ']);
  });
});

describe('a lock', () => {
  it('is held up: a lockout closes what opens and cancels what is placed, at once', async () => {
    const account = new Guarded().impose(lockout(START + MINUTE)).trade(MNQ, -1);
    account.place(ES, 1, { limitPrice: 5700 });
    expect(account.sent()).toEqual(['close all MNQ', 'cancel buy 1 limit 5700']);
  });

  it('is held up: a cooldown takes back each addition, and our closes count as no entries', async () => {
    const account = long(2).impose(cooldown(null));
    await account.trade(MNQ, 1).pass(SECOND);
    expect(await account.trade(MNQ, 2).pass(SECOND)).toEqual(['close 1 MNQ', 'close 2 MNQ']);
    expect(account.state.executions.map((each) => each.ours)).toEqual([false, false, true, false, true]);
    expect(entryCount(account.state)).toBe(3);
  });

  it('takes its retries with it when it ends', async () => {
    const account = long(2).script(refused('rejected')).impose(lockout(null));
    await account.pass(LATENCY_MS);
    expect(await account.unlock().pass(10 * SECOND)).toHaveLength(1);
  });

  it('that ends while its close is on the way still cancels the stop', async () => {
    const account = long(2);
    account.place(MNQ, -2, { stopPrice: 20900 });
    expect(await account.impose(lockout(null)).unlock().pass(SECOND)).toEqual([
      'close all MNQ',
      'cancel sell 2 stop 20900',
    ]);
  });
});

it('ends at exactly the goal, with stops to match, whatever becomes of replies and rows', async () => {
  const conduct = fc.record({
    outcome: fc.constantFrom(
      {},
      { replyAfterMs: 3 * SECOND },
      { ...TIMED_OUT, acts: true },
      TIMED_OUT,
      IGNORED,
      refused('rejected'),
    ),
    picks: fc.array(fc.nat(2), { maxLength: 5 }),
  });
  const property = fc.asyncProperty(
    fc.constantFrom(5, -5),
    fc.nat(4),
    fc.array(conduct, { maxLength: 3 }),
    async (size, maxSize, conducts) => {
      const account = new Guarded().trade(MNQ, size);
      account.place(MNQ, -size, { stopPrice: 21000 - 20 * size });
      account.script(
        ...conducts.map(({ outcome, picks }) => ({
          ...outcome,
          stream: (rows: Row[]) => picks.flatMap((index) => rows[index] ?? []),
        })),
      );
      await account.shrink(MNQ, maxSize).pass(20 * SECOND);
      expect(account.book.trades.map((trade) => trade.size)).toEqual([5, 5 - maxSize]);
      expect(account.book.lists().openOrders.rows.map((order) => order.size)).toEqual(
        maxSize === 0 ? [] : [maxSize],
      );
      expect(account.state.tasks).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 40 });
});
