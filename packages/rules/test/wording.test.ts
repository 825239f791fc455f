import { builtInRules } from '@riskrail/rules';
import { timeline } from '@riskrail/rules/testing';
import { expect, it } from 'vitest';

const HOURS = { start: '8:30', end: '15:00' };
const DRAWDOWN = { maxLoss: 2000, startingBalance: 50_000 };
const TIERS = [
  { loss: 100, cooldown: '5m' },
  { loss: 200, cooldown: '90m' },
];
const LOCK = 'Lock out until the next trading day';

it.each([
  ['max_contracts', { limit: 1 }, 'Hold at most 1 contract (gross); past that, close the excess'],
  [
    'max_contracts',
    { limit: 5, countType: 'net', microsPerContract: 10, enforcement: 'close_all' },
    'Hold at most 5 contracts (net, 10 micros to one); past that, close everything',
  ],
  [
    'max_contracts_per_instrument',
    { limits: { MNQ: 2, ep: 1 } },
    'Hold at most 2 MNQ, 1 ES; past that, close the excess',
  ],
  [
    'max_contracts_per_instrument',
    { limits: { ES: 1 }, defaultLimit: 0 },
    'Hold at most 1 ES, 0 of any other symbol; past that, close the excess',
  ],
  [
    'max_contracts_per_instrument',
    { defaultLimit: 3, enforcement: 'close_all' },
    'Hold at most 3 of any one symbol; past that, close all of that symbol',
  ],
  ['daily_realized_loss', { limit: -500 }, `${LOCK} after losing $500.00 in a day (after fees)`],
  [
    'daily_realized_loss',
    { limit: 500, includeFees: false, includeUnrealized: true },
    `${LOCK} after losing $500.00 in a day (before fees, open P&L included)`,
  ],
  ['daily_unrealized_loss', { limit: 300 }, 'Close a position when its open loss reaches $300.00'],
  [
    'daily_unrealized_loss',
    { limit: 300, scope: 'total' },
    "Close every position when the account's open loss reaches $300.00",
  ],
  [
    'max_unrealized_profit',
    { target: 900, enforcement: 'close_all_and_lockout' },
    `${LOCK} when a position's open profit reaches $900.00`,
  ],
  ['daily_realized_profit', { target: 900 }, `${LOCK} after making $900.00 in a day (after fees)`],
  [
    'daily_realized_profit',
    { target: 900, includeFees: false },
    `${LOCK} after making $900.00 in a day (before fees)`,
  ],
  [
    'trade_frequency_limit',
    { limits: { perMinute: 1, perHour: 9 } },
    'Make at most 1 entry in a minute (then pause for 1m), 9 entries in an hour (then pause for 30m)',
  ],
  [
    'trade_frequency_limit',
    { limits: { perSession: 20 }, count: 'all' },
    'Make at most 20 trades in a trading day (then pause until the next one)',
  ],
  [
    'cooldown_after_loss',
    { tiers: TIERS },
    'Take no new risk for 5m after a loss of $100.00, 1h 30m after a loss of $200.00',
  ],
  [
    'cooldown_after_loss',
    { streak: { losses: 3, cooldown: '1h' }, closePositions: true },
    'Close everything and take no new risk for 1h after 3 losses in a row',
  ],
  ['orphan_exits', {}, 'Cancel or cut exits that have not fitted their position for 2s'],
  ['no_stop_loss_grace', {}, 'Close what has had no stop for 30s'],
  [
    'session_block_outside',
    HOURS,
    "Trade only 08:30-15:00 in the trading day's zone, Mon-Fri; holidays observed",
  ],
  [
    'session_block_outside',
    {
      ...HOURS,
      timezone: 'UTC',
      days: 'Mon-Sat',
      respectHolidays: false,
      instruments: { ZC: HOURS, LE: HOURS },
      blackouts: [HOURS],
    },
    'Trade only 08:30-15:00 UTC, Mon Tue Wed Thu Fri Sat; other hours for ZC, LE; 1 blackout',
  ],
  ['auth_loss_guard', {}, 'Lock out when the broker restricts the account, until it is restored'],
  [
    'auth_loss_guard',
    { autoUnlockOnRestore: false },
    'Lock out when the broker restricts the account, until an admin lifts the lock',
  ],
  ['symbol_blocks', { blockedSymbols: ['rty', 'CL'] }, 'Never trade RTY, CL'],
  ['symbol_blocks', { blockedSymbols: [] }, 'No symbol is blocked'],
  ['symbol_blocks', { allowedSymbols: ['ES', 'NQ'] }, 'Trade only ES, NQ'],
  ['symbol_blocks', { allowedSymbols: ['M*'], blockedSymbols: ['MCL'] }, 'Trade only M*, and never MCL'],
  [
    'trade_management',
    { autoStopLoss: { ticks: 20 }, autoTakeProfit: { ticks: 40 } },
    'Give each position a stop 20 ticks away, a target 40 ticks away',
  ],
  [
    'trade_management',
    {
      autoBreakeven: { triggerTicks: 10, offsetTicks: 1 },
      trailingStop: { activationTicks: 20, distanceTicks: 8 },
    },
    'Give each position a stop at entry plus 1 tick from 10 ticks of profit, a stop trailing by 8 ticks from 20 ticks of profit',
  ],
  [
    'trailing_drawdown',
    DRAWDOWN,
    `${LOCK} at a floor $2,000.00 under the best end-of-day balance (at most $50,000.00)`,
  ],
  [
    'trailing_drawdown',
    { ...DRAWDOWN, trail: 'intraday', buffer: 200, floor: 48_500 },
    `${LOCK} $200.00 above a floor $2,000.00 under the best equity (at least $48,500.00, at most $50,000.00)`,
  ],
  [
    'trailing_drawdown',
    { ...DRAWDOWN, trail: 'none' },
    `${LOCK} at a floor $2,000.00 under the starting balance of $50,000.00`,
  ],
  [
    'profit_giveback',
    { activateAt: 400, maxGiveback: 200 },
    'Once up $400.00 in a day, lock out until the next one after giving back $200.00',
  ],
  ['hedge_guard', {}, "Close a position that has opposed another account's for 2s"],
])('%s describes itself, and has no doubts about sound options (case %#)', (name, options, description) => {
  expect(builtInRules[name](options)).toMatchObject({ description, warnings: [] });
});

