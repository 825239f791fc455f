import * as rules from '@riskrail/rules';
import { testEvent, timeline } from '@riskrail/rules/testing';
import { expect, it } from 'vitest';

const violated = (account) => account.events('rule.violated').map((event) => event.rule);

it('takes the strictest goal and records every reason, in either order of the rules', () => {
  const pair = [rules.maxContracts({ limit: 4 }), rules.maxContractsPerInstrument({ limits: { MNQ: 2 } })];
  for (const listed of [pair, pair.toReversed()]) {
    const account = timeline(listed).buy('MNQ', 5);
    expect(violated(account).sort()).toEqual(['max_contracts', 'max_contracts_per_instrument']);
    expect(account.enforce().state.positions).toMatchObject([{ size: 2 }]);
  }
});

it('counts our own close in P&L but not as a trade, and comes to rest', () => {
  const account = timeline([
    rules.dailyUnrealizedLoss({ limit: 300 }),
    rules.tradeFrequencyLimit({ limits: { perMinute: 1 }, count: 'all' }),
    rules.cooldownAfterLoss({ tiers: [{ loss: 100, cooldown: '5m' }], closePositions: true }),
  ]);
  account.buy('MNQ', 2, { price: 21_000 }).quote('MNQ', 20_925).enforce().wait('10s').enforce();
  expect(violated(account)).toEqual(['daily_unrealized_loss', 'cooldown_after_loss']);
  expect(account.state).toMatchObject({ realizedPnl: -300, positions: [], tasks: [] });
});

it('keeps a daily-loss lock when the broker restores the account', () => {
  const account = timeline([rules.authLossGuard(), rules.dailyRealizedLoss({ limit: 500 })]);
  account.roundTrip('MNQ', -500).setCanTrade(false).setCanTrade(true);
  expect(account.state.locks.map((lock) => lock.rule)).toEqual(['daily_realized_loss']);
});

it('announces the figure and the limit beside a daily loss and a drawdown', () => {
  const drawdown = rules.trailingDrawdown({ maxLoss: 2_000, startingBalance: 50_000, buffer: 200 });
  const account = timeline([rules.dailyRealizedLoss({ limit: 500 }), drawdown]).roundTrip('ES', -1_850);
  expect(account.events('daily_loss.reached')).toMatchObject([{ value: -1_850, limit: -500 }]);
  expect(account.events('drawdown.alert')).toMatchObject([{ value: 48_150, limit: 48_200 }]);
});

it("judges a part exit within a second when its position's row never comes", () => {
  const account = timeline(rules.dailyRealizedLoss({ limit: 500 })).buy('MNQ', 2);
  account.send(testEvent.trade('MNQ', { id: 90, orderId: 89, side: 'sell', profitAndLoss: -520 }));
  expect(account.state.locks).toEqual([]);
  expect(account.wait('1s').state.locks).toHaveLength(1);
});
