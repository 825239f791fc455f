import type { Order } from '@riskrail/core';
import { describe, expect, it } from 'vitest';
import { SECOND } from '../../core/test/account.js';
import { MNQ } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, refused, TIMED_OUT, UNSTREAMED } from './guarded.js';

const holding = (size: number) => new Guarded().trade(MNQ, size);

function stopAt(account: Guarded, price: number, moveExisting = true, by = 'host') {
  return account.impose({ type: 'stop', position: account.ref(MNQ), price, moveExisting }, by);
}

function targetAt(account: Guarded, price: number) {
  return account.impose({ type: 'target', position: account.ref(MNQ), price });
}

/** Long 2, with a stop and a target of Riskrail's own in place. */
async function covered() {
  const account = targetAt(stopAt(holding(2), 20900), 21100);
  await account.pass(2 * SECOND);
  account.requests.length = 0;
  return account;
}

describe('a missing stop or target', () => {
  it.each([
    [2, 20900.1, 21100.1, ['place sell 2 stop 20900', 'place sell 2 limit 21100']],
    [-1, 21100.2, 20900.2, ['place buy 1 stop 21100.25', 'place buy 1 limit 20900.25']],
  ])('is placed once for all of %d, on a tick, after a fresh read', async (size, stop, target, expected) => {
    const account = targetAt(stopAt(holding(size), stop), target);
    expect([account.sent(), account.reads.length]).toEqual([[], 1]);
    expect(await account.pass(5 * SECOND)).toEqual(expected);
    expect(account.told('enforcement.completed')).toMatchObject(
      Array(2).fill({ rule: 'host', durationMs: 2 * LATENCY_MS }),
    );
    expect(new Set(account.state.orders.map((order) => order.tag)).size).toBe(2);
  });

  it.each<[string, number, Partial<Order>, string[]]>([
    ['covers it', -3, {}, []],
    ['covers part', -1, {}, ['place sell 2 stop 20900']],
    ['is being cancelled', -3, { status: 'pending_cancel' }, ['place sell 3 stop 20900']],
    ['is on the same side', 3, {}, ['place sell 3 stop 20900']],
  ])("when the trader's own %s", async (_, size, fields, expected) => {
    const account = holding(3);
    account.place(MNQ, size, { stopPrice: 20800, ...fields });
    expect(await stopAt(account, 20900, false).pass(SECOND)).toEqual(expected);
  });

  it('is not placed when a bracket leg is about to wake', async () => {
    const account = holding(1);
    account.place(MNQ, -1, {
      stopPrice: 19900,
      status: 'suspended',
      parentOrderId: account.book.trades[0]?.orderId,
    });
    expect(await stopAt(account, 20900).pass(SECOND)).toEqual([]);
  });

  it('is not stood in for by the leg of an entry that has yet to fill', async () => {
    const account = holding(1);
    const entry = account.place(MNQ, 1, { limitPrice: 20000 });
    account.place(MNQ, -1, { stopPrice: 19900, status: 'suspended', parentOrderId: entry.id });
    expect(await stopAt(account, 20900).pass(SECOND)).toEqual(['place sell 1 stop 20900']);
  });

  it('is not placed when the read finds one that the stream never showed', async () => {
    const account = holding(2);
    account.book.place(MNQ, -2, { stopPrice: 20800 });
    expect(await stopAt(account, 20900, false).pass(SECOND)).toEqual([]);
  });

  it('is not placed when the read finds the position gone', async () => {
    const account = holding(2);
    account.book.trade(MNQ, -2, 21000);
    expect(await stopAt(account, 20900).pass(SECOND)).toEqual([]);
    expect(account.state.tasks).toEqual([]);
  });

  it('is not placed until a read works', async () => {
    const account = holding(2);
    account.readsWork = false;
    expect(await stopAt(account, 20900).pass(2.5 * SECOND)).toEqual([]);
    expect(account.reads).toHaveLength(3);
    account.readsWork = true;
    expect(await account.pass(SECOND)).toHaveLength(1);
  });

  it('is not placed on a position that is being closed', async () => {
    const account = holding(2).script(refused('rejected')).shrink(MNQ, 0);
    expect(await stopAt(account, 20900).pass(2 * SECOND)).toEqual(['close all MNQ', 'close all MNQ']);
  });

  it.each([
    ['was placed unseen', UNSTREAMED, 1],
    ['timed out but was placed', { ...TIMED_OUT, ...UNSTREAMED, acts: true }, 1],
    ['timed out', TIMED_OUT, 2],
    ['was refused', refused('rejected'), 2],
  ])('that %s ends as one order', async (_, conduct, requests) => {
    const account = stopAt(holding(2).script(conduct), 20900);
    expect(await account.pass(2 * SECOND)).toHaveLength(1);
    expect(await account.pass(5 * SECOND)).toHaveLength(requests);
    expect(account.working()).toEqual(['sell 2 stop 20900']);
  });

  it('that is refused is told to the trader', async () => {
    const account = stopAt(holding(2).script(refused('rejected'), refused('rejected')), 20900);
    await account.pass(3 * SECOND);
    expect(account.told('enforcement.failed')[0]?.message).toContain(
      'could not place a sell stop for 2 MNQ at 20900',
    );
    expect(account.told('enforcement.completed')).toEqual([]);
  });
});

