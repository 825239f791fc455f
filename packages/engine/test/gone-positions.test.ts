import { dailyRealizedLoss, dailyUnrealizedLoss, profitGiveback, tradeManagement } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { ES, MNQ, openDesk, START, startDesk, until } from './desk.js';

const limit = dailyRealizedLoss({ limit: 900, includeUnrealized: true });

async function holdingEs(options = {}) {
  const desk = await startDesk({ accounts: [101], rules: [limit], ...options });
  desk.venue.setPrice(ES, 5800);
  await desk.hold(1, ES);
  return desk;
}

describe('a position that has gone unheard', () => {
  it('is not priced past its stop', async () => {
    const { trader, faults, venue, pass, settle, eventsOf, account, closes } = await holdingEs();
    trader.sell(101, ES, 1, { type: 'stop', stopPrice: 5796 });
    await settle();
    faults.holdUserEvents();
    for (const price of [5796, 5780]) venue.setPrice(ES, price);
    await until(() => account().positions[0]?.mark === 5780);
    expect(account().unrealizedPnl).toBe(-200);
    await pass(1_000);
    expect([account().positions, eventsOf('lock.started'), closes()]).toEqual([[], [], []]);
  });

  it.each([
    [limit, 5780],
    [profitGiveback({ activateAt: 400, maxGiveback: 200 }), 5820],
  ])('during a sleep breaks no $name', async (rule, price) => {
    const { trader, faults, venue, clock, pass, settle, eventsOf, account } = await holdingEs({
      rules: [rule],
    });
    faults.holdUserEvents();
    trader.sell(101, ES, 1);
    clock.jump(60_000);
    venue.setPrice(ES, price);
    await settle();
    await pass(2_000);
    expect([account().positions, eventsOf('rule.violated')]).toEqual([[], []]);
  });

  it('is not locked for once its close has left', async () => {
    const { manager, faults, venue, pass, settle, eventsOf, account } = await holdingEs();
    faults.holdUserEvents();
    manager.flatten(101);
    await until(() => venue.isFlat(101));
    venue.setPrice(ES, 5780);
    await settle();
    await pass(1_000);
    expect([account().positions, eventsOf('lock.started')]).toEqual([[], []]);
  });

  it('gets no stop from a list that still shows it', async () => {
    const { trader, venue, pass, manager, account } = await holdingEs();
    venue.setListLag({ closedPositionsMs: 30_000 });
    trader.sell(101, ES, 1);
    await until(() => account().positions.length === 0);
    manager.updateRules([tradeManagement({ autoStopLoss: { ticks: 40 } })]);
    await pass(12_000);
    expect([account().positions, venue.workingOrders(101)]).toEqual([[], []]);
  });
});

it('closes a long whose bid has gone while the offer falls', async () => {
  const { venue, hold } = await startDesk({ accounts: [101], rules: [dailyUnrealizedLoss({ limit: 300 })] });
  await hold(2);
  venue.quote(MNQ, { bid: 0 });
  venue.quote(MNQ, { ask: venue.prices(MNQ).last - 200 });
  await until(() => venue.isFlat(101));
  expect(venue.positionSize(101, MNQ)).toBe(0);
});

it("takes the price at the day's start from bars when it was not running then", async () => {
  const desk = await openDesk({ accounts: [101], rules: [limit], tradingDay: { reset: '09:02' } });
  const { venue, trader, clock, manager, pass, account } = desk;
  venue.setPrice(ES, 5800);
  trader.buy(101, ES, 1);
  venue.setPrice(ES, 5770);
  clock.jump(START + 5 * 60_000 - clock.now());
  venue.setPrice(ES, 5760);
  const held = desk.faults.holdNextReply('History/retrieveBars');
  (await manager.start())._unsafeUnwrap();
  expect(account().protectionReasons).toContainEqual(expect.stringContaining('when the trading day began'));
  await held.reached;
  held.release();
  await pass(6_000, () => venue.setPrice(ES, 5760));
  expect(account()).toMatchObject({
    locks: [],
    protection: 'full',
    unrealizedPnl: -2000,
    rules: [{ used: 500 }],
  });
});

it('finds within two polls a trade that the list still lacked at start-up', async () => {
  const desk = await openDesk({ accounts: [101], rules: [dailyRealizedLoss({ limit: 100 })] });
  desk.venue.setListLag({ tradesMs: 3_000 });
  desk.lose(200);
  await desk.manager.start();
  expect(desk.account().locks).toEqual([]);
  await desk.pass(10_000);
  expect(desk.account().locks).toHaveLength(1);
});
