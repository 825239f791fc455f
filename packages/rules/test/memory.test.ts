/** Cases that a JSON fixture cannot put: single rows, and what a rule remembers between them. */
import {
  authLossGuard,
  dailyRealizedLoss,
  hedgeGuard,
  noStopLossGrace,
  profitGiveback,
  tradeManagement,
  trailingDrawdown,
} from '@riskrail/rules';
import { testEvent, timeline } from '@riskrail/rules/testing';
import { describe, expect, it } from 'vitest';
import { Account, loaded, SECOND } from '../../core/test/account.js';
import { ES, MNQ } from '../../core/test/book.js';

describe("an exit's rows", () => {
  /** Long 2, of which `size` are sold at a loss of $600, with only the trade row delivered. */
  function losing(size) {
    const account = loaded([dailyRealizedLoss({ limit: 500 })]).trade(MNQ, 2, 21_000);
    return account.send(account.book.trade(MNQ, -size, 21_000 - 300 / size)[1]);
  }

  it.each([
    ['at once when it closed the last lot', () => losing(2), 1],
    ['not while more lots may follow', () => losing(1).wait(SECOND - 1), 0],
    ['after a second with no more rows', () => losing(1).wait(SECOND), 1],
    ['when a read has all of them', () => losing(1).read(), 1],
  ])('are judged %s', (_, script, locks) => {
    expect(script().state.locks).toHaveLength(locks);
  });

  it("do not wait for another contract's", () => {
    const account = loaded([dailyRealizedLoss({ limit: 500 })]).trade(MNQ, 2, 21_000);
    account.send(account.book.trade(ES, 1, 5_800).at(-1));
    expect(account.trade(MNQ, -1, 20_700).state.locks).toHaveLength(1);
  });
});

describe('no_stop_loss_grace', () => {
  it.each([
    ['another contract', (account) => account.trade(ES, 1), ES],
    ['a reversal', (account) => account.trade(MNQ, -2), MNQ],
    [
      'a later position that only a read shows',
      (account) => {
        account.book.trade(MNQ, -1, 21_000);
        account.book.trade(MNQ, 1, 21_000);
        return account.read();
      },
      MNQ,
    ],
  ])('gives %s a grace period of its own', (_, script, contractId) => {
    const account = script(
      loaded([noStopLossGrace()])
        .trade(MNQ, 1)
        .wait(20 * SECOND),
    );
    const closes = () => account.read().state.tasks.filter((task) => task.position.contractId === contractId);
    account.wait(29 * SECOND);
    expect(closes()).toEqual([]);
    account.wait(SECOND);
    expect(closes()).toHaveLength(1);
  });

  it('counts from when a position is seen to open, whatever the gateway stamped on it', () => {
    const account = loaded([noStopLossGrace()]);
    const rows = account.book.trade(MNQ, 1, 21_000);
    expect(
      account
        .wait(60 * SECOND)
        .send(...rows)
        .wait(29 * SECOND)
        .read().state.tasks,
    ).toEqual([]);
  });

  it('forgets a position that has closed', () => {
    const rule = noStopLossGrace();
    expect(rule.usage(timeline(rule).buy('ES').sell('ES').wait('5s').state)).toMatchObject([{ used: 0 }]);
  });
});

describe('profit_giveback', () => {
  it('rebuilds the peak net of all costs, from the moments when the account was flat', () => {
    const rule = profitGiveback({ activateAt: 400, maxGiveback: 200 });
    const account = new Account([rule]);
    for (const [size, price] of [
      [2, 100],
      [-1, 600],
      [-1, -150],
      [1, 100],
      [-1, 50],
    ])
      account.book.trade(MNQ, size, price);
    const { trades } = account.book;
    trades.splice(0, trades.length, ...trades.map((trade) => ({ ...trade, fees: 1, commissions: 2 })));
    trades.push({ ...trades.at(-1), id: 4e9, profitAndLoss: -999, voided: true });
    expect(rule.usage(account.read().state)).toMatchObject([{ used: 106, atPnl: 291 }]);
  });

  it('finds the peak when it is switched on during the day', () => {
    const account = timeline([]).roundTrip('ES', 650).roundTrip('ES', -200);
    expect(account.setRules(profitGiveback({ activateAt: 400, maxGiveback: 200 })).state.locks).toHaveLength(
      1,
    );
  });
});

