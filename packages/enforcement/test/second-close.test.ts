import { describe, expect, it } from 'vitest';
import { lockout, MINUTE, SECOND } from '../../core/test/account.js';
import { MNQ, type Row } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, TIMED_OUT, UNSTREAMED } from './guarded.js';

const FLAT = { type: 'flat' } as const;
const long = (size: number) => new Guarded().trade(MNQ, size);

describe('a second close', () => {
  it('is not sent for a second rule, though the strictest of the two wins', async () => {
    const account = long(5).shrink(MNQ, 3, 'first').shrink(MNQ, 3, 'second').shrink(MNQ, 1, 'third');
    expect(account.sent()).toEqual(['close 2 MNQ']);
    await account.pass(SECOND);
    expect(account.book.sizeOf(MNQ)).toBe(1);
    expect(account.told('enforcement.completed').map((event) => event.rule)).toEqual([
      'first',
      'second',
      'third',
    ]);
  });

  it('never goes out while the reply to the first is awaited', async () => {
    const account = long(2).script({ acts: false, replyAfterMs: MINUTE }).impose(FLAT);
    await account.pass(4 * SECOND);
    expect(await account.read('thorough').pass(4 * SECOND)).toHaveLength(1);
  });

  it.each([
    ['a timeout', TIMED_OUT],
    ['an empty promise', IGNORED],
  ])('follows %s only after two seconds and a read', async (_, conduct) => {
    const account = long(2).script(conduct).impose(FLAT);
    expect(await account.pass(2 * SECOND + LATENCY_MS)).toHaveLength(1);
    expect(await account.pass(LATENCY_MS)).toHaveLength(2);
    expect(account.reads.map((read) => read.kind)).toEqual(['full', 'thorough']);
    expect(account.closings).toEqual([
      [0, true],
      [2 * SECOND + 2 * LATENCY_MS, false],
    ]);
  });

  it('counts its two seconds from the reply, since the first may have left late', async () => {
    const account = long(2)
      .script({ ...TIMED_OUT, replyAfterMs: 1.5 * SECOND })
      .impose(FLAT);
    expect(await account.pass(3.5 * SECOND)).toHaveLength(1);
    expect(await account.pass(2 * LATENCY_MS)).toHaveLength(2);
  });

  it('is no retry when the first has filled and the position has grown back', async () => {
    const account = long(3).shrink(MNQ, 2);
    for (let round = 0; round < 3; round++) await account.trade(MNQ, 1).pass(LATENCY_MS);
    await account.pass(LATENCY_MS);
    expect([account.book.sizeOf(MNQ), account.told('enforcement.failed')]).toEqual([2, []]);
  });

  it('is not sent when the unclear one turns out to have filled', async () => {
    const account = long(5)
      .script({ ...TIMED_OUT, ...UNSTREAMED, acts: true })
      .shrink(MNQ, 3);
    expect(await account.pass(10 * SECOND)).toEqual(['close 2 MNQ']);
    expect(account.state.tasks).toEqual([]);
  });

  it('is not sent while no read works, and the trader is told', async () => {
    const account = long(2).script(TIMED_OUT);
    account.readsWork = false;
    await account.impose(FLAT).pass(4 * SECOND);
    expect(account.told('enforcement.failed')).toEqual([]);
    expect(await account.pass(6 * SECOND)).toHaveLength(1);
    expect(account.told('enforcement.failed')).toMatchObject([{ code: 'unfilled', severity: 'critical' }]);
  });

  it('is not sent while a read shows the first still pending', async () => {
    const account = long(2).script(IGNORED).impose(FLAT);
    const pending = account.book.place(MNQ, -2, { status: 'pending' });
    expect(await account.pass(10 * SECOND)).toHaveLength(1);
    await account.send(...account.book.fill(pending, 21000)).pass(SECOND);
    expect([account.sent().length, account.state.tasks]).toEqual([1, []]);
  });

  it('takes what is left of one that filled in part, once that has been cancelled', async () => {
    const account = long(3).script(IGNORED).impose(FLAT);
    account.send(...account.book.fill(account.book.place(MNQ, -3), 21000, 1));
    expect(await account.pass(3 * SECOND)).toHaveLength(1);
    expect(await account.pass(2 * SECOND)).toEqual([
      'close all MNQ',
      'cancel sell 3 market',
      'close all MNQ',
    ]);
    expect(account.book.sizeOf(MNQ)).toBe(0);
  });

  it('leaves at once for a new position, when only position rows show that the first filled', async () => {
    const positionOnly = (rows: Row[]) => rows.slice(-1);
    const account = new Guarded().impose(lockout(null)).script({ stream: positionOnly });
    account.readsWork = false;
    await account.send(...positionOnly(account.book.trade(MNQ, 1, 21000))).pass(LATENCY_MS);
    expect(account.send(...positionOnly(account.book.trade(MNQ, 1, 21000))).sent()).toHaveLength(2);
  });

  it('leaves at once for a new position, when the first has been seen to fill but not answered', async () => {
    const account = long(2).script({ replyAfterMs: MINUTE }).impose(lockout(null));
    await account.pass(LATENCY_MS);
    expect(account.trade(MNQ, 1).sent()).toEqual(['close all MNQ', 'close all MNQ']);
  });
});
