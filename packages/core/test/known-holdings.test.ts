import { describe, expect, it } from 'vitest';
import { refOf } from '../src/index.js';
import { loaded, lockout, rule, SECOND } from './account.js';
import { all, ES, MNQ } from './book.js';

const limit = rule('limit', ({ totalPnl, day }) => (totalPnl ?? 0) <= -900 && { goals: [lockout(day.end)] });
const peak = rule('peak', () => null, {
  remember: (_event, { totalPnl, memory }) => Math.max(totalPnl ?? 0, Number(memory.peak ?? 0)),
});
const closing = ({ state }) =>
  state.tasks.flatMap((task) => (task.type === 'size' ? [task.position.contractId] : []));
const locks = ({ state }) => state.locks.map((lock) => lock.rule);

/** One ES from 5800. Prices are given as points in its favour. */
function holding(size: number, rules = [limit, peak]) {
  const account = loaded(rules).trade(ES, size, 5800).quote(ES, 5800);
  const at = (points: number) => 5800 + Math.sign(size) * points;
  return { account, at, move: (points: number) => account.wait(10).quote(ES, at(points)) };
}

describe.each([1, -1])('a position of %d whose exit the price has passed', (size) => {
  it('is valued at its stop, and its fill settles the matter', () => {
    const { account, at, move } = holding(size);
    const stop = account.place(ES, -size, { stopPrice: at(-4) });
    account.book.fill(stop, at(-4));
    expect([move(-20).state.totalPnl, move(30).state.totalPnl]).toEqual([-200, -200]);
    expect([locks(account.read()), account.state.memory.peak, account.state.totalPnl]).toEqual([[], 0, -200]);
  });

  it('makes no peak beyond its target', () => {
    const { account, at, move } = holding(size);
    account.place(ES, -size, { limitPrice: at(4) });
    expect(move(20).state.memory.peak).toBe(200);
  });

  it('keeps its uncovered part at the mark', () => {
    const { account, at, move } = holding(2 * size);
    account.place(ES, -size, { stopPrice: at(-4) });
    expect([move(-13.75).state.totalPnl, locks(account)]).toEqual([-887.5, []]);
    expect(locks(move(-14))).toEqual(['limit']);
  });

  it('counts at the mark at once behind a stop-limit', () => {
    const { account, at, move } = holding(size);
    account.place(ES, -size, { type: 'stop_limit', stopPrice: at(-4), limitPrice: at(-5) });
    expect(locks(move(-20))).toEqual(['limit']);
  });

  it('is believed to be held only from a read sent 500 ms later', () => {
    const { account, at, move } = holding(size);
    account.place(ES, -size, { stopPrice: at(-4) });
    const early = move(-20).wait(499).beginRead();
    expect(locks(account.wait(100).send(early))).toEqual([]);
    expect(locks(account.read())).toEqual(['limit']);
  });

  it('is closed alone, with no lock, when no read answers in 2 s', () => {
    const { account, at, move } = holding(size);
    account
      .trade(MNQ, 1)
      .quote(MNQ, 21000)
      .place(ES, -size, { stopPrice: at(-4) });
    expect(closing(move(-20).wait(1_999))).toEqual([]);
    expect([closing(account.wait(1)), locks(account)]).toEqual([[ES], []]);
  });
});

describe.each([
  ['the quotes were lost', { type: 'quotes.lost' }],
  ['the stream has come back', { type: 'stream.changed', isUp: true }],
  ['the stream is down', { type: 'stream.changed', isUp: false }],
])('when %s', (_, gap) => {
  it.each([-20, 20])('a position closed by hand makes no lock or peak of a move of %d', (points) => {
    const { account, move } = holding(1);
    account.send(gap).book.trade(ES, -1, 5800);
    expect([locks(move(points)), closing(account), account.state.memory.peak]).toEqual([[], [], 0]);
    expect([locks(account.read()), account.told('rule.violated')]).toEqual([[], []]);
  });

  it('a breach is acted on as soon as a read bears it out', () => {
    const { account, move } = holding(1);
    account.send(gap);
    expect([locks(move(-20)), locks(account.read())]).toEqual([[], ['limit']]);
  });

  it('only the position that calls for it is closed while reads fail', () => {
    const { account, move } = holding(1);
    account.trade(MNQ, 1).send(gap).quote(MNQ, 20990);
    expect([closing(move(-20).wait(2 * SECOND)), locks(account)]).toEqual([[ES], []]);
  });
});

it('closes one position for its own loss at once while the account is polled', () => {
  const own = rule('own', ({ positions: [held] }) => {
    return (
      (held?.unrealizedPnl ?? 0) <= -300 && { goals: [{ type: 'size', position: refOf(held), maxSize: 0 }] }
    );
  });
  const { account, move } = holding(1, [own]);
  account.send({ type: 'stream.changed', isUp: false }).read();
  expect(closing(move(-6))).toEqual([ES]);
});

