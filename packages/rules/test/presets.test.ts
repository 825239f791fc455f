import { definePreset, presetRules, presets } from '@riskrail/rules';
import { timeline } from '@riskrail/rules/testing';
import { expect, it } from 'vitest';

const optionsOf = (rules) => Object.fromEntries(rules.map((rule) => [rule.name, rule.options]));
const locksOf = (account) => account.state.locks.map(({ rule, symbol }) => [rule, symbol]);

it.each([
  ['topstep-50k', 50_000, 1_800, 900, 5, 1_650],
  ['topstep-100k', 100_000, 2_700, 1_800, 10, 3_300],
  ['topstep-150k', 150_000, 4_050, 2_700, 15, 4_950],
  ['topstep-50k-xfa', 0, 1_800, 900, 2, undefined],
  ['topstep-100k-xfa', 0, 2_700, 1_800, 3, undefined],
  ['topstep-150k-xfa', 0, 4_050, 2_700, 3, undefined],
])(
  '%s leaves a new account its room, a tenth short of the loss limits',
  (name, balance, drawdown, daily, contracts, bestDay) => {
    const rules = presetRules(name);
    const account = timeline(rules, { balance });
    const room = Object.fromEntries(
      rules.flatMap((rule) => rule.usage(account.state)).map((each) => [each.label, each.room]),
    );
    expect([room.Drawdown, room['Daily loss'], room.Contracts, room['Daily profit']]).toEqual([
      drawdown,
      daily,
      contracts,
      bestDay,
    ]);
    expect(rules.flatMap((rule) => rule.warnings)).toEqual([]);
    expect(account.events('system.error')).toEqual([]);
    expect(JSON.parse(JSON.stringify(presets[name]))).toEqual(presets[name]);
  },
);

it.each([
  ['MNQ', '2026-11-02T15:05-06:00', null],
  ['ZC', '2026-11-02T07:40-06:00', 'ZC'],
  ['ZW', '2026-11-02T13:15-06:00', 'ZW'],
  ['LE', '2026-11-02T13:00-06:00', 'LE'],
  ['MNQ', '2026-11-27T11:55-06:00', null],
])("closes %s at %s, five minutes before the firm's cutoff", (symbol, time, locked) => {
  const account = timeline(presetRules('topstep-50k'), { start: Date.parse(time) - 1_000 }).buy(symbol);
  expect(locksOf(account)).toEqual([]);
  expect(locksOf(account.wait('1s'))).toEqual([['session_block_outside', locked]]);
  expect(account.closing(symbol)).toBe(1);
});

it('only reports the consistency figure', () => {
  const account = timeline(presetRules('topstep-50k')).roundTrip('MNQ', 1_650);
  expect(account.events('rule.violated')).toMatchObject([{ rule: 'daily_realized_profit', mode: 'observe' }]);
  expect(locksOf(account)).toEqual([]);
});

it('takes overrides key by key, and drops and adds rules', () => {
  const overrides = {
    max_contracts: { limit: 2, weights: { MGC: 0.5 } },
    hedge_guard: false,
    no_stop_loss_grace: {},
  };
  const options = optionsOf(presetRules('topstep-50k', overrides));
  expect(options.max_contracts).toMatchObject({
    limit: 2,
    microsPerContract: 10,
    weights: { SIL: 0.2, MGC: 0.5 },
  });
  expect(options.hedge_guard).toBeUndefined();
  expect(options.no_stop_loss_grace.gracePeriod).toBe(30_000);
  expect(optionsOf(presetRules('topstep-50k')).max_contracts.limit).toBe(5);
});

it("replaces a preset's symbol however it is spelled", () => {
  const rules = presetRules('topstep-50k', { max_contracts: { weights: { '/sil': 1 } } });
  expect(optionsOf(rules).max_contracts.weights).toEqual({ SIL: 1, MBT: 1, MET: 1 });
});

it('refuses unknown presets and rules with a suggestion', () => {
  expect(() => presetRules('topstep-50')).toThrow(/not a preset; did you mean topstep-50k\?/);
  expect(() => presetRules('topstep-50k', { maxContracts: { limit: 2 } })).toThrow(
    /did you mean max_contracts\?/,
  );
});

const ACME = { description: 'Acme 25K', asOf: '2026-11', rules: { max_contracts: { limit: 4 } } };

it("makes the rules of another firm's preset, with overrides", () => {
  const rules = presetRules(definePreset(ACME), { max_contracts: { countType: 'net' } });
  expect(optionsOf(rules)).toMatchObject({ max_contracts: { limit: 4, countType: 'net' } });
});

it.each([
  [{ asOf: 'November' }, /asOf.*month of its figures/],
  [{ description: undefined }, /description/],
  [{ rules: { max_contract: { limit: 4 } } }, /did you mean max_contracts\?/],
  [{ rules: { max_contracts: { limit: 0 } } }, /max_contracts.*limit/],
  [{ source: [] }, /did you mean sources\?/],
])('refuses a preset with %j', (change, message) => {
  expect(() => definePreset({ ...ACME, ...change })).toThrow(message);
});

it.each([
  ['topstep-50k-xfa', [2, 3, 5, 5, 5]],
  ['topstep-100k-xfa', [3, 4, 5, 10, 10]],
  ['topstep-150k-xfa', [3, 4, 5, 10, 15]],
])('%s scales with the balance', (name, limits) => {
  const rule = presetRules(name).find((each) => each.name === 'max_contracts');
  const allowedAt = (balance) => rule.outlook(timeline(rule, { balance }).state).contractsAllowed;
  expect([1_499.99, 1_500, 2_000, 3_000, 4_500].map(allowedAt)).toEqual(limits);
});

it.each([
  ['topstep-50k', 3, 2],
  ['topstep-100k', 6, 5],
  ['topstep-150k-xfa', 9, 7],
])('%s keeps to the caps around a release', (name, micros, metals) => {
  const { startingBalance: balance } = presets[name].account;
  const account = timeline(presetRules(name), { balance, start: '2027-01-13T07:28-06:00' });
  const orders = [
    ['NQ', 1],
    ['MNQ', micros],
    ['MNQ', micros + 1],
    ['SIL', metals],
    ['SIL', metals + 1],
    ['CL', 1],
  ];
  const refusedBy = orders.map(([symbol, size]) => account.check('buy', symbol, size)?.rule);
  expect(refusedBy).toEqual(['news_guard', undefined, 'news_guard', undefined, 'news_guard', undefined]);
});

it.each(Object.values(presets))(
  "names $name as the likely preset of an account at the edge of that one's floor",
  ({ name, account }) => {
    const [other] = presetRules(account.stage === 'funded' ? 'topstep-50k' : 'topstep-50k-xfa');
    const { state } = timeline(other, { balance: account.startingBalance - account.maxLoss + 1 });
    expect(other.outlook(state).likelyPreset).toBe(name);
  },
);
