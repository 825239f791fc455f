import { describe, expect, it } from 'vitest';
import { type Goal, type Rule, refOf, step } from '../src/index.js';
import {
  Account,
  atMost,
  cooldown,
  HOUR,
  loaded,
  lockout,
  lossLimit,
  MINUTE,
  observing,
  rule,
  SECOND,
  START,
} from './account.js';
import { MNQ } from './book.js';

describe('a breach', () => {
  it('is announced once, with its goals, its alert and its lock', () => {
    const measure = { value: -520, limit: -500 };
    const goals = [lockout(null)];
    const account = loaded([rule('loss', () => ({ goals, measure, alert: 'daily_loss.reached' }))]);
    const about = { at: START, source: 'rules', severity: 'critical', accountId: 101, mode: 'enforce' };
    expect(account.wait(SECOND).wait(HOUR).read().events).toMatchObject([
      { type: 'rule.violated', rule: 'loss', reason: 'loss broke', goals, ...about },
      { type: 'daily_loss.reached', ...measure, ...about },
      { type: 'lock.started' },
    ]);
  });

  it('that is true at start-up is acted on at the first read, and not before', () => {
    const account = new Account([lossLimit]).roundTrip(-600);
    expect(account.state.locks).toEqual([]);
    expect(account.read().state.locks).toHaveLength(1);
  });

  it('that a change of rules brings about is acted on at once', () => {
    const account = loaded().roundTrip(-600);
    account.rules = [lossLimit];
    expect(account.send({ type: 'rules.changed' }).state.locks).toHaveLength(1);
  });

  it('on one quote is enforced though the next takes it back, and announced once', () => {
    const openLoss = rule(
      'open',
      (state) => (state.unrealizedPnl ?? 0) <= -300 && { goals: [{ type: 'flat' }] },
    );
    const account = loaded([openLoss]).trade(MNQ, 2);
    account.news();
    expect(account.quote(MNQ, 20925).news()).toEqual(['rule.violated', 'enforcement.started']);
    expect(account.quote(MNQ, 21000).state.tasks).toMatchObject([{ maxSize: 0 }]);
    expect(account.quote(MNQ, 20925).news()).toEqual([]);
  });

  it('that comes and goes under its own lock is no news', () => {
    const account = loaded([lossLimit]).roundTrip(-600).roundTrip(200).wait(HOUR).roundTrip(-200);
    expect(account.told('rule.violated')).toHaveLength(1);
  });

  it('is announced again for a new position', () => {
    const account = loaded([atMost(2)])
      .trade(MNQ, 3)
      .trade(MNQ, -3)
      .trade(MNQ, 4);
    expect(account.told('rule.violated')).toHaveLength(2);
  });

  it.each([
    ['no goals', (): Goal[] => []],
    ['a longer lock', (fills: number) => [cooldown(START + fills * HOUR)]],
  ])('with %s is announced again for a new cause', (_, goalsFor) => {
    const each = rule(
      'each',
      ({ trades }) => trades.length > 0 && { cause: `${trades.length}`, goals: goalsFor(trades.length) },
    );
    const account = loaded([each]).trade(MNQ, 1).wait(SECOND).trade(MNQ, -1).wait(SECOND);
    expect(account.told('rule.violated')).toHaveLength(2);
  });

  it('with no goals is announced each time that it becomes true', () => {
    const account = loaded([rule('held', (state) => state.positions.length > 0 && {})])
      .roundTrip(0)
      .roundTrip(0);
    expect(account.told('rule.violated')).toHaveLength(2);
  });
});

describe('a warning', () => {
  const warns = rule('loss', ({ realizedPnl }) => {
    if (realizedPnl <= -500) return { goals: [cooldown(START + HOUR)] };
    return realizedPnl <= -400 && { kind: 'warning' };
  });

  it.each<[string, (account: Account) => Account, number]>([
    ['once while it lasts', (account) => account.wait(HOUR).restart().read(), 1],
    [
      'once while the figure hovers',
      (account) =>
        account
          .roundTrip(1)
          .wait(MINUTE - 10)
          .roundTrip(-1),
      1,
    ],
    [
      'again after a minute on the safe side',
      (account) => account.roundTrip(1).wait(MINUTE).roundTrip(-1),
      2,
    ],
    ['again on the next day', (account) => account.wait(24 * HOUR).roundTrip(-400), 2],
    ['no more on the way back from a breach', (account) => account.roundTrip(-100).roundTrip(50), 1],
  ])('is given %s', (_, script, count) => {
    const warning = { severity: 'warning', rule: 'loss', mode: 'enforce' };
    expect(script(loaded([warns]).roundTrip(-400)).told('rule.warning')).toMatchObject(
      Array(count).fill(warning),
    );
  });

  it('does not hide the breach that follows it', () => {
    expect(loaded([warns]).roundTrip(-400).roundTrip(-100).told('rule.violated')).toHaveLength(1);
  });
});

