/** Where two positions, two rules or an unlock meet. */
import {
  authLossGuard,
  cooldownAfterLoss,
  dailyRealizedLoss,
  dailyRealizedProfit,
  dailyUnrealizedLoss,
  hedgeGuard,
  maxUnrealizedProfit,
  noStopLossGrace,
  profitGiveback,
  sessionBlockOutside,
  tradeFrequencyLimit,
  tradeManagement,
  trailingDrawdown,
} from '@riskrail/rules';
import { timeline } from '@riskrail/rules/testing';
import { describe, expect, it } from 'vitest';

const lockedBy = (account) => account.state.locks.map((lock) => lock.rule);

describe('after an unlock', () => {
  it.each([
    ['daily_realized_profit', dailyRealizedProfit({ target: 1000 }), [1100], -10, 20],
    ['profit_giveback', profitGiveback({ activateAt: 400, maxGiveback: 200 }), [650, -300], 10, -20],
    [
      'trailing_drawdown',
      trailingDrawdown({ maxLoss: 2000, startingBalance: 50_000, buffer: 500 }),
      [-1600],
      10,
      -20,
    ],
  ])('%s lets a better result pass, and locks on a worse one', (name, rule, results, better, worse) => {
    const account = results.reduce((each, pnl) => each.roundTrip('ES', pnl), timeline(rule)).unlock();
    expect(lockedBy(account.roundTrip('ES', better))).toEqual([]);
    expect(lockedBy(account.roundTrip('ES', worse))).toEqual([name]);
  });

  it('an open loss is waived for its own position, and not for the next', () => {
    const account = timeline(dailyUnrealizedLoss({ limit: 300, enforcement: 'close_all_and_lockout' }));
    account.buy('ES', 1, { price: 5_800 }).quote('ES', 5_790).unlock().quote('ES', 5_789.5);
    expect(lockedBy(account)).toEqual([]);
    expect(lockedBy(account.buy('MNQ', 2, { price: 21_000 }).quote('MNQ', 20_925))).toHaveLength(1);
  });
});

describe('open P&L', () => {
  it.each([
    ['loss', dailyUnrealizedLoss({ limit: 500 }), -1],
    ['profit', maxUnrealizedProfit({ target: 500 }), 1],
  ])('warns at exactly four fifths of an open %s', (_, rule, sign) => {
    const account = timeline(rule)
      .buy('ES', 1, { price: 5_800 })
      .quote('ES', 5_800 + sign * 7.75);
    expect(account.events('rule.warning')).toEqual([]);
    expect(account.quote('ES', 5_800 + sign * 8).events('rule.warning')).toHaveLength(1);
  });

  it('of any position is judged, not only of the first', () => {
    const account = timeline(dailyUnrealizedLoss({ limit: 300 }))
      .buy('MNQ', 1, { price: 21_000 })
      .quote('MNQ', 21_000);
    account.buy('ES', 1, { price: 5_800 }).quote('ES', 5_794);
    expect([account.closing('MNQ'), account.closing('ES')]).toEqual([0, 1]);
  });

  it('can count toward the daily loss while fees do not', () => {
    const account = timeline(dailyRealizedLoss({ limit: 500, includeUnrealized: true, includeFees: false }));
    account.roundTrip('MNQ', -100, 30).buy('ES', 1, { price: 5_800 });
    expect(lockedBy(account.quote('ES', 5_792.25))).toEqual([]);
    expect(lockedBy(account.quote('ES', 5_792))).toHaveLength(1);
  });

  it('is waited for 10 s, and shown as unknown meanwhile', () => {
    const rule = dailyRealizedLoss({ limit: 500, includeUnrealized: true });
    const account = timeline(rule).buy('NQ').wait('5s').roundTrip('ES', -500).wait('4s');
    expect(rule.usage(account.state)).toMatchObject([{ used: null, room: null }]);
    expect([lockedBy(account), lockedBy(account.wait('1s'))]).toEqual([[], ['daily_realized_loss']]);
  });
});

it('cooldown_after_loss takes its tiers in any order, and takes back the new side of the losing reversal', () => {
  const tiers = [
    { loss: 300, cooldown: '30m' },
    { loss: 100, cooldown: '5m' },
  ];
  const account = timeline(cooldownAfterLoss({ tiers })).buy('ES').sell('ES', 3, { pnl: -350 });
  expect([account.state.locks[0].until - account.state.now, account.closing('ES')]).toEqual([30 * 60_000, 2]);
});

it("trade_frequency_limit counts no exits in its room, and keeps an hour's cooldown over a minute's", () => {
  const rule = tradeFrequencyLimit({ limits: { perMinute: 1, perHour: 1 }, cooldowns: { perMinute: '2h' } });
  const account = timeline(rule).roundTrip('ES', 0);
  expect(rule.usage(account.state)).toMatchObject([{ used: 1 }, { used: 1 }]);
  expect(account.buy('ES').state.locks[0].until - account.state.now).toBe(2 * 3_600_000);
});

it('no_stop_loss_grace closes only the overdue position, and counts a stop that is still pending', () => {
  const account = timeline(noStopLossGrace()).buy('ES').sell('NQ').wait('20s').buy('CL');
  account.place('NQ', { type: 'stop', side: 'buy', status: 'pending' }).wait('10s');
  expect(['ES', 'NQ', 'CL'].map((symbol) => account.closing(symbol))).toEqual([1, 0, 0]);
});

it('trade_management moves a stop that it first only placed, and leaves an unknown product alone', () => {
  const rule = tradeManagement({
    autoStopLoss: { ticks: 8 },
    trailingStop: { activationTicks: 0, distanceTicks: 8 },
  });
  const account = timeline(rule).buy('NEW').buy('ES', 1, { price: 5_800 }).quote('ES', 5_800);
  expect(account.state.tasks).toMatchObject([
    { price: 5_798, moveExisting: false },
    { price: 5_798, moveExisting: true },
  ]);
});

it('hedge_guard refuses only the order that hedges, and closes every position that does', () => {
  const account = timeline(hedgeGuard())
    .setPeer('A', 'ES', -1)
    .setPeer('B', 'NQ', -1)
    .wait('1s')
    .buy('MES')
    .buy('MNQ');
  expect(account.check('buy', 'CL')).toBeNull();
  expect(account.check('buy', 'MES').reason).toBe('Would be long 2 MES while A is short 1 ES');
  expect([account.wait('2s').closing('MES'), account.closing('MNQ')]).toEqual([1, 1]);
});

it("auth_loss_guard takes no other rule's lock for its own", () => {
  const account = timeline([
    authLossGuard({ autoUnlockOnRestore: false }),
    dailyRealizedLoss({ limit: 500 }),
  ]);
  expect(lockedBy(account.roundTrip('ES', -500).wait('1s'))).toEqual(['daily_realized_loss']);
});

it("a symbol's session lock ends when its hours are widened", () => {
  const hours = (start) =>
    sessionBlockOutside({ start: '8:30', end: '15:00', instruments: { ES: { start, end: '11:00' } } });
  const account = timeline(hours('10:00')).buy('ES');
  expect([lockedBy(account).length, lockedBy(account.setRules(hours('8:00'))).length]).toEqual([1, 0]);
});
