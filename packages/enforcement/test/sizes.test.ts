import { describe, expect, it } from 'vitest';
import { SECOND } from '../../core/test/account.js';
import { ES, MNQ } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, refused, TIMED_OUT } from './guarded.js';

function stopAt(account: Guarded, price: number, contractId = MNQ) {
  return account.impose({ type: 'stop', position: account.ref(contractId), price, moveExisting: false });
}

describe("a position's stops", () => {
  it('are not resized on a position row that no trade or read has borne out', async () => {
    const account = stopAt(new Guarded().trade(MNQ, 5), 20900);
    await account.pass(2 * SECOND);
    const row = account.book.trade(MNQ, -2, 21000).at(-1);
    account.book.trades.pop();
    expect(await account.send(row).pass(100)).toHaveLength(1);
    expect(account.read().sent().at(-1)).toBe('change sell 5 stop 20900: size 3');
  });

  it("are not placed while the trader's market exit is on its way", async () => {
    const account = new Guarded().trade(MNQ, 2);
    account.place(MNQ, -2, { status: 'pending' });
    expect(await stopAt(account, 20900).pass(SECOND)).toEqual([]);
  });

  it('are placed on that position alone', async () => {
    const account = new Guarded().trade(MNQ, 2).trade(ES, 1);
    expect(await stopAt(account, 5700, ES).pass(SECOND)).toEqual(['place sell 1 stop 5700']);
  });

  it('do not come with a target that is asked for alone, which follows its latest price', async () => {
    const account = new Guarded().trade(MNQ, 2);
    for (const price of [21100, 21050]) account.impose({ type: 'target', position: account.ref(MNQ), price });
    expect(await account.pass(SECOND)).toEqual(['place sell 2 limit 21050']);
  });

  it("give way from Riskrail's own first, though the trader's is farther", async () => {
    const account = new Guarded().trade(MNQ, 5);
    account.place(MNQ, -2, { stopPrice: 20800 });
    await stopAt(account, 20900).pass(2 * SECOND);
    await account.shrink(MNQ, 3).pass(SECOND);
    expect(account.working()).toEqual(['sell 2 stop 20800', 'sell 1 stop 20900']);
  });

  it.each([
    ['the trader shrinks it first', (account: Guarded) => account.place(MNQ, -2, { status: 'pending' })],
    ['our close is refused', (account: Guarded) => account.script(refused('rejected')) && null],
  ])('stay as the trader set them when %s', async (_, arrange) => {
    const account = new Guarded().trade(MNQ, 5);
    account.place(MNQ, -6, { stopPrice: 20900 });
    const exit = arrange(account);
    account.shrink(MNQ, 3).send(...(exit ? account.book.fill(exit, 21000) : []));
    await account.pass(100);
    expect(account.working()).toEqual(['sell 6 stop 20900']);
    expect(account.state.tasks).toHaveLength(exit ? 0 : 1);
  });

  it("shrink when Riskrail's stop takes part of the position, and so do its targets", async () => {
    const account = new Guarded().trade(MNQ, 5);
    account.place(MNQ, -2, { stopPrice: 20800 });
    account.place(MNQ, -5, { limitPrice: 21100 });
    await stopAt(account, 20900).pass(2 * SECOND);
    const [own] = account.state.orders.filter((order) => order.tag !== null);
    await account.send(...account.book.fill(own, 20900)).pass(SECOND);
    expect(account.working()).toEqual(['sell 2 stop 20800', 'sell 2 limit 21100']);
  });

  it('stay as the trader enlarges them, once they have been trimmed', async () => {
    const account = new Guarded().trade(MNQ, 5);
    const stop = account.place(MNQ, -5, { stopPrice: 20900 });
    await account.shrink(MNQ, 3).pass(5 * SECOND);
    expect(account.working()).toEqual(['sell 3 stop 20900']);
    await account.send(account.book.change(stop, { size: 5 })).pass(3 * SECOND);
    await account.read().pass(2 * SECOND);
    expect(account.working()).toEqual(['sell 5 stop 20900']);
  });

  it.each([
    ['a whole close', 0, 3, 4],
    ['a close of 1', 1, 3, 4],
    ['a close of 1, which that exit may be', 1, 1, 3],
  ])("after the trader's partial exit, when %s has timed out", async (_, maxSize, exited, stopSize) => {
    const account = new Guarded().trade(MNQ, 2).script(TIMED_OUT);
    await account.shrink(MNQ, maxSize).pass(8 * SECOND);
    account.trade(MNQ, 4 - maxSize).place(MNQ, -4, { stopPrice: 20900 });
    await account.pass(5 * SECOND);
    await account.trade(MNQ, -exited).pass(SECOND);
    await account.read().pass(SECOND);
    expect(account.working()).toEqual([`sell ${stopSize} stop 20900`]);
  });

  it("are not cut by another position's close", async () => {
    const account = new Guarded().trade(MNQ, 5).trade(ES, 1);
    account.place(ES, -2, { stopPrice: 5700 });
    expect(await account.shrink(MNQ, 3).pass(SECOND)).toEqual(['close 2 MNQ']);
  });
});

it('a target that is to be cancelled is not also resized', async () => {
  const account = new Guarded().trade(MNQ, 5).script({}, IGNORED);
  const target = account.place(MNQ, -5, { limitPrice: 21100 });
  account.shrink(MNQ, 3).impose({ type: 'cancel', orderId: target.id });
  expect(await account.pass(100)).toEqual(['close 2 MNQ', 'cancel sell 5 limit 21100']);
});

it("one contract's refused close does not pause another's, and a short's advice is to buy", async () => {
  const account = new Guarded()
    .trade(MNQ, -2)
    .trade(ES, 1)
    .script(refused('rejected'), {}, refused('rejected'))
    .shrink(MNQ, 0);
  await account.pass(LATENCY_MS);
  expect(account.shrink(ES, 0).sent()).toEqual(['close all MNQ', 'close all ES']);
  await account.pass(SECOND);
  expect(account.told('enforcement.failed')[0].message).toContain('could not buy 2 MNQ');
});

it('a rule that asks for less while its close waits gets the smaller size in one request', async () => {
  const account = new Guarded()
    .trade(MNQ, 5)
    .script(refused('rejected'))
    .shrink(MNQ, 3)
    .shrink(MNQ, 1)
    .shrink(MNQ, 2);
  expect(await account.pass(SECOND)).toEqual(['close 2 MNQ', 'close 4 MNQ']);
});

it('a later breach on the same position starts afresh, with no false alert', async () => {
  const account = new Guarded().trade(MNQ, 3);
  await account.shrink(MNQ, 2).pass(SECOND);
  await account.trade(MNQ, 1).shrink(MNQ, 2).pass(SECOND);
  expect([account.closings, account.told('enforcement.failed')]).toEqual([Array(2).fill([0, true]), []]);
});