describe('an existing stop', () => {
  it.each<[string, number, Partial<Order>, number, string[]]>([
    [
      'of a long is moved up, not doubled',
      2,
      { stopPrice: 20900 },
      20950,
      ['change sell 2 stop 20900: stopPrice 20950'],
    ],
    [
      'of a short is moved down',
      -2,
      { stopPrice: 21100 },
      21050,
      ['change buy 2 stop 21100: stopPrice 21050'],
    ],
    ['stays when it is tighter', 2, { stopPrice: 20975 }, 20950, []],
    ['of a short stays when it is tighter', -2, { stopPrice: 21025 }, 21050, []],
    ['stays when the gateway trails it', 2, { type: 'trailing_stop', stopPrice: 20900 }, 20950, []],
    ['stays until it is open', 2, { status: 'pending', stopPrice: 20900 }, 20950, []],
    [
      'stops a tick short of the bid',
      2,
      { stopPrice: 20900 },
      21005,
      ['change sell 2 stop 20900: stopPrice 20999.5'],
    ],
    [
      'stops a tick short of the ask',
      -2,
      { stopPrice: 21100 },
      20995,
      ['change buy 2 stop 21100: stopPrice 21000.5'],
    ],
    [
      'takes its limit along',
      2,
      { type: 'stop_limit', stopPrice: 20900, limitPrice: 20895 },
      20950,
      ['change sell 2 stop_limit 20900: stopPrice 20950, limitPrice 20945'],
    ],
  ])('%s', async (_, size, fields, price, expected) => {
    const account = holding(size).quote(MNQ, { last: 21000, bid: 20999.75, ask: 21000.25 });
    account.place(MNQ, -size, fields);
    expect(await stopAt(account, price).pass(3 * SECOND)).toEqual(expected);
    expect(account.reads.map((read) => read.kind)).toEqual(expected.map(() => 'orders'));
  });

  it('is not loosened when the trader has tightened it unseen', async () => {
    const account = holding(2);
    account.book.change(account.place(MNQ, -2, { stopPrice: 20900 }), { stopPrice: 20990 });
    expect(await stopAt(account, 20950).pass(SECOND)).toEqual([]);
  });

  it.each([1, -1])('of %d goes to the tightest price that was ever asked for', async (size) => {
    const account = holding(size);
    const away = (points: number) => 21000 - size * points;
    stopAt(stopAt(stopAt(stopAt(account, away(90), true, 'other'), away(80)), away(50)), away(70));
    await account.pass(3 * SECOND);
    expect(account.state.orders).toMatchObject([{ stopPrice: away(50) }]);
    expect(account.sent()).toHaveLength(1);
  });

  it('changes at most once a second, to the latest price', async () => {
    const account = stopAt(holding(2), 20900);
    for (let price = 20901; price <= 20915; price++) {
      await account.pass(100);
      stopAt(account, price);
    }
    expect(await account.pass(2 * SECOND)).toHaveLength(3);
    expect(Math.min(...account.gaps())).toBeGreaterThanOrEqual(SECOND);
    expect(account.working()).toEqual(['sell 2 stop 20915']);
  });

  it('that cannot be moved is told to the trader', async () => {
    const account = holding(2).script(refused('rejected'), refused('rejected'));
    account.place(MNQ, -2, { stopPrice: 20900 });
    await stopAt(account, 20950).pass(2 * SECOND);
    expect(account.told('enforcement.failed')[0]?.message).toContain(
      'move the sell stop for 2 MNQ at 20900 to 20950',
    );
  });
});

