import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { plannedSize } from '../src/index.js';
import {
  type Account,
  cooldown,
  HOUR,
  loaded,
  lockout,
  lossLimit,
  MINUTE,
  rule,
  SECOND,
  START,
} from './account.js';
import { ES, MNQ } from './book.js';

const LATER = START + HOUR;
const lockedBy = (account: Account) => account.state.locks.map((lock) => lock.rule);

/** The signed size that will be left once enforcement is done. */
function planned(account: Account, contractId = MNQ) {
  const position = account.position(contractId);
  return position ? Math.sign(position.size) * plannedSize(account.state, position) || 0 : 0;
}

describe('a lock', () => {
  it('ends at its time and not before, and is announced at both ends', () => {
    const account = loaded()
      .impose(lockout(LATER))
      .wait(HOUR - 1);
    expect(lockedBy(account)).toEqual(['host']);
    const lock = {
      rule: 'host',
      kind: 'lockout',
      symbol: null,
      since: START,
      until: LATER,
      reason: 'host asked',
    };
    expect(account.wait(1).events).toMatchObject([
      { type: 'lock.started', severity: 'warning', source: 'enforcement', at: START, lock },
      { type: 'lock.ended', severity: 'info', by: 'time', at: LATER, lock },
    ]);
  });

  it('with no end outlasts the trading day', () => {
    expect(
      lockedBy(
        loaded()
          .impose(lockout(null))
          .wait(1_000 * HOUR),
      ),
    ).toEqual(['host']);
  });

  it('that is already over never starts', () => {
    const account = loaded([rule('late', () => ({ goals: [lockout(START)] }))]);
    expect(account.told('lock.started')).toEqual([]);
  });

  it.each([
    [LATER, LATER + MINUTE, LATER + MINUTE, 2],
    [LATER, LATER + SECOND, LATER + SECOND, 1],
    [LATER, LATER - MINUTE, LATER, 1],
    [LATER, LATER, LATER, 1],
    [LATER, null, null, 2],
    [null, LATER, null, 1],
  ])('until %s, asked for again until %s, ends at %s', (first, second, until, announcements) => {
    const account = loaded().impose(lockout(first)).impose(lockout(second));
    expect(account.state.locks).toMatchObject([{ until }]);
    expect(account.told('lock.started')).toHaveLength(announcements);
  });

  it.each([
    ['rule', lockout(LATER), 'other'],
    ['kind', cooldown(LATER), 'host'],
    ['symbol', lockout(LATER, { symbol: 'ES' }), 'host'],
  ])('stands beside one of another %s, which ends alone', (_, goal, by) => {
    const account = loaded().impose(lockout(null)).impose(goal, by).wait(HOUR);
    expect(account.state.locks).toMatchObject([{ rule: 'host', kind: 'lockout', symbol: null, until: null }]);
    expect(account.news()).toEqual(['lock.started', 'lock.started', 'lock.ended']);
  });

  it('outlasts its cause, and its rule', () => {
    const account = loaded([lossLimit]).roundTrip(-600).roundTrip(700);
    account.rules = [];
    expect(lockedBy(account.send({ type: 'rules.changed' }))).toEqual(['loss']);
  });

  it('has the same end after a restart, and closes what opened meanwhile', () => {
    const account = loaded([lossLimit]).roundTrip(-600);
    const { locks } = account.state;
    account.restart().wait(HOUR).book.trade(MNQ, 2, 21000);
    expect(account.read().state).toMatchObject({ locks, realizedPnl: -600 });
    expect(planned(account)).toBe(0);
    expect(account.told('rule.violated')).toHaveLength(1);
  });

  it('that ran out during a stop is gone before the first read', () => {
    expect(lockedBy(loaded().impose(lockout(LATER)).restart().wait(HOUR))).toEqual([]);
  });
});

describe('a lockout', () => {
  it('closes what is held and what opens, and cancels what is placed', () => {
    const account = loaded().trade(MNQ, 2).impose(lockout(LATER)).trade(ES, -1);
    const order = account.place(MNQ, 1, { limitPrice: 20000 });
    expect([planned(account), planned(account, ES)]).toEqual([0, 0]);
    expect(account.cancels()).toEqual([order.id]);
  });

  it('of one symbol covers all its expiries, in either spelling, and nothing else', () => {
    const [march, micro] = ['CON.F.US.EP.H27', 'CON.F.US.MES.Z26'];
    const account = loaded()
      .trade(ES, 1)
      .trade(march, 1)
      .trade(micro, 1)
      .impose(lockout(LATER, { symbol: 'ep' }));
    const order = account.place(ES, 1, { limitPrice: 5000 });
    account.place(micro, 1, { limitPrice: 5000 });
    expect([ES, march, micro].map((each) => planned(account, each))).toEqual([0, 0, 1]);
    expect(account.cancels()).toEqual([order.id]);
  });

  it("takes its unfinished work with it when it ends, whatever other symbols' locks remain", () => {
    const account = loaded()
      .trade(MNQ, 2)
      .impose(lockout(LATER))
      .impose(lockout(null, { symbol: 'ES' }));
    account.impose(cooldown(null), 'other').place(MNQ, -2, { stopPrice: 20000 });
    expect(account.wait(HOUR).state.tasks).toEqual([]);
    expect(account.told('enforcement.completed')).toEqual([]);
  });

  it('keeps tracking the account', () => {
    expect(loaded().impose(lockout(LATER)).roundTrip(-40).state.realizedPnl).toBe(-40);
  });
});