it.each([
  [
    'symbol_blocks',
    { blockedSymbols: ['ESH27'], allowedSymbols: ['MNQQ'] },
    ['ESH27 is not a known symbol; did you mean ES?', 'MNQQ is not a known symbol; did you mean MNQ?'],
  ],
  ['max_contracts', { limit: 5, weights: { SILL: 0.2 } }, ['SILL is not a known symbol; did you mean SIL?']],
  [
    'session_block_outside',
    { ...HOURS, instruments: { ES: { start: '8:30', end: '1:00' } } },
    ['08:30 to 01:00 runs through the night; did you mean 1:00 PM?'],
  ],
  [
    'max_contracts_per_instrument',
    { limits: { RTYY: 1, es: 1 } },
    ['RTYY is not a known symbol; did you mean RTY?'],
  ],
  ['symbol_blocks', { blockedSymbols: ['ESH7', 'M*'] }, ['ESH7 is not a known symbol; did you mean ES?']],
  [
    'session_block_outside',
    { start: '8:30', end: '3:10' },
    ['08:30 to 03:10 runs through the night; did you mean 3:10 PM?'],
  ],
  ['session_block_outside', { start: '13:00', end: '3:00' }, []],
  ['session_block_outside', { start: '8:30', end: '7:00' }, []],
  ['session_block_outside', { start: '1:00', end: '3:00' }, []],
  [
    'cooldown_after_loss',
    { tiers: [...TIERS, { loss: 300, cooldown: '1h' }] },
    ['The pause after a loss of $300.00 is shorter than the one after a smaller loss'],
  ],
])('%s says what it doubts (case %#)', (name, options, warnings) => {
  expect(builtInRules[name](options).warnings).toEqual(warnings);
});

it.each([
  ['trailing_drawdown', DRAWDOWN, ['history']],
  ['trailing_drawdown', { ...DRAWDOWN, trail: 'none' }, ['history']],
  ['hedge_guard', {}, ['peers']],
  ['max_contracts', { limit: 5 }, []],
])('%s asks the engine for what it needs (case %#)', (name, options, needs) => {
  expect(builtInRules[name](options).needs).toEqual(needs);
});

const usage = (label, unit, limit, used, room, atPnl?) => ({ label, unit, limit, used, room, atPnl });

