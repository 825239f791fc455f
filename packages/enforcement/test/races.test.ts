/** Races that the soak found, each cut down to its few events. */
import { describe, expect, it } from 'vitest';
import { lockout, SECOND } from '../../core/test/account.js';
import { MNQ } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS } from './guarded.js';

const long = (size: number) => new Guarded().trade(MNQ, size);
const closesOf = (requests: string[]) => requests.filter((request) => request.startsWith('close'));

describe('our close', () => {
  it('that a stop beat to the position holds up the next, while it can still fill', async () => {
    const account = long(2).script(IGNORED);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    await account.impose(lockout(null)).pass(LATENCY_MS);
    account.book.place(MNQ, -2, { status: 'pending' });
    account.send(...account.book.fill(stop, 20900).reverse()).trade(MNQ, 1);
    expect(closesOf(await account.pass(3 * SECOND))).toHaveLength(1);
  });

  it("is the first order that could be it, though the trader's exit fills sooner", async () => {
    const account = long(2).script(IGNORED);
    await account.shrink(MNQ, 0).pass(LATENCY_MS);
    const close = account.place(MNQ, -2, { status: 'pending' });
    await account.trade(MNQ, -2).pass(SECOND);
    await account.send(...account.book.fill(close, 21000)).pass(SECOND);
    expect(account.book.sizeOf(MNQ)).toBe(0);
  });

  it("is not the trader's later entry, though its own fill was never seen", async () => {
    const account = long(2).script(IGNORED);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    await account.shrink(MNQ, 0).pass(LATENCY_MS);
    await account.send(...account.book.fill(stop, 20900)).pass(SECOND);
    await account.trade(MNQ, -2).pass(5 * SECOND);
    expect(account.book.sizeOf(MNQ)).toBe(-2);
  });
});

describe('a later position', () => {
  it('that two leftovers opened between them is closed whole', async () => {
    const account = long(2);
    const stops = [
      account.place(MNQ, -1, { stopPrice: 20900 }),
      account.place(MNQ, -1, { stopPrice: 20900 }),
    ];
    await account.shrink(MNQ, 0).pass(LATENCY_MS);
    for (const stop of stops) account.book.fill(stop, 20900);
    await account.pass(5 * SECOND);
    expect(account.book.sizeOf(MNQ)).toBe(0);
  });

  it('keeps our stop beside a bracket leg whose entry has not been heard of', async () => {
    const account = long(2);
    await account
      .impose({ type: 'stop', position: account.ref(MNQ), price: 20900, moveExisting: false })
      .pass(2 * SECOND);
    account.place(MNQ, -1, { stopPrice: 20800, status: 'suspended', parentOrderId: 1 });
    expect(await account.pass(2 * SECOND)).toEqual(['place sell 2 stop 20900']);
  });

  it('keeps a stop that a flatten had yet to cancel, and the flatten ends', async () => {
    const account = new Guarded().script(IGNORED);
    account.place(MNQ, -2, { stopPrice: 20900 });
    await account
      .impose({ type: 'flat' })
      .trade(MNQ, 2)
      .pass(5 * SECOND);
    expect([account.working(), account.read().state.tasks]).toEqual([['sell 2 stop 20900'], []]);
  });

  it('keeps its stop when a close was aimed at the one before it', async () => {
    const account = long(2).script(IGNORED);
    account.book.fill(account.place(MNQ, -2, { limitPrice: 21100 }), 21100);
    await account.pass(SECOND);
    account.book.trade(MNQ, 3, 21000);
    account.book.place(MNQ, -3, { stopPrice: 20900 });
    await account.pass(SECOND);
    expect(await account.shrink(MNQ, 0).pass(5 * SECOND)).toEqual(['close all MNQ']);
  });

  it('does not inherit a stop that was placed just before our close, however soon it opens', async () => {
    const account = long(2).shrink(MNQ, 0);
    account.book.place(MNQ, -2, { stopPrice: 20900 });
    await account.pass(LATENCY_MS);
    await account.trade(MNQ, 2).pass(3 * SECOND);
    expect([account.book.sizeOf(MNQ), account.working()]).toEqual([2, []]);
  });

  it('is not closed for what a leftover opened before it, when the trades between are missing', async () => {
    const account = long(2);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    await account.shrink(MNQ, 0).pass(LATENCY_MS);
    account.readsWork = false;
    const opening = account.book.fill(stop, 20900).slice(0, -1);
    account.book.trade(MNQ, 2, 20900);
    await account.pass(SECOND);
    account.send(...account.book.trade(MNQ, -2, 20900).slice(-1), ...opening);
    expect(closesOf(account.sent())).toHaveLength(1);
  });
});

describe('a late position row', () => {
  it('does not bring back a position whose opening and end a read has shown', () => {
    const account = new Guarded();
    const opening = account.book.trade(MNQ, 2, 21000);
    account.book.trade(MNQ, -2, 21000);
    expect(account.read().send(...opening).state.positions).toEqual([]);
  });

  it('is known by trades that came before the first read', () => {
    const account = new Guarded();
    const earlier = account.book.trade(MNQ, 5, 21000);
    account.book.trade(MNQ, -3, 21000);
    expect(
      account
        .restart()
        .read()
        .send(...earlier)
        .position(MNQ)?.size,
    ).toBe(2);
  });

  it('does not lend its old price to a fill of the same size a while later', async () => {
    const account = new Guarded();
    const earlier = account.book.trade(MNQ, 1, 20000);
    account
      .send(...earlier)
      .trade(MNQ, -1, 20000)
      .send(...earlier);
    await account.pass(300);
    account.send(...account.book.trade(MNQ, 1, 21000).slice(0, -1));
    expect(account.position(MNQ)?.averagePrice).not.toBe(20000);
  });
});
