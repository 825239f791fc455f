import { patternKinds, rulesFor } from '@riskrail/engine';
import { timeline } from '@riskrail/rules/testing';
import { describe, expect, it } from 'vitest';
import { MNQ, startDesk, until } from './desk.js';

const rulesOf = (patterns, more = {}) => rulesFor({ rules: [], patterns, ...more }, { id: 101, name: 'A' });
const under = (key, options = {}) => timeline(rulesOf({ [key]: { cooldown: '10m', ...options } }));
const minutesLocked = ({ state }) =>
  state.locks.map(({ rule, kind, until }) => [rule, kind, (until - state.now) / 60_000]);
const trips = (account, count) =>
  Array.from({ length: count }).reduce((next) => next.roundTrip('MNQ', 5).wait('3s'), account);

describe.each([
  ['quick_reentry', 'quickReentry', (account) => account.roundTrip('MNQ', -50).wait('10s'), 1],
  ['sizing_up', 'sizingUp', (account) => account.roundTrip('MNQ', -50).wait('1m'), 2],
  [
    'adding_to_loser',
    'addingToLoser',
    (account) => account.buy('MNQ', 2, { price: 100 }).wait('1s').quote('MNQ', 99),
    1,
  ],
  ['fast_trading', 'fastTrading', (account) => trips(account, 5), 1],
])('%s with a cooldown', (name, key, leadUp, size) => {
  it('refuses the entry, and takes just that one back when it comes anyway', () => {
    expect(under(key).check('buy', 'MNQ', size)).toBeNull();
    const account = leadUp(under(key));
    expect([account.check('buy', 'MNQ', size)?.rule, account.state.locks]).toEqual([name, []]);
    account.buy('MNQ', size);
    expect([minutesLocked(account), account.closing('MNQ')]).toEqual([[[name, 'cooldown', 10]], size]);
    account.enforce().stop().start().wait('10m');
    expect([account.state.locks, account.events('rule.violated').length]).toEqual([[], 1]);
  });

  it('remembers the lead-up over a restart', () => {
    expect(leadUp(under(key)).stop().start().buy('MNQ', size).closing('MNQ')).toBe(size);
  });

  it('stays lifted after an unlock', () => {
    const account = leadUp(under(key)).buy('MNQ', size).enforce().unlock().wait('5s');
    expect(account.state.locks).toEqual([]);
  });
});

it.each([
  ['after the time', () => under('quickReentry').roundTrip('MNQ', -50).wait('31s')],
  ['after a win', () => under('quickReentry').roundTrip('MNQ', 50).wait('3s')],
  ['after a smaller loss', () => under('quickReentry', { minLoss: 51 }).roundTrip('MNQ', -50).wait('3s')],
  ['of the same size', () => under('sizingUp').roundTrip('MNQ', -50).wait('3s')],
  ['that adds to a winner', () => under('addingToLoser').buy('MNQ', 1, { price: 100 }).quote('MNQ', 102)],
  ['with the pattern off', () => under('quickReentry', { enabled: false }).roundTrip('MNQ', -50)],
  ['with no cooldown', () => under('quickReentry', { cooldown: undefined }).roundTrip('MNQ', -50)],
])('leaves an entry %s', (_, leadUp) => {
  expect([leadUp().check('buy', 'MNQ'), leadUp().buy('MNQ').state.locks]).toEqual([null, []]);
});

it('pauses after a stop is widened, and leaves the position and its stop', () => {
  const account = under('wideningStop')
    .buy('MNQ', 1, { price: 100 })
    .place('MNQ', { type: 'stop', side: 'sell', price: 95 });
  const move = (stopPrice) =>
    account.send({
      type: 'order.updated',
      at: account.state.now,
      order: { ...account.state.orders[0], stopPrice },
    });
  expect(move(96).state.locks).toEqual([]);
  expect([minutesLocked(move(90)), account.state.tasks]).toEqual([[['widening_stop', 'cooldown', 10]], []]);
});

it('follows the mode and the overrides', () => {
  const patterns = { quickReentry: { cooldown: '1m' } };
  expect(rulesOf(patterns, { mode: 'observe' })).toMatchObject([{ name: 'quick_reentry', mode: 'observe' }]);
  expect(rulesOf(patterns, { overrides: { 101: { without: ['quick_reentry'] } } })).toEqual([]);
});

it.each([
  [{ cooldown: '11m', within: '1m' }, true],
  [{ cooldown: '600s' }, true],
  [{ cooldown: '9m' }, false],
  [{ cooldown: '1h', minLoss: 1 }, false],
])('counts quick_reentry with %j as at least as strict: %s', (options, expected) => {
  const [kind] = patternKinds;
  expect(kind.isAtLeastAsStrict(kind.from(options).options, kind.from({ cooldown: '10m' }).options)).toBe(
    expected,
  );
});

it('takes back an entry 10 s after a loss, on the gateway', async () => {
  const patterns = { quickReentry: { within: '30s', cooldown: '10m' } };
  const { trader, venue, lose, clock, settle, account, eventsOf } = await startDesk({ patterns });
  lose(50);
  await settle();
  await clock.advance(10_000);
  await settle();
  trader.buy(101, MNQ, 1);
  await until(() => venue.isFlat(101) && eventsOf('pattern.detected').length > 0);
  expect(account().locks).toMatchObject([{ rule: 'quick_reentry', kind: 'cooldown' }]);
  expect(account().rules).toMatchObject([{ description: expect.stringMatching(/^Pause for 10/) }]);
});

it('does not hold against an entry the loss that an exit made only afterwards', () => {
  const account = under('quickReentry').buy('MES', 2, { price: 6000 }).wait('1m');
  account.sell('MES', 1, { price: 6000 }).wait('1s').buy('MNQ', 1).wait('500ms');
  expect(account.sell('MES', 1, { price: 5990 }).state.locks).toEqual([]);
});
