import { builtInRules, defineRule, isAtLeastAsStrict, option, replayGapOf } from '@riskrail/rules';
import { expect, it } from 'vitest';

const tier = (loss, cooldown) => ({ loss, cooldown });

const BASES = {
  max_contracts: { limit: 5, microsPerContract: 10 },
  max_contracts_per_instrument: { limits: { ES: 2 } },
  daily_realized_loss: { limit: 500 },
  daily_unrealized_loss: { limit: 300 },
  max_unrealized_profit: { target: 1000 },
  trade_frequency_limit: { limits: { perMinute: 3 } },
  cooldown_after_loss: { tiers: [tier(100, '5m')] },
  no_stop_loss_grace: {},
  session_block_outside: { start: '17:00', end: '15:05' },
  auth_loss_guard: {},
  symbol_blocks: { blockedSymbols: ['RTY'] },
  trade_management: { autoStopLoss: { ticks: 20 } },
  daily_realized_profit: { target: 1000 },
  trailing_drawdown: { maxLoss: 2000, startingBalance: 50_000 },
  profit_giveback: { activateAt: 400, maxGiveback: 200 },
  hedge_guard: {},
  orphan_exits: {},
  weekly_loss: { limit: 1000 },
  evaluation_target: { target: 3000, startingBalance: 50_000, consistency: '55%' },
  news_guard: { releases: ['cpi'], limits: { MNQ: 3 } },
  risk_at_stop: { maxPerTrade: 200 },
  order_limits: { maxSize: 5, duplicateWithin: '2s' },
};

/** `tighter` also means that going back is looser. `unproven` is looser both ways, and `same` neither. */
it.each([
  ['max_contracts', { limit: 4 }, 'tighter'],
  ['max_contracts', { microsPerContract: 5 }, 'tighter'],
  ['max_contracts', { weights: { SIL: 0.2 } }, 'tighter'],
  ['max_contracts', { weights: { ES: 0.5 } }, 'looser'],
  ['max_contracts', { countType: 'net' }, 'looser'],
  ['max_contracts', { limit: 4, countType: 'net' }, 'unproven'],
  ['max_contracts', { enforcement: 'close_all' }, 'tighter'],
  ['max_contracts_per_instrument', { limits: { ep: 2, NQ: 9 } }, 'tighter'],
  ['max_contracts_per_instrument', { limits: {}, defaultLimit: 2 }, 'tighter'],
  ['max_contracts_per_instrument', { limits: {}, defaultLimit: 3 }, 'unproven'],
  ['daily_realized_loss', { limit: '-$500.00', warnAt: '50%' }, 'same'],
  ['daily_realized_loss', { limit: -400 }, 'tighter'],
  ['daily_realized_loss', { includeFees: false }, 'looser'],
  ['daily_realized_loss', { includeUnrealized: true }, 'unproven'],
  ['daily_realized_loss', { limit: 100, mode: 'observe' }, 'looser'],
  ['daily_unrealized_loss', { enforcement: 'close_all_and_lockout' }, 'tighter'],
  ['daily_unrealized_loss', { scope: 'total' }, 'unproven'],
  ['max_unrealized_profit', { target: 2000 }, 'looser'],
  ['trade_frequency_limit', { limits: { perMinute: 3, perHour: 9 }, count: 'all' }, 'tighter'],
  ['trade_frequency_limit', { cooldowns: { perMinute: '10s' } }, 'looser'],
  ['cooldown_after_loss', { tiers: [tier(50, '5m'), tier(200, '1h')] }, 'tighter'],
  ['cooldown_after_loss', { tiers: [tier(100, '5m'), tier(200, '1m')] }, 'looser'],
  ['cooldown_after_loss', { streak: { losses: 3, cooldown: '5m' }, closePositions: true }, 'tighter'],
  ['orphan_exits', { gracePeriod: '10s' }, 'looser'],
  ['no_stop_loss_grace', { gracePeriod: '1m' }, 'looser'],
  ['session_block_outside', { start: '8:30', end: '15:00' }, 'tighter'],
  ['session_block_outside', { start: '16:00' }, 'looser'],
  ['session_block_outside', { start: '18:00', end: '22:00' }, 'unproven'],
  ['session_block_outside', { instruments: { ZC: { start: '8:30', end: '13:20' } } }, 'tighter'],
  ['session_block_outside', { days: 'Tue-Thu', holidays: ['2026-11-02'] }, 'tighter'],
  ['session_block_outside', { blackouts: [{ start: '7:25', end: '7:35' }] }, 'tighter'],
  ['session_block_outside', { timezone: 'Asia/Tokyo' }, 'unproven'],
  ['session_block_outside', { respectHolidays: false }, 'looser'],
  ['auth_loss_guard', { checkOnStartup: false }, 'looser'],
  ['symbol_blocks', { blockedSymbols: ['cl', 'rty'] }, 'tighter'],
  ['symbol_blocks', { allowedSymbols: ['MNQ'] }, 'tighter'],
  ['trade_management', { autoStopLoss: { ticks: 10 }, autoBreakeven: { triggerTicks: 8 } }, 'tighter'],
  ['daily_realized_profit', { message: 'Enough' }, 'same'],
  ['trailing_drawdown', { buffer: 100, trail: 'intraday', floor: 48_500 }, 'tighter'],
  ['trailing_drawdown', { startingBalance: 100_000 }, 'unproven'],
  ['profit_giveback', { activateAt: 500 }, 'looser'],
  ['risk_at_stop', { maxPerTrade: 100, withinRoom: true, enforcement: 'reduce_size' }, 'tighter'],
  ['order_limits', { maxPerMinute: 9, duplicateWithin: '3s' }, 'tighter'],
  ['hedge_guard', { persistFor: '1s' }, 'tighter'],
  ['trailing_drawdown', { afterPayout: 0 }, 'tighter'],
  ['trailing_drawdown', { afterPayout: 'off' }, 'same'],
  ['max_contracts', { scaling: [{ below: 1500, limit: 2 }] }, 'tighter'],
  ['max_contracts', { scaling: [{ below: 1500, limit: 9 }] }, 'same'],
  ['max_contracts', { limit: 6, scaling: [{ below: 1500, limit: 2 }] }, 'unproven'],
  ['weekly_loss', { limit: 900 }, 'tighter'],
  ['weekly_loss', { includeUnrealized: true }, 'unproven'],
  ['evaluation_target', { target: 2000, consistency: undefined }, 'tighter'],
  ['evaluation_target', { consistency: 0.4 }, 'looser'],
  ['evaluation_target', { startingBalance: 100_000 }, 'unproven'],
  ['news_guard', { releases: ['cpi', 'fomc'], before: '6m', enforcement: 'flatten' }, 'tighter'],
  ['news_guard', { extra: [{ at: '2027-12-15 13:00' }] }, 'tighter'],
  ['news_guard', { limits: undefined }, 'tighter'],
  ['news_guard', { limits: { MNQ: 2, ES: 0 } }, 'tighter'],
  ['news_guard', { limits: { ES: 0 } }, 'unproven'],
  ['news_guard', { after: '1m' }, 'looser'],
  ['trade_frequency_limit', { limits: { perMinute: 4, perHour: 9 } }, 'unproven'],
  ['trade_frequency_limit', { limits: { perMinute: 3, perSession: 9 } }, 'tighter'],
  ['trade_frequency_limit', { cooldowns: { perHour: '1h' } }, 'tighter'],
  ['trade_management', { autoStopLoss: undefined, autoTakeProfit: { ticks: 9 } }, 'unproven'],
  ['trade_management', { trailingStop: { activationTicks: 9, distanceTicks: 9 } }, 'tighter'],
])('%s with %j is %s', (name, change, direction) => {
  // The previous rule comes back from a file after a restart.
  const previous = JSON.parse(JSON.stringify(builtInRules[name](BASES[name])));
  const next = builtInRules[name]({ ...BASES[name], ...change });
  const expected = {
    tighter: [true, false],
    looser: [false, true],
    same: [true, true],
    unproven: [false, false],
  };
  expect([isAtLeastAsStrict(next, previous), isAtLeastAsStrict(previous, next)]).toEqual(expected[direction]);
});