describe('a cooldown', () => {
  const coolingWith = (size: number) => loaded().trade(MNQ, size).wait(SECOND).impose(cooldown(LATER));

  it.each([
    ['leaves what was held', 3, [], 3],
    ['lets it shrink', 3, [-1], 2],
    ['takes back what is added', 3, [2], 3],
    ['takes back what is added to a short', -3, [-2], -3],
    ['never lets it grow back', 3, [-2, 1], 1],
    ['nor reopen', 3, [-3, 1], 0],
    ['closes a reversal', 3, [-5], 0],
    ['and a reversal back', 3, [-5, 4], 0],
  ])('%s', (_, held, fills, expected) => {
    const account = coolingWith(held);
    for (const size of fills) account.trade(MNQ, size);
    expect(planned(account)).toBe(expected);
  });

  it('allows the least that was ever held, whether rows come in order, backwards or only by a read', () => {
    const fills = fc.array(fc.constantFrom(-2, -1, 1, 2), { maxLength: 6 });
    const property = fc.property(
      fills,
      fc.constantFrom('in order', 'backwards', 'by read'),
      (sizes, delivery) => {
        const account = coolingWith(3);
        let least = 3;
        for (const size of sizes) {
          const rows = account.wait(SECOND).book.trade(MNQ, size, 21000);
          if (delivery !== 'by read') account.send(...(delivery === 'backwards' ? rows.reverse() : rows));
          least = Math.max(0, Math.min(least, account.book.sizeOf(MNQ)));
        }
        expect(planned(account.read())).toBe(least);
      },
    );
    fc.assert(property, { seed: 4, numRuns: 50 });
  });

  it('keeps its ratchet through a restart and a new trading day', () => {
    const account = loaded()
      .trade(MNQ, 3)
      .impose(cooldown(null))
      .trade(MNQ, -2)
      .wait(24 * HOUR)
      .restart()
      .read();
    expect(planned(account.trade(MNQ, 2))).toBe(1);
  });

  it('closes a new position on its row alone', () => {
    const account = coolingWith(1).wait(SECOND);
    expect(planned(account.send(account.book.trade(ES, 1, 5800).at(-1)), ES)).toBe(0);
    expect(planned(account)).toBe(1);
  });

  it.each([
    ['the entry that started it', 2, 1, 2],
    ['the new side of the reversal that started it', 2, -5, 0],
    ['nothing after the exit that started it', 2, -1, 1],
  ])('takes back %s', (_, held, size, expected) => {
    const secondOrder = rule('pace', ({ executions }) => {
      return executions[1] && { goals: [cooldown(LATER, { from: executions[1].first })] };
    });
    for (const backwards of [false, true]) {
      const account = loaded([secondOrder]).trade(MNQ, held).wait(SECOND);
      const rows = account.book.trade(MNQ, size, 21000);
      expect(planned(account.send(...(backwards ? rows.reverse() : rows)))).toBe(expected);
    }
  });

  it.each([
    ['an addition', MNQ, 3],
    ['a new position', ES, 2],
  ])('spares %s from before its start whose rows come late', (_, contractId, expected) => {
    const account = loaded().trade(MNQ, 1);
    const late = account.wait(SECOND).book.trade(contractId, 2, 21000);
    account
      .wait(SECOND)
      .impose(cooldown(LATER))
      .send(...late);
    expect(planned(account, contractId)).toBe(expected);
  });

  it.each([
    ['an addition', 1, 3],
    ['a first entry', 0, 2],
  ])('spares %s from before its start whose position row is ahead of its trade', (_, held, expected) => {
    const account = held ? loaded().trade(MNQ, held) : loaded();
    const late = account.wait(SECOND).book.trade(MNQ, 2, 21000).reverse();
    account
      .send(late[0])
      .wait(SECOND)
      .impose(cooldown(LATER))
      .send(...late);
    expect(planned(account)).toBe(expected);
  });

  it("spares what was held when the gateway's clock is ahead of ours", () => {
    const account = loaded()
      .trade(MNQ, 2)
      .wait(-5 * SECOND)
      .impose(cooldown(LATER));
    expect(planned(account)).toBe(2);
  });

  it('set before the first read spares what that read finds from earlier', () => {
    const account = loaded().trade(MNQ, 1).restart();
    account.book.trade(MNQ, 2, 21000);
    expect(planned(account.wait(SECOND).impose(cooldown(LATER)).read())).toBe(3);
  });

  it('cancels entry orders, and leaves stops, targets and waiting bracket legs', () => {
    const account = coolingWith(2);
    account.place(MNQ, -2, { stopPrice: 20900 });
    account.place(MNQ, -2, { limitPrice: 21100 });
    account.place(ES, 1, { status: 'pending' });
    account.place(ES, -1, { stopPrice: 5600, status: 'suspended' });
    const entries = [
      account.place(MNQ, 1, { limitPrice: 20950 }),
      account.place(ES, -1, { stopPrice: 5700 }),
    ];
    expect(account.cancels()).toEqual(entries.map((order) => order.id));
  });

  it("leaves a stop that is reported after its position's trade and before its row", () => {
    const account = loaded();
    const late = account.book.trade(MNQ, 2, 21000);
    account.wait(SECOND).impose(cooldown(LATER)).send(late[1]).place(MNQ, -2, { stopPrice: 20900 });
    expect(account.cancels()).toEqual([]);
  });

  it('cancels a stop that has outlived its position', () => {
    const account = coolingWith(2);
    const stop = account.place(MNQ, -2, { stopPrice: 20900 });
    expect(account.trade(MNQ, -2).cancels()).toEqual([stop.id]);
  });

  it('of one symbol leaves the others free', () => {
    const account = loaded()
      .impose(cooldown(LATER, { symbol: 'ES' }))
      .trade(MNQ, 1)
      .trade(ES, 1);
    account.place(MNQ, 1, { limitPrice: 20000 });
    expect([planned(account), planned(account, ES), account.cancels()]).toEqual([1, 0, []]);
  });
});
