import { builtInRules, formatDuration, option } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';

const accepted = {
  loss: [
    ...[
      500,
      -500,
      '500',
      '-500',
      '(500)',
      '($500.00)',
      '-$500',
      '$-500',
      '−500',
      ' $ 500 ',
      '500 USD',
      '0.5k',
    ].map((written) => [written, 500]),
    ['$1,000.00', 1000],
    ['1\u00a0000', 1000],
    ['499.99', 499.99],
    [15.625, 15.625],
    ['12,500.50', 12_500.5],
    [1e9, 1e9],
  ],
  signedMoney: [
    ['($2,000)', -2000],
    ['-0', 0],
    ['+50K', 50_000],
  ],
  count: [
    ['5', 5],
    ['5.0', 5],
    ['1,000', 1000],
  ],
  share: [
    [0.8, 0.8],
    ['.8', 0.8],
    ['80%', 0.8],
    ['100 %', 1],
  ],
  boolean: [
    ['Yes', true],
    ['ON', true],
    ['no', false],
    ['off', false],
    ['False', false],
    [true, true],
    ['y', true],
    ['n', false],
  ],
  duration: [
    ['90s', 90_000],
    ['15 min', 900_000],
    ['1h', 3_600_000],
    ['1h30m', 5_400_000],
    ['1.5 Hours', 5_400_000],
    ['250ms', 250],
    ['0', 0],
  ],
  timeOfDay: [
    ['8:30', '08:30'],
    ['3:10 PM', '15:10'],
    ['3:10\u202fp.m.', '15:10'],
    ['12 am', '00:00'],
    ['12:05pm', '12:05'],
    ['17:00:00', '17:00'],
    ['Noon', '12:00'],
    ['midnight', '00:00'],
  ],
  date: [['2026-1-5', '2026-01-05']],
  timezone: [
    ['America/New York', 'America/New_York'],
    ['utc', 'UTC'],
    [' Asia/Tokyo ', 'Asia/Tokyo'],
  ],
  symbol: [
    ['nq', 'NQ'],
    ['/NQ', 'NQ'],
    ['ENQ', 'NQ'],
    ['CON.F.US.EP.H27', 'ES'],
  ],
  days: [
    ['Mon-Fri', ['mon', 'tue', 'wed', 'thu', 'fri']],
    ['Saturday – Monday', ['mon', 'sat', 'sun']],
    ['thurs, Tue', ['tue', 'thu']],
    [
      ['Mon', 'wed-thu'],
      ['mon', 'wed', 'thu'],
    ],
  ],
};

const refused = {
  loss: [
    ['1.000', /ambiguous.*write 1000/],
    ['1,5', /ambiguous.*comma/],
    ['1.000,50', /ambiguous/],
    [0, /a loss such as/],
    ['', /an amount/],
    ['5OO', /an amount/],
    ['--5', /an amount/],
    [Number.NaN, /an amount/],
    [1e12, /too large/],
    [null, /needs a value/],
    ['9'.repeat(1e6), /longer than 200/],
    ['12.500', /ambiguous.*write 12500/],
    ['1,000 or so', /an amount/],
    [{ dollars: 5 }, /^a set of keys is not allowed/],
    [[5], /^a list is not allowed/],
    ['x'.repeat(41), /^"x{40}…" is not allowed/],
  ],
  money: [[-5, /above 0/]],
  count: [
    [0, /from 1/],
    ['2.5', /whole number/],
    ['1.000', /ambiguous/],
    [true, /whole number/],
  ],
  share: [
    [80, /write 80%/],
    ['120%', /up to 1/],
    [0, /above 0/],
    [101, /up to 1/],
    ['0,8', /ambiguous/],
  ],
  boolean: [
    ['maybe', /true or false/],
    [1, /true or false/],
  ],
  duration: [
    [30, /no unit/],
    ['30', /no unit: write 30s or 30m/],
    ['1:30', /no unit/],
    ['1h30', /such as 90s/],
    ['5 parsecs', /unknown unit/],
    ['-5s', /such as 90s/],
    ['1,5h', /ambiguous/],
    ['400d', /too long/],
    ['10.000s', /ambiguous/],
  ],
  timeOfDay: [
    ['830', /such as 8:30/],
    ['8', /such as 8:30/],
    ['25:00', /such as/],
    ['15:10 PM', /such as/],
    ['8:30:15', /such as/],
    [510, /such as/],
  ],
  date: [
    ['12/01/2026', /ambiguous/],
    ['2026-02-30', /such as 2026/],
    ['2026-12-245', /such as 2026/],
  ],
  timezone: [
    ['CST', /ambiguous/],
    ['Mars/Olympus', /America\/Chicago/],
  ],
  symbol: [
    ['ES NQ', /a symbol such as/],
    ['\u001b[2J', /^"\?\[2J"/],
  ],
  days: [
    ['T', /such as Mon-Fri/],
    [[], /needs a day/],
    ['Mon-Funday', /such as Mon-Fri/],
    ['Mon-Wed-Fri', /such as Mon-Fri/],
  ],
};

describe.each(Object.keys(accepted))('option.%s', (name) => {
  it.each(accepted[name])('reads %j', (written, value) => {
    expect(option[name].parse(written)).toEqual(value);
  });
});

