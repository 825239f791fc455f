import { describe, expect, it } from 'vitest';
import {
  cooldownAfterLoss,
  dailyRealizedLoss,
  dailyRealizedProfit,
  dailyUnrealizedLoss,
  profitGiveback,
  trailingDrawdown,
} from '../src/index.js';
import { testEvent, timeline } from '../src/testing.js';

const lockedBy = (account) => account.state.locks.map((lock) => lock.rule);
const withOpen = (limit) => dailyRealizedLoss({ limit, includeUnrealized: true });
const drawdown = (more = {}) => trailingDrawdown({ maxLoss: 2000, startingBalance: 50_000, ...more });

describe('a position with no price', () => {
  it.each([
    withOpen(1000),
    drawdown(),
    dailyUnrealizedLoss({ limit: 1000, scope: 'total', enforcement: 'close_all_and_lockout' }),
  ])("hides another's loss from $name for 10 s only", (rule) => {
    const account = timeline(rule).buy('MNQ').buy('ES', 2, { price: 5800 }).quote('ES', 5775).wait('9s');
    expect(lockedBy(account)).toEqual([]);
    expect(lockedBy(account.wait('1s'))).toEqual([rule.name]);
    expect(account.state.totalPnl).toBeNull();
  });

  it('counts at its last mark', () => {
    const account = timeline(withOpen(1000)).buy('MNQ', 1, { price: 21_000 }).quote('MNQ', 21_300);
    account.send({ ...testEvent.tick(account.state.now), type: 'quotes.lost' });
    account.buy('ES', 1, { price: 5800 }).quote('ES', 5768.25).wait('10s');
    expect([lockedBy(account), lockedBy(account.quote('ES', 5768))]).toEqual([[], ['daily_realized_loss']]);
  });
});

describe("a position that is held over the day's start", () => {
  const options = { start: '2026-11-02T11:59:58-06:00', tradingDay: { reset: '12:00' } };
  const heldAt = (rule, mark, size = 1) =>
    timeline([], options).buy('ES', size, { price: 5800 }).quote('ES', mark).wait('3s').setRules(rule);

  it.each([
    [5788, 5778],
    [5830, 5820],
  ])('at %d reaches a daily limit of 500 at %d, also after a restart', (mark, limitAt) => {
    const account = heldAt(withOpen(500), mark).stop().start();
    expect(lockedBy(account.quote('ES', limitAt + 0.25))).toEqual([]);
    expect(lockedBy(account.quote('ES', limitAt))).toEqual(['daily_realized_loss']);
  });

  it.each([false, true])(
    'has its closing fills counted from that mark (open P&L: %s)',
    (includeUnrealized) => {
      const rule = dailyRealizedLoss({ limit: 500, includeUnrealized });
      const account = heldAt(rule, 5780, 2).sell('ES', 1, { price: 5780 }).quote('ES', 5780);
      expect(rule.usage(account.state)).toMatchObject([{ room: 500 }]);
      account.buy('ES', 1, { price: 5780 }).sell('ES', 2, { price: 5778 });
      expect(rule.usage(account.state)).toMatchObject([{ room: 300 }]);
      expect([account.state.realizedPnl, lockedBy(account)]).toEqual([-2200, []]);
    },
  );

  it("makes no profit or peak of yesterday's gain", () => {
    const rules = [
      dailyRealizedProfit({ target: 500 }),
      profitGiveback({ activateAt: 400, maxGiveback: 200 }),
    ];
    const account = heldAt(rules, 5820).quote('ES', 5820).quote('ES', 5815).sell('ES', 1, { price: 5815 });
    expect(lockedBy(account.stop().start())).toEqual([]);
  });

  it('counts towards the floor from its entry', () => {
    expect(lockedBy(heldAt(drawdown(), 5770).quote('ES', 5760))).toEqual(['trailing_drawdown']);
  });
});

describe('after an unlock, with no fill', () => {
  it.each([
    ['a tenth of the limit worse', withOpen(1000), 5780, 5778],
    ['a tenth of the drawdown worse', drawdown({ buffer: 1000 }), 5780, 5776],
    ['halfway to the floor', drawdown({ buffer: 200 }), 5764, 5762],
  ])('the lock returns %s', (_, rule, lockedAt, returnsAt) => {
    const account = timeline(rule)
      .buy('ES', 1, { price: 5800 })
      .quote('ES', lockedAt)
      .unlock()
      .stop()
      .start();
    expect(lockedBy(account.quote('ES', returnsAt + 0.25))).toEqual([]);
    expect(lockedBy(account.quote('ES', returnsAt))).toEqual([rule.name]);
  });
});

describe('three brackets of one position', () => {
  function stopped(options, gap) {
    const account = timeline(cooldownAfterLoss(options)).buy('ES', 3);
    for (let lot = 0; lot < 3; lot++) account.sell('ES', 1, { pnl: -80 }).wait(gap);
    return account.state.locks.map(({ reason }) => reason);
  }
  const streak = { losses: 3, cooldown: '20m' };
  const tiers = [{ loss: 200, cooldown: '15m' }];

  it('are one loss when one move stops them', () => {
    expect(stopped({ streak }, '1s')).toEqual([]);
    expect(stopped({ tiers }, '1s')).toEqual([expect.stringContaining('$240.00')]);
  });

  it('are three when they go apart', () => {
    expect([stopped({ streak }, '3s').length, stopped({ tiers }, '3s').length]).toEqual([1, 0]);
  });

  it('are not confused with three quick round trips', () => {
    const account = timeline(cooldownAfterLoss({ streak }));
    expect(account.roundTrip('ES', -80).roundTrip('ES', -80).roundTrip('ES', -80).state.locks).toHaveLength(
      1,
    );
  });
});
