import { describe, expect, it } from 'vitest';
import { SECOND } from '../../core/test/account.js';
import { ES, MNQ } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, refused, TIMED_OUT } from './guarded.js';

const readGaps = ({ reads }: Guarded) => reads.slice(1).map((read, index) => read.at - reads[index].at);

describe('the reads that follow a request', () => {
  it.each([
    ['back off to five seconds while they fail', 200, [600, 1_200, 2_400, 4_800, 5_000, 5_000]],
    ["yield after three when the login's budget runs low", 5, [600, 1_200, 15_000]],
  ])('%s', async (_, requestsLeft, gaps) => {
    const account = Object.assign(new Guarded().trade(MNQ, 2), { readsWork: false, requestsLeft });
    await account.shrink(MNQ, 0).pass(20 * SECOND);
    expect(readGaps(account)).toEqual(gaps);
  });

  it('back off too once the wait for an unclear close is over', async () => {
    const account = Object.assign(new Guarded().trade(MNQ, 2).script(TIMED_OUT), { readsWork: false });
    await account.shrink(MNQ, 0).pass(10 * SECOND);
    expect(account.reads.map((read) => read.kind)).toEqual(['full', 'thorough', 'thorough', 'thorough']);
  });

  it('are thorough for an overdue close, though another has filled', async () => {
    const account = new Guarded().trade(MNQ, 2).trade(ES, 1).script(TIMED_OUT).impose({ type: 'flat' });
    expect(await account.pass(3 * SECOND)).toEqual(['close all MNQ', 'close all ES', 'close all MNQ']);
  });

  it('confirm a close at once, whatever stops are kept on other positions', async () => {
    const account = new Guarded().trade(MNQ, 2).trade(ES, 1);
    account.place(ES, -1, { stopPrice: 20900 });
    account.impose({ type: 'stop', position: account.ref(ES), price: 20800, moveExisting: true }, 'stops');
    await account.shrink(MNQ, 0).pass(2 * LATENCY_MS);
    expect(account.told('enforcement.completed')).toMatchObject([{ rule: 'host' }]);
  });
});

describe('one piece of work', () => {
  it("does not wait for another contract's close", () => {
    const account = new Guarded().trade(MNQ, 2).trade(ES, 1).script(IGNORED).shrink(MNQ, 0);
    expect(account.shrink(ES, 0).sent()).toEqual(['close all MNQ', 'close all ES']);
  });

  it("does not wait for another order's cancel", async () => {
    const account = new Guarded().trade(MNQ, 5).script(IGNORED);
    account.place(MNQ, -5, { stopPrice: 20900 });
    account.impose({ type: 'cancel', orderId: account.place(ES, 1, { limitPrice: 5000 }).id });
    expect((await account.shrink(MNQ, 3).pass(LATENCY_MS)).at(-1)).toBe('change sell 5 stop 20900: size 3');
  });

  it('is done in the name of the rule that asks the most', async () => {
    const account = new Guarded().trade(MNQ, 5).script(refused('rejected'), refused('rejected'));
    const exit = account.place(MNQ, -1, { status: 'pending' });
    account
      .shrink(MNQ, 3, 'mild')
      .shrink(MNQ, 1, 'strict')
      .send(account.book.change(exit, { status: 'rejected' }));
    await account.pass(SECOND);
    expect(account.told('enforcement.failed')).toMatchObject([{ rule: 'strict' }]);
  });

  it('on an order is either a resize or a move, never both at once', async () => {
    const account = new Guarded().trade(MNQ, 1);
    const stopAt = (price: number) =>
      account.impose({ type: 'stop', position: account.ref(MNQ), price, moveExisting: true });
    await stopAt(20900).pass(2 * SECOND);
    account.trade(MNQ, 1);
    expect((await stopAt(20950).pass(2 * SECOND)).slice(1)).toEqual([
      'change sell 1 stop 20900: size 2',
      'change sell 2 stop 20900: stopPrice 20950',
    ]);
  });

  it('on a product with no known tick places no stop', async () => {
    const account = new Guarded().trade('CON.F.US.NEW.Z26', 1);
    account.impose({
      type: 'stop',
      position: account.ref('CON.F.US.NEW.Z26'),
      price: 20900,
      moveExisting: true,
    });
    expect(await account.pass(SECOND)).toEqual([]);
  });
});
