import { describe, expect, it } from 'vitest';
import { type Account, cooldown, HOUR, loaded, lockout, lossLimit, rule, SECOND, START } from './account.js';
import { MNQ } from './book.js';

const LATER = START + HOUR;
const lockedBy = (account: Account) => account.state.locks.map((lock) => lock.rule);

describe("an admin's unlock", () => {
  const waived = () => loaded([lossLimit]).roundTrip(-600).unlock();

  it("lifts one rule's lock or all, and says who did", () => {
    const account = loaded().impose(lockout(null), 'first').impose(lockout(null), 'second').unlock('first');
    expect(lockedBy(account)).toEqual(['second']);
    expect(account.told('lock.ended')).toMatchObject([{ rule: 'first', by: 'admin' }]);
    expect(lockedBy(account.unlock())).toEqual([]);
  });

  it.each<[string, (account: Account) => Account, boolean]>([
    ['time passes', (account) => account.wait(HOUR).read(), false],
    ['a restart', (account) => account.restart().read(), false],
    ['a win', (account) => account.roundTrip(50), false],
    ['a scratch', (account) => account.roundTrip(0), false],
    ['a further loss', (account) => account.roundTrip(-0.5), true],
    ['a loss after a win', (account) => account.roundTrip(50).roundTrip(-10), true],
    ['a recovery and a new breach', (account) => account.roundTrip(200).roundTrip(-100), true],
    ['a smaller breach on the next day', (account) => account.wait(24 * HOUR).roundTrip(-500), true],
  ])('holds until a fill makes the loss worse: %s', (_, script, isLocked) => {
    expect(lockedBy(script(waived()))).toEqual(isLocked ? ['loss'] : []);
  });

  it("outlasts an entry's fees, until that position is closed", () => {
    const account = waived();
    account.book.fee = 0.61;
    expect(lockedBy(account.trade(MNQ, 1))).toEqual([]);
    expect(lockedBy(account.trade(MNQ, -1))).toEqual(['loss']);
    expect(account.told('rule.violated')).toHaveLength(2);
  });

  it('waives nothing when the breach had already passed', () => {
    const account = loaded([lossLimit]).roundTrip(-600).roundTrip(200).unlock();
    expect(lockedBy(account.roundTrip(-100))).toEqual(['loss']);
  });

  it('holds while an open loss comes and goes with the price', () => {
    const total = rule('total', ({ totalPnl: value }) => {
      return value !== null && value <= -500 && { goals: [lockout(LATER)], measure: { value, limit: -500 } };
    });
    const account = loaded([total])
      .trade(MNQ, 1)
      .quote(MNQ, 20700)
      .unlock()
      .quote(MNQ, 21000)
      .quote(MNQ, 20680);
    expect(lockedBy(account)).toEqual([]);
    expect(lockedBy(account.trade(MNQ, -1, 20680))).toEqual(['total']);
  });

  it('waives one cause, through a new day, and not the next cause', () => {
    let cause = 'first';
    const account = loaded([rule('streak', () => ({ cause, goals: [cooldown(null)] }))]).unlock();
    expect(lockedBy(account.roundTrip(-10).wait(24 * HOUR))).toEqual([]);
    cause = 'second';
    expect(lockedBy(account.wait(SECOND))).toEqual(['streak']);
  });

  it('of a breach with no figure or cause lasts until the next exit', () => {
    const account = loaded([rule('plain', () => ({ goals: [cooldown(null)] }))])
      .unlock()
      .trade(MNQ, 1);
    expect(lockedBy(account)).toEqual([]);
    expect(lockedBy(account.trade(MNQ, -1))).toEqual(['plain']);
  });
});

describe('a standing lock', () => {
  function standing() {
    const cause = { until: null as number | null, holds: true, throws: false };
    const guard = rule('guard', () => {
      if (cause.throws) throw new Error('broken');
      return cause.holds && { goals: [lockout(cause.until, { standing: true })] };
    });
    return { cause, account: loaded([guard]).impose(lockout(null, { standing: true })) };
  }

  it('ends with its cause, and leaves the other locks', () => {
    const { cause, account } = standing();
    cause.holds = false;
    expect(lockedBy(account.wait(SECOND))).toEqual(['host']);
    expect(account.told('lock.ended')).toMatchObject([{ rule: 'guard', by: 'rule' }]);
  });

  it('returns at once after an unlock', () => {
    expect(lockedBy(standing().account.unlock())).toEqual(['guard']);
  });

  it("takes its rule's latest end, earlier or not", () => {
    const { cause, account } = standing();
    cause.until = LATER;
    expect(account.wait(SECOND).state.locks[0]?.until).toBe(LATER);
  });

  it('holds while its rule is failing', () => {
    const { cause, account } = standing();
    cause.throws = true;
    expect(lockedBy(account.wait(SECOND))).toContain('guard');
  });

  it.each<[string, (account: Account) => Account]>([
    ['while running', (account) => account.send({ type: 'rules.changed' })],
    ['during a stop', (account) => account.restart().read()],
  ])('ends when its rule is set to observe %s', (_, apply) => {
    const { account } = standing();
    account.rules = account.rules.map((each) => ({ ...each, mode: 'observe' }));
    expect(lockedBy(apply(account))).not.toContain('guard');
  });
});

it('keeps each standing lock that its rule still asks for', () => {
  const symbols = ['ES', 'NQ'];
  const goals = () => symbols.map((symbol) => lockout(null, { symbol, standing: true }));
  const account = loaded([rule('blocks', () => ({ goals: goals() }))]).wait(SECOND);
  symbols.pop();
  expect(account.wait(SECOND).state.locks).toMatchObject([{ symbol: 'ES', since: START }]);
});