describe('on a stream that is silent and looks healthy', () => {
  it('a lock is withdrawn when the position proves to have gone before its quote', () => {
    const { account, move } = holding(1);
    account.book.trade(ES, -1, 5799);
    expect([locks(move(-20)), locks(account.read())]).toEqual([['limit'], []]);
    expect(account.told('lock.ended')).toMatchObject([{ by: 'rule' }]);
  });

  it('a lock stays when the exit came after its quote, however good its price', () => {
    const { account, move } = holding(1);
    move(-20).wait(1).book.trade(ES, -1, 5799);
    expect(locks(account.read())).toEqual(['limit']);
  });

  it('a lock stays when the unheard exit broke the limit by itself', () => {
    const { account, move } = holding(1);
    account.book.trade(ES, -1, 5781);
    expect([locks(move(-20).read()), account.told('lock.ended')]).toEqual([['limit'], []]);
  });

  it('a peak goes back to what it was at the exit', () => {
    const { account, move } = holding(1);
    move(6);
    move(4).book.trade(ES, -1, 5804);
    move(10);
    expect([move(20).state.memory.peak, account.read().state.memory.peak]).toEqual([1000, 300]);
  });
});

describe('a list that lags', () => {
  it('takes away no order that the stream has just shown', () => {
    const account = loaded();
    const lists = account.book.lists();
    account.place(ES, -1, { stopPrice: 5790 });
    const readOld = () => account.send({ ...account.beginRead(), ...lists }).state.orders.length;
    expect([account.wait(250) && readOld(), account.wait(5 * SECOND) && readOld()]).toEqual([1, 0]);
  });

  it.each([{ status: 'cancelled' }, { stopPrice: 5795 }])('does not undo %o', (change) => {
    const account = loaded();
    const stop = account.place(ES, -1, { stopPrice: 5790 });
    const lists = account.book.lists();
    const { orders } = account.send(account.book.change(stop, change)).wait(250).state;
    expect(account.send({ ...account.beginRead(), ...lists }).state.orders).toEqual(orders);
  });

  it.each([
    ['heard', (account, rows) => account.send(...rows)],
    ['heard, and a minute has passed', (account, rows) => account.send(...rows).wait(60 * SECOND)],
    ['missed', (account) => account],
    ['before a restart', (account, rows) => account.send(...rows).restart()],
  ])('brings back no position whose close was %s', (_, deliver) => {
    const account = loaded().trade(ES, 1, 5800).wait(SECOND);
    const { positions } = account.book.lists();
    deliver(account, account.book.trade(ES, -1, 5801));
    expect(account.send({ ...account.beginRead(), positions }).state.positions).toEqual([]);
  });

  it('does not hide the position that follows one closed in the same instant', () => {
    const account = loaded().trade(ES, 1, 5800).trade(ES, -1, 5800);
    const { trades } = account.book.lists();
    account.book.trade(ES, 1, 5800);
    expect(account.send({ ...account.beginRead(), trades }).position(ES)?.size).toBe(1);
  });

  it.each([false, true])(
    'does not hide a position opened by the rest of an earlier order (restart: %s)',
    (restarts) => {
      const account = loaded();
      const order = account.place(ES, -2, { limitPrice: 5800 });
      account
        .send(...account.book.fill(order, 5800, 1))
        .trade(ES, 1, 5800)
        .wait(SECOND);
      account
        .send(...account.book.fill(order, 5800, 1))
        .trade(ES, -1, 5800)
        .wait(SECOND)
        .trade(ES, 1, 5800);
      if (restarts) account.restart();
      expect(account.read().position(ES)?.size).toBe(-1);
    },
  );

  it('does not hide a position that was reversed twice', () => {
    const account = loaded().trade(ES, 1, 5800).trade(ES, -2, 5800).trade(ES, 2, 5800);
    expect(account.restart().read().position(ES)?.size).toBe(1);
  });

  it('does not hide a reversal whose opening trade is late', () => {
    const account = loaded().trade(ES, 1, 5800).wait(SECOND);
    account.book.trade(ES, -2, 5800);
    const trades = all(account.book.trades.slice(0, 2));
    expect(account.send({ ...account.beginRead(), trades }).position(ES)?.size).toBe(-1);
  });

  it.each([
    [3, -1],
    [0, 2],
  ])('does not take a position of %d back after a fill of %d', (size, fill) => {
    const account = size === 0 ? loaded() : loaded().trade(ES, size, 5800);
    const lists = account.book.lists();
    account.trade(ES, fill, 5800).wait(250);
    expect(account.send({ ...account.beginRead(), ...lists }).position(ES)?.size).toBe(2);
  });
});