describe.each(Object.keys(refused))('option.%s', (name) => {
  it.each(refused[name].map(([written, message]) => [message, written]))(
    'refuses with %s',
    (message, written) => {
      expect(option[name].safeParse(written).error?.issues[0].message).toMatch(message);
    },
  );
});

it.each([0, 1_500, 90_000, 93_784_005])('reads back %i ms as it writes them', (ms) => {
  expect(option.duration.parse(formatDuration(ms))).toBe(ms);
});

const HOURS = { start: '8:30', end: '15:00' };

it.each([
  [
    'max_contracts',
    undefined,
    /^Invalid options for max_contracts: limit: needs a value: write a whole number/,
  ],
  ['max_contracts', 5, /max_contracts: 5 is not allowed: write a set of options/],
  [
    'max_contracts',
    { limit: 5, limt: 3 },
    /"limt" is not an option; did you mean limit\? Allowed: limit, countType/,
  ],
  ['max_contracts', { limit: 5, count_type: 'net' }, /did you mean countType/],
  ['max_contracts', { limit: 5, countType: 'both' }, /countType: "both" is not allowed: write gross or net/],
  ['max_contracts', { limit: 5, mode: 'watch' }, /mode: .*enforce or observe/],
  ['max_contracts_per_instrument', {}, /limits: needs a value/],
  [
    'max_contracts_per_instrument',
    { limits: { es: 1, EP: 2 } },
    /limits.EP: "EP" is ES, which is listed already/,
  ],
  ['max_contracts_per_instrument', { limits: { ES: -1 } }, /limits.ES: -1 is not allowed/],
  ['trade_frequency_limit', { limits: {} }, /limits: needs a value/],
  ['trade_frequency_limit', { limits: { perDay: 3 } }, /limits: "perDay" is not an option.*perSession/],
  ['cooldown_after_loss', { tiers: [{ loss: 100, cooldown: 300 }] }, /tiers\[0\].cooldown: 300 has no unit/],
  [
    'cooldown_after_loss',
    { tiers: [100, -100].map((loss) => ({ loss, cooldown: '5m' })) },
    /two tiers for one loss/,
  ],
  ['cooldown_after_loss', {}, /tiers: needs a value/],
  ['session_block_outside', { start: '9:00', end: '9 AM' }, /end: is the same as the start/],
  [
    'session_block_outside',
    { ...HOURS, instruments: { ZC: { start: '8:30', end: '13' } } },
    /instruments.ZC.*end: "13" is not allowed/,
  ],
  [
    'session_block_outside',
    { ...HOURS, instruments: { ZC: [{ start: '8:30' }] } },
    /instruments.ZC.*end: needs a value/,
  ],
  ['session_block_outside', { ...HOURS, holidays: ['1/2/2026'] }, /holidays\[0\]: "1\/2\/2026" is ambiguous/],
  [
    'session_block_outside',
    { ...HOURS, blackouts: [{ start: '2026-11-02 9:00', end: '9:10' }] },
    /written as the start is/,
  ],
  [
    'session_block_outside',
    { ...HOURS, blackouts: [{ start: '2026-11-02 9:00', end: '2026-11-02 8:00' }] },
    /after the start/,
  ],
  ['session_block_outside', { ...HOURS, holidays: Array(501).fill('2026-11-02') }, /the most is 500/],
  ['symbol_blocks', {}, /blockedSymbols: needs a value/],
  ['symbol_blocks', { allowedSymbols: [] }, /would block every symbol/],
  ['symbol_blocks', { blockedSymbols: Array(501).fill('ES') }, /the most is 500/],
  ['trade_management', {}, /nothing is switched on/],
  [
    'trade_management',
    { autoBreakeven: { triggerTicks: 4, offsetTicks: 4 } },
    /autoBreakeven.offsetTicks: must be less/,
  ],
  ['trailing_drawdown', { maxLoss: 2000, startingBalance: 0, buffer: 2000 }, /buffer: must be less/],
  ['trailing_drawdown', { maxLoss: 2000, startingBalance: 0, afterPayout: 'yes' }, /afterPayout: .*or off/],
  ['max_contracts', { limit: 5, scaling: [1, 2].map((limit) => ({ below: 0, limit })) }, /two tiers/],
  ['news_guard', { releases: ['gdp'] }, /any of cpi, ppi, jobs, fomc/],
  ['news_guard', { extra: [{ at: '7:30' }] }, /extra\[0\].at: needs a date/],
  ['trailing_drawdown', { maxLoss: 2000, startingBalance: -1 }, /startingBalance: .*0 or more/],
  ['max_contracts', { limit: 5, colour: 3 }, /"colour" is not an option; Allowed/],
  [
    'session_block_outside',
    { ...HOURS, blackouts: [{ start: '11/2/2026 9:00', end: '9:10' }] },
    /start: .*ambiguous/,
  ],
])('%s refuses faulty options (case %#)', (name, options, message) => {
  expect(() => builtInRules[name](options)).toThrow(message);
});

it.each(Object.entries(builtInRules))(
  '%s has a JSON Schema that describes each option',
  (_name, { schema }) => {
    const json = z.toJSONSchema(schema, { io: 'input' });
    expect(json.additionalProperties).toBe(false);
    expect(json.properties.mode.enum).toEqual(['enforce', 'observe']);
    expect(Object.keys(json.properties).filter((key) => !json.properties[key].description)).toEqual([]);
  },
);