it('counts any change to a custom rule as looser', () => {
  const custom = defineRule({ name: 'custom', options: { limit: option.count }, evaluate: () => null });
  expect(isAtLeastAsStrict(custom({ limit: 2 }), custom({ limit: '2' }))).toBe(true);
  expect(isAtLeastAsStrict(custom({ limit: 1 }), custom({ limit: 2 }))).toBe(false);
});

it('says which rules past trades cannot judge', () => {
  const rulesJudged = (judged) =>
    Object.keys(BASES).filter((name) => replayGapOf(builtInRules[name](BASES[name]))?.judged === judged);
  expect(rulesJudged('not_at_all')).toEqual([
    'daily_unrealized_loss',
    'max_unrealized_profit',
    'no_stop_loss_grace',
    'auth_loss_guard',
    'trade_management',
    'hedge_guard',
    'orphan_exits',
    'risk_at_stop',
    'order_limits',
  ]);
  expect(rulesJudged('partly')).toEqual(['trailing_drawdown', 'profit_giveback', 'evaluation_target']);
  expect(replayGapOf(builtInRules.daily_realized_loss({ limit: 500, includeUnrealized: true }))).toEqual({
    judged: 'partly',
    reason: expect.stringContaining('open P&L'),
  });
});

const streak = (losses, cooldown) => ({ streak: { losses, cooldown } });
const trail = (activationTicks, distanceTicks) => ({ trailingStop: { activationTicks, distanceTicks } });
const breakeven = (triggerTicks, offsetTicks) => ({ autoBreakeven: { triggerTicks, offsetTicks } });
const blackouts = (...ends) => ({ blackouts: ends.map((end) => ({ start: '7:25', end })) });

it.each([
  ['cooldown_after_loss', streak(3, '5m'), streak(2, '5m'), true],
  ['cooldown_after_loss', streak(3, '5m'), streak(4, '9m'), false],
  ['cooldown_after_loss', streak(3, '5m'), streak(2, '1m'), false],
  ['cooldown_after_loss', streak(3, '5m'), {}, false],
  ['trade_management', trail(20, 10), trail(20, 9), true],
  ['trade_management', trail(20, 10), trail(19, 11), false],
  ['trade_management', trail(20, 10), trail(21, 9), false],
  ['trade_management', breakeven(10, 2), breakeven(9, 2), true],
  ['trade_management', breakeven(10, 2), breakeven(9, 1), false],
  ['trade_management', breakeven(10, 0), {}, false],
  ['session_block_outside', blackouts('7:35'), blackouts('7:35', '7:45'), true],
  ['session_block_outside', blackouts('7:35'), blackouts('7:30'), false],
  ['session_block_outside', { start: '8:30', end: '15:00' }, { start: '9:00', end: '14:00' }, true],
  ['session_block_outside', { start: '8:30', end: '15:00' }, { start: '8:00', end: '14:00' }, false],
])('%s from %j to %j is at least as strict: %s', (name, from, to, expected) => {
  const rule = (change) => builtInRules[name]({ ...BASES[name], ...change });
  expect(isAtLeastAsStrict(rule(to), rule(from))).toBe(expected);
});

it('claims no gap in the replay of a custom rule', () => {
  expect(replayGapOf({ name: 'custom', options: {} })).toBeNull();
});
