import { presetRules, topstep } from '@riskrail/rules';
import { expect, it } from 'vitest';

const picker = topstep();
const day = (realizedPnl, lowestTradedOn = 0) => ({ date: '', realizedPnl, lowestTradedOn });

it.each([
  ['a new account', [], 50],
  ['a loss past the floor, and nothing since', [day(-2_500)], 50],
  ['trading on from the floor itself', [day(-2_000), day(10)], 50],
  ['trading on the next day', [day(-2_000.01), day(10)], 100],
  ['trading on within a day that ended well', [day(500, -2_100)], 100],
  ['a floor that had trailed up', [day(1_500), day(-2_100), day(10)], 100],
  ['a large balance', [day(9_000), day(-4_000), day(10)], 50],
  ['trading on below two floors', [day(-3_100), day(3_000)], 150],
  ['what no size allows', [day(5_000), day(-5_100), day(10)], 50],
])('guesses the size of a funded account after %s', (_story, days, size) => {
  expect(picker.guess(days)).toBe(`topstep-${size}k-xfa`);
});

it.each([
  ['topstep-50k', '50ktc-V2-1', null],
  ['topstep-50k', '150KTC-V2-1', 'topstep-150k'],
  ['topstep-100k', 'EXPRESS-V2-1', 'topstep-100k-xfa'],
  ['topstep-150k-xfa', 'EXPRESS-V2-1', null],
  ['topstep-150k', 'PRAC-V2-1', null],
  ['topstep-150k', 'MINE', null],
])('%s on the name %s suggests %s', (preset, name, likely) => {
  expect(presetRules(preset)[0].preset.likelyInstead(name)).toBe(likely);
});

it('lays changes over each preset that has the rule, and refuses a mistake at once', () => {
  const changed = topstep({ daily_realized_profit: { mode: 'enforce' }, max_contracts: { limit: 1 } });
  const optionsOf = (preset, name) => changed.rules(preset).find((rule) => rule.name === name)?.options;
  expect(optionsOf('topstep-100k', 'daily_realized_profit')).toMatchObject({
    target: 3_300,
    mode: 'enforce',
  });
  expect(optionsOf('topstep-100k-xfa', 'daily_realized_profit')).toBeUndefined();
  expect(optionsOf('topstep-100k-xfa', 'max_contracts')).toMatchObject({ limit: 1, microsPerContract: 10 });
  expect(() => topstep({ max_contract: {} })).toThrow('max_contracts');
});