describe("Riskrail's own orders", () => {
  it.each([
    [1, ['sell 3 stop 20900', 'sell 3 limit 21100']],
    [-1, ['sell 1 stop 20900', 'sell 1 limit 21100']],
    [-2, []],
    [-3, []],
  ])('follow a fill of %d', async (size, expected) => {
    const account = (await covered()).trade(MNQ, size);
    expect(account.sent()).toHaveLength(size < 0 ? 2 : 0);
    await account.pass(SECOND);
    expect(account.working()).toEqual(expected);
  });

  it('are cancelled when the other leg fills, with no wait for a change in flight', async () => {
    const account = (await covered()).script(IGNORED, IGNORED).trade(MNQ, -1);
    const [stop] = account.state.orders;
    account.send(...account.book.fill(stop, 20900, 1));
    expect(account.sent().slice(2)).toEqual(['cancel sell 2 stop 20900', 'cancel sell 2 limit 21100']);
  });

  it('have what they open closed, when both legs fill', async () => {
    const account = await covered();
    for (const order of account.state.orders) account.send(...account.book.fill(order, 21000));
    await account.pass(SECOND);
    expect(account.book.sizeOf(MNQ)).toBe(0);
    expect(account.told('enforcement.started')[0]?.rule).toBe('own_orders');
  });

  it('are not passed on to a later position that a read finds', async () => {
    const account = await covered();
    account.book.trade(MNQ, -2, 21000);
    account.book.trade(MNQ, 2, 21000);
    await account.read().pass(SECOND);
    expect([account.book.sizeOf(MNQ), account.working()]).toEqual([2, []]);
  });

  it.each([
    [-2, ['sell 2 limit 21100', 'sell 2 stop 20950']],
    [-1, ['sell 1 stop 20900', 'sell 2 limit 21100', 'sell 1 stop 20950']],
  ])("make way for the trader's stop of %d", async (size, expected) => {
    const account = await covered();
    account.place(MNQ, size, { stopPrice: 20950 });
    await account.pass(SECOND);
    expect(account.working()).toEqual(expected);
  });

  it('stay, and still follow the position down, when their rule is switched off', async () => {
    const account = (await covered()).send({ type: 'rules.changed' });
    expect(account.state.tasks).toEqual([]);
    await account.trade(MNQ, -1).pass(SECOND);
    expect(account.working()).toEqual(['sell 1 stop 20900', 'sell 1 limit 21100']);
  });
});

describe('stopping', () => {
  it("withdraws our target, and leaves our stop and the trader's orders", async () => {
    const account = await covered();
    account.place(MNQ, 1, { limitPrice: 20000 });
    await Promise.all([account.enforcer.stop(), account.pass(SECOND)]);
    expect(account.working()).toEqual(['sell 2 stop 20900', 'buy 1 limit 20000']);
  });

  it.each([
    ['a retry', (account: Guarded) => account.script(refused('rejected')).shrink(MNQ, 0), LATENCY_MS],
    ['a read', (account: Guarded) => account.script(IGNORED).shrink(MNQ, 0), LATENCY_MS],
    ['a reply', (account: Guarded) => account.script(refused('rejected')).shrink(MNQ, 0), 0],
    ['the read before a stop', (account: Guarded) => stopAt(account, 20900), 0],
  ])('sends nothing more and leaves no timer, while %s is awaited', async (_, begin, afterMs) => {
    const account = begin(holding(2));
    const sent = await account.pass(afterMs);
    await account.enforcer.stop();
    expect(await account.pass(LATENCY_MS)).toEqual(sent);
    // The one timer left is the test's own tick.
    expect(account.clock.pending()).toBe(1);
  });
});
