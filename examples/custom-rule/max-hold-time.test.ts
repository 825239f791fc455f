import { accountState, runFixture, testEvent, timeline } from 'riskrail/testing';
import { expect, it } from 'vitest';
import { maxHoldTime } from './max-hold-time.js';
import fixtures from './max-hold-time.json' with { type: 'json' };

it.each(fixtures)('$name', (fixture) => runFixture(maxHoldTime, fixture));

it('leaves a new position alone', () => {
  const state = accountState({ positions: [{ symbol: 'MNQ', size: 1, averagePrice: 21_000, mark: 20_900 }] });
  expect(maxHoldTime({ limit: '10m' }).evaluate(testEvent.tick(), state)).toBeNull();
});

it('counts the time when Riskrail was off', () => {
  const account = timeline(maxHoldTime({ limit: '10m', spareWinners: false }));
  account.buy('MNQ').stop().wait('10m').start();
  expect(account.closing('MNQ')).toBe(1);
});

it('refuses a duration with no unit', () => {
  expect(() => maxHoldTime({ limit: '10' })).toThrow('max_hold_time: limit: "10" has no unit');
});