describe('trade_management', () => {
  const rule = () => tradeManagement({ autoStopLoss: { ticks: 20 }, autoTakeProfit: { ticks: 40 } });
  const covers = (account) => account.state.tasks.map(({ type, price }) => `${type} ${price}`);

  it('covers each position apart, and says how', () => {
    const account = timeline(rule()).buy('ES', 1, { price: 5_800 }).buy('YM', 1, { price: 400 });
    expect(covers(account)).toEqual(['stop 5795', 'target 5810', 'stop 380', 'target 440']);
    expect(account.state.tasks[0].reason).toBe(
      'Keeping long 1 ES under a stop, at 5795 if it has none. Keeping long 1 ES under a target, at 5810 if it has none',
    );
  });

  it.each([
    ['buy', ['stop 5795', 'target 5810']],
    ['sell', ['stop 5805', 'target 5790']],
  ])(
    'has nothing more to ask after a %s, nor moves the target when the average price worsens',
    (side, expected) => {
      const account = timeline(rule())[side]('ES', 1, { price: 5_800 });
      account[side]('ES', 1, { price: side === 'buy' ? 5_798 : 5_802 });
      expect(covers(account)).toEqual(expected);
      expect(rule().evaluate(testEvent.tick(), account.state)).toBeNull();
    },
  );

  it('asks for a moved stop once', () => {
    const breakeven = tradeManagement({ autoBreakeven: { triggerTicks: 4 } });
    const { state } = timeline(breakeven).buy('ES', 1, { price: 5_800 }).quote('ES', 5_801);
    expect(state.tasks).toMatchObject([{ reason: 'Keeping long 1 ES under a stop at 5800 or better' }]);
    expect(breakeven.evaluate(testEvent.tick(), state)).toBeNull();
  });
});

describe('trailing_drawdown', () => {
  const rule = (more = {}) => trailingDrawdown({ maxLoss: 2000, startingBalance: 50_000, ...more });
  const history = (account, realizedPnl) => ({
    type: 'history.read',
    at: account.state.now,
    days: [{ date: '2026-10-30', realizedPnl }],
  });

  it('raises the floor when history shows a better day', () => {
    const account = timeline(rule());
    expect(rule().usage(account.send(history(account, -700)).state)).toMatchObject([{ room: 1300 }]);
  });

  it('keeps no open peak under an end-of-day trail, should the trail be changed later', () => {
    const account = timeline(rule()).buy('ES', 1, { price: 5_800 }).quote('ES', 5_820).quote('ES', 5_800);
    const intraday = rule({ trail: 'intraday' });
    expect(intraday.usage(account.setRules(intraday).state)).toMatchObject([{ room: 2000 }]);
  });

  it('drops an open peak when the trail is changed to the end of the day', () => {
    const account = timeline(rule({ trail: 'intraday' }))
      .buy('ES', 1, { price: 5_800 })
      .quote('ES', 5_820);
    account.setRules(rule()).quote('ES', 5_760);
    expect(account.events('rule.violated')[0].reason).toBe(
      'Balance plus open P&L is $48,000.00; the floor is $48,000.00',
    );
  });

  it('warns at four fifths of the drawdown less its buffer', () => {
    const account = timeline(rule({ buffer: 200 })).roundTrip('ES', -1439.99);
    expect(account.events('rule.warning')).toEqual([]);
    expect(account.roundTrip('ES', -0.01).events('rule.warning')).toMatchObject([
      { reason: '$360.00 is left of a drawdown of $1,800.00' },
    ]);
  });

  it('waits 10 s for a price', () => {
    const account = timeline(rule()).buy('NQ').wait('5s').roundTrip('ES', -2000).wait('4s');
    expect(account.state.locks).toEqual([]);
    expect(account.wait('1s').state.locks).toHaveLength(1);
  });

  it('opens the memory of format 1, keeps its peaks, and follows a payout from there', () => {
    const funded = rule({ startingBalance: 0, afterPayout: 0, trail: 'intraday' });
    const account = timeline(funded, { balance: 0 })
      .roundTrip('ES', 900)
      .skipTo('2026-11-03T09:00-06:00')
      .stop();
    const peaks = { date: '2026-11-03', close: 900, earlier: 1_300, today: 900, unpricedAt: null };
    account.state.memory.trailing_drawdown = { ...peaks, soundFor: 0, soundWithHistory: true };
    expect(funded.outlook(account.state).floor).toBe(-700);
    expect(funded.outlook(account.start().state)).toMatchObject({ floor: -700, doubts: [] });
    expect(funded.outlook(account.payOut(300).wait('10s').state).floor).toBe(0);
  });

  it('judges and remembers nothing until the starting balance is known', () => {
    expect(loaded([rule()]).roundTrip(-2500).state).toEqual(
      expect.objectContaining({ locks: [], memory: {} }),
    );
  });
});

it('hedge_guard closes only after fresh reads of both accounts, and knows an unlisted product by its name', () => {
  const account = loaded([hedgeGuard()]);
  const contractId = 'CON.F.US.NEW.Z26';
  const peers = () => {
    const positions = [{ contractId, symbol: 'NEW', size: -1, heldSince: 0 }];
    return { type: 'peers.updated', peers: [{ id: 102, name: 'OTHER', positions, readAt: account.now }] };
  };
  expect(
    account
      .trade(contractId, 1)
      .send(peers())
      .wait(3 * SECOND)
      .read().state.tasks,
  ).toEqual([]);
  expect(account.send(peers()).state.tasks).toHaveLength(1);
});

it('auth_loss_guard warns of a silent row, and of no other', () => {
  const account = timeline(authLossGuard()).setCanTrade(true).wait('1s');
  expect(account.events('rule.warning')).toEqual([]);
  expect(account.setCanTrade(null).events('rule.warning')).toHaveLength(1);
});