describe('an observing rule', () => {
  it('reports once what it would do, and touches nothing', () => {
    const account = loaded([observing(lossLimit), observing(atMost(2))])
      .roundTrip(-600)
      .trade(MNQ, 3)
      .wait(SECOND);
    expect(account.state).toMatchObject({ locks: [], tasks: [] });
    expect(account.told('rule.violated')).toMatchObject([
      { rule: 'loss', mode: 'observe', severity: 'warning' },
      { rule: 'size', goals: [{ maxSize: 2 }] },
    ]);
  });

  it('reports again once the trader has put it right and broken it anew', () => {
    const account = loaded([observing(atMost(2))])
      .trade(MNQ, 3)
      .trade(MNQ, 1)
      .trade(MNQ, -2)
      .trade(MNQ, 1);
    expect(account.told('rule.violated')).toHaveLength(2);
  });

  it('is enforced as soon as it is switched to enforce', () => {
    const account = loaded([observing(lossLimit)]).roundTrip(-600);
    account.rules = [lossLimit];
    expect(account.send({ type: 'rules.changed' }).state.locks).toHaveLength(1);
    expect(account.told('rule.violated')).toMatchObject([{ mode: 'observe' }, { mode: 'enforce' }]);
  });

  it.each([
    ['observe', 1],
    ['enforce', 0],
  ] as const)('in %s mode reports an adjustment %d times', (mode, count) => {
    const adjusts = rule('stops', ({ positions: [held] }) => {
      return (
        held && {
          kind: 'adjust',
          goals: [{ type: 'stop', position: refOf(held), price: 1, moveExisting: true }],
        }
      );
    });
    expect(
      loaded([{ ...adjusts, mode }])
        .trade(MNQ, 1)
        .wait(SECOND)
        .told('rule.warning'),
    ).toHaveLength(count);
  });
});

describe('a rule that fails', () => {
  const position = { contractId: MNQ, id: 1, side: 'long', openedAt: START };
  const throwing = (thrown: unknown) => () => {
    throw thrown;
  };
  const returning = (more: object) => ({
    evaluate: () => ({ kind: 'breach', reason: 'why', goals: [], ...more }),
  });
  const invalidGoals = [
    { type: 'panic' },
    { type: 'flat', symbol: 5 },
    { type: 'size', position, maxSize: -1 },
    { type: 'size', position, maxSize: 0.5 },
    { type: 'size', position: {}, maxSize: 1 },
    { type: 'cancel', orderId: '7' },
    { type: 'stop', position, price: Number.NaN },
    { type: 'target', position: {}, price: 1 },
    { type: 'lock', kind: 'ban', until: null },
    { type: 'lock', kind: 'lockout', until: null, symbol: 5 },
    { type: 'lock', kind: 'lockout', until: '2027-01-01' },
    { type: 'lock', kind: 'lockout', until: Number.POSITIVE_INFINITY },
  ];

  it.each<[string, object]>([
    ['failed: no data', { evaluate: throwing(new Error('no data')) }],
    ['failed: RangeError', { evaluate: throwing(new RangeError()) }],
    ['failed: a string', { evaluate: throwing('a string') }],
    ['failed: null', { evaluate: throwing(null) }],
    ['not an Error', { evaluate: throwing(Object.create(null)) }],
    ['failed: forgot', { remember: throwing(new Error('forgot')) }],
    ['must be synchronous', { evaluate: () => Promise.reject(new Error('late')) }],
    ['a kind, a reason and goals', returning({ kind: 'fatal' })],
    ['a kind, a reason and goals', returning({ reason: 5 })],
    ['a kind, a reason and goals', returning({ goals: null })],
    ['a list of account ids', returning({ goals: [lockout(null)], confirm: true })],
    ...invalidGoals.map((goal): [string, object] => [JSON.stringify(goal), returning({ goals: [goal] })]),
  ])('is reported once with "%s", and the others go on', (message, parts) => {
    const account = loaded([rule('broken', () => null, parts), lossLimit]).roundTrip(-600);
    expect(account.told('system.error')).toMatchObject([
      {
        rule: 'broken',
        code: 'rule_problem',
        severity: 'critical',
        message: expect.stringContaining(message),
      },
    ]);
    expect(account.state.locks).toMatchObject([{ rule: 'loss' }]);
  });

  it("cannot act under another rule's name", () => {
    const account = loaded([rule('mine', () => ({ rule: 'loss', goals: [lockout(null)] }))]);
    expect(account.state.locks).toMatchObject([{ rule: 'mine' }]);
  });
});

describe('a step', () => {
  it('asks on a quote only the rules that want quotes', () => {
    const account = loaded([rule('slow', (state) => state.unrealizedPnl === -2 && {}, { onQuotes: false })]);
    expect(account.trade(MNQ, 1).quote(MNQ, 20999).told('rule.violated')).toHaveLength(0);
    expect(account.wait(SECOND).told('rule.violated')).toHaveLength(1);
  });

  it("shows a rule its own fresh memory, and keeps each rule's through a restart", () => {
    const remember: Rule['remember'] = (_, state) =>
      Math.max(Number(state.memory.peak ?? 0), state.realizedPnl);
    const peak = rule('peak', (state) => state.memory.peak === 90 && {}, { remember });
    const account = loaded([peak, rule('other', () => null, { remember: () => 'kept' })]).trade(MNQ, 1);
    expect(account.send(account.book.trade(MNQ, -1, 21045)[1]).told('rule.violated')).toHaveLength(1);
    expect(account.roundTrip(-40).restart().state.memory).toEqual({ peak: 90, other: 'kept' });
  });

  it('leaves the state that it was given as it was, and gives plain JSON', () => {
    const account = loaded([lossLimit, atMost(1)]).trade(MNQ, 3);
    for (const row of account.book.trade(MNQ, -1, 20000)) {
      const copy = structuredClone(account.state);
      const next = step(account.state, { ...row, at: account.now }, account.rules);
      expect(account.state).toEqual(copy);
      expect(JSON.parse(JSON.stringify(next))).toEqual(next);
      account.state = next.state;
    }
  });
});

it.each(['enforce', 'observe'] as const)(
  'announces no breach again for a new order to cancel (%s)',
  (mode) => {
    const flat = rule('flat', (state) => state.positions.length > 0 && { goals: [{ type: 'flat' }] }, {
      mode,
    });
    const account = loaded([flat]).trade(MNQ, 1);
    account.place(MNQ, -1, { stopPrice: 20900 });
    expect(account.told('rule.violated')).toHaveLength(1);
  },
);