it.each([
  ['max_contracts', { limit: 5 }, [usage('Contracts', 'contracts', 5, 2, 3)]],
  ['max_contracts', { limit: 1 }, [usage('Contracts', 'contracts', 1, 2, 0)]],
  ['max_contracts_per_instrument', { limits: { ES: 1 } }, [usage('ES contracts', 'contracts', 1, 0, 1)]],
  ['max_contracts_per_instrument', { defaultLimit: 1 }, [usage('MNQ contracts', 'contracts', 1, 2, 0)]],
  ['daily_realized_loss', { limit: 500 }, [usage('Daily loss', 'dollars', 500, 0, 950, -500)]],
  ['daily_realized_profit', { target: 900 }, [usage('Daily profit', 'dollars', 900, 450, 450, 900)]],
  ['daily_unrealized_loss', { limit: 300 }, [usage('Open loss', 'dollars', 300, 40, 260)]],
  ['max_unrealized_profit', { target: 300 }, [usage('Open profit', 'dollars', 300, 0, 340)]],
  [
    'profit_giveback',
    { activateAt: 400, maxGiveback: 200 },
    [usage('Profit given back', 'dollars', 200, 90, 110, 300)],
  ],
  [
    'profit_giveback',
    { activateAt: 600, maxGiveback: 200 },
    [usage('Profit given back', 'dollars', 200, 0, 200)],
  ],
  ['trailing_drawdown', { ...DRAWDOWN, buffer: 200 }, [usage('Drawdown', 'dollars', 1800, 0, 2210, -1800)]],
  ['trade_frequency_limit', { limits: { perHour: 9 } }, [usage('Trades per hour', 'trades', 9, 3, 6)]],
  [
    'cooldown_after_loss',
    { streak: { losses: 3, cooldown: '1h' } },
    [usage('Losses in a row', 'trades', 3, 1, 2)],
  ],
  ['cooldown_after_loss', { tiers: TIERS }, []],
  ['no_stop_loss_grace', {}, [usage('Time without a stop', 'seconds', 30, 10, 20)]],
  ['session_block_outside', HOURS, [usage('Session', 'seconds', 23_400, 1_810, 21_590)]],
  ['session_block_outside', { start: '10:00', end: '15:00' }, []],
])('%s shows how much of its limit is used (case %#)', (name, options, expected) => {
  const rule = builtInRules[name](options);
  const account = timeline(rule).roundTrip('ES', 500).roundTrip('ES', -50);
  account.buy('MNQ', 2, { price: 21_000 }).quote('MNQ', 20_990).wait('10s');
  expect(rule.usage(account.state)).toEqual(expected);
});

it.each([
  [
    'profit_giveback',
    { activateAt: 400, maxGiveback: 200 },
    (account) => account.roundTrip('ES', 500).roundTrip('ES', -200),
    "Gave back $200.00 of today's best P&L of $500.00; the limit is $200.00",
  ],
  [
    'symbol_blocks',
    { blockedSymbols: ['RTY', 'CL'] },
    (account) => account.buy('RTY').buy('CL'),
    'RTY and CL are blocked',
  ],
  [
    'cooldown_after_loss',
    { tiers: TIERS },
    (account) => account.roundTrip('ES', -200),
    'Lost $200.00 on one ES trade; no new risk for 1h 30m',
  ],
  [
    'session_block_outside',
    { ...HOURS, instruments: { ES: { start: '10:00', end: '11:00' } } },
    (account) => account.buy('ES'),
    'ES: Outside trading hours (10:00-11:00 America/Chicago); trading opens Mon 2 Nov at 10:00',
  ],
  [
    'session_block_outside',
    { ...HOURS, holidays: ['2026-11-02'] },
    (account) => account,
    '2026-11-02 is a day off; trading opens Tue 3 Nov at 08:30',
  ],
  [
    'session_block_outside',
    HOURS,
    (account) => account.skipTo('2026-12-25T09:00-06:00'),
    '2026-12-25 is a holiday; trading opens Mon 28 Dec at 08:30',
  ],
  [
    'session_block_outside',
    { ...HOURS, blackouts: [HOURS] },
    (account) => account,
    'Blackout; no opening is in sight',
  ],
  [
    'session_block_outside',
    { ...HOURS, blackouts: [{ start: '2026-11-01 0:00', end: '2026-11-20 0:00', reason: 'Away' }] },
    (account) => account,
    'Blackout: Away; trading opens Fri 20 Nov at 08:30',
  ],
])('%s gives its reason (case %#)', (name, options, script, reason) => {
  expect(
    script(timeline(builtInRules[name](options)))
      .events('rule.violated')
      .at(-1).reason,
  ).toBe(reason);
});

it.each(['24:00', ' 24:00 ', 'midnight'])('a session can end at "%s"', (end) => {
  expect(builtInRules.session_block_outside({ start: '0:00', end }).description).toContain('00:00-24:00');
});
