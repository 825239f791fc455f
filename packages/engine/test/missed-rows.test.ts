import {
  dailyRealizedLoss,
  dailyUnrealizedLoss,
  noStopLossGrace,
  profitGiveback,
  tradeManagement,
} from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { ES, openDesk, until } from './desk.js';

const limit = dailyRealizedLoss({ limit: 900, includeUnrealized: true });
const autoStop = tradeManagement({ autoStopLoss: { ticks: 40 } });

async function esDesk(rules, options = {}) {
  const desk = await openDesk({ accounts: [101], rules, ...options });
  const { venue, manager, simulator, pass } = desk;
  venue.setPrice(ES, 5800);
  return {
    ...desk,
    async start() {
      (await manager.start())._unsafeUnwrap();
      await until(() => manager.status().connections.market !== 'down');
      await desk.settle();
    },
    tradeAt: (price: number, ms: number) => pass(ms, () => venue.setPrice(ES, price)),
    placings: () => simulator.requests(({ call }) => call === 'Order/place').length,
  };
}

describe('a list that lags while the stream says nothing', () => {
  it('does not double our own stop', async () => {
    const desk = await esDesk([autoStop]);
    await desk.start();
    desk.venue.setListLag({ newOrdersMs: 3_000 });
    desk.faults.dropUserEvents(({ target }) => target === 'GatewayUserOrder');
    desk.trader.buy(101, ES, 1);
    await desk.pass(3_500);
    expect(desk.placings()).toBe(1);
  });

  it("does not double the trader's stop at start-up", async () => {
    const { venue, trader, start, pass, placings } = await esDesk([autoStop]);
    venue.setListLag({ newOrdersMs: 2_000 });
    trader.buy(101, ES, 1, { stopLossTicks: -20 });
    await start();
    await pass(1_000);
    expect(placings()).toBe(0);
  });

  it('does not double the stop of a position that a poll finds', async () => {
    const { start, faults, venue, trader, pass, placings, account } = await esDesk([autoStop]);
    await start();
    faults.dropUserEvents();
    venue.setListLag({ newOrdersMs: 4_900 });
    await pass(500);
    trader.buy(101, ES, 1, { stopLossTicks: -20 });
    await pass(6_000);
    expect([account().positions.length, placings()]).toEqual([1, 0]);
  });

  it('does not hide a stop from its grace period when there is no stream', async () => {
    const desk = await esDesk([noStopLossGrace({ gracePeriod: '10s' })], { client: { userHubUrl: false } });
    await desk.start();
    desk.venue.setListLag({ newOrdersMs: 3_000 });
    desk.trader.buy(101, ES, 1);
    await desk.pass(9_000);
    desk.trader.sell(101, ES, 1, { type: 'stop', stopPrice: 5790 });
    await desk.pass(3_000);
    expect([desk.account().orders.length, desk.closes()]).toEqual([1, []]);
  });

  it('does not hide a target that was placed just before our stop filled', async () => {
    const { start, hold, faults, venue, trader, pass, tradeAt } = await esDesk([autoStop]);
    await start();
    await hold(1, ES);
    await until(() => venue.workingOrders(101).length === 1);
    await pass(250);
    faults.dropUserEvents();
    venue.setListLag({ newOrdersMs: 4_500 });
    trader.sell(101, ES, 1, { type: 'limit', limitPrice: 5810 });
    await pass(250);
    await tradeAt(5790, 12_000);
    expect([venue.positions(101), venue.workingOrders(101)]).toEqual([[], []]);
  });

  it('locks nothing over a position whose stop has left the list', async () => {
    const { start, hold, venue, trader, faults, tradeAt, eventsOf, account } = await esDesk([limit]);
    await start();
    await hold(1, ES);
    trader.sell(101, ES, 1, { type: 'stop', stopPrice: 5796 });
    await tradeAt(5800, 250);
    faults.dropUserEvents();
    venue.setListLag({ closedPositionsMs: 4_000, tradesMs: 3_000 });
    await tradeAt(5796, 250);
    await tradeAt(5780, 6_000);
    expect([account().positions, eventsOf('lock.started')]).toEqual([[], []]);
  });

  it('tells nobody to close a position that our close has ended', async () => {
    const desk = await esDesk([dailyUnrealizedLoss({ limit: 300 })]);
    await desk.start();
    await desk.hold(1, ES);
    desk.faults.dropUserEvents();
    desk.venue.setListLag({ closedPositionsMs: 4_000, tradesMs: 4_000 });
    await desk.tradeAt(5790, 6_000);
    expect([desk.venue.positions(101), desk.eventsOf('enforcement.failed')]).toEqual([[], []]);
  });

  it.each([
    ['our', {}, 1],
    ["the trader's", { stopLossTicks: -20 }, 0],
  ])('gives no stop to a position that %s stop ended before a restart', async (_, details, placed) => {
    const { start, trader, venue, manager, newManager, pass, placings } = await esDesk([autoStop]);
    trader.buy(101, ES, 1, details);
    await start();
    await pass(500);
    await Promise.all([manager.stop(), pass(250)]);
    venue.setListLag({ closedPositionsMs: 3_000, tradesMs: 3_000 });
    venue.setPrice(ES, 5789);
    (await newManager().start())._unsafeUnwrap();
    await pass(4_000);
    expect([placings(), venue.positions(101)]).toEqual([placed, []]);
  });

  it('gives no stop to a position that was reversed and then closed', async () => {
    const { venue, trader, clock, start, placings, account } = await esDesk([autoStop]);
    venue.setListLag({ closedPositionsMs: 30_000 });
    trader.buy(101, ES, 1);
    clock.jump(1_000);
    trader.sell(101, ES, 2);
    clock.jump(1_000);
    trader.buy(101, ES, 1);
    await start();
    expect([account().positions, placings()]).toEqual([[], 0]);
  });
});

it('withdraws a lock that valued a trailing stop where it no longer was', async () => {
  const desk = await esDesk([profitGiveback({ activateAt: 400, maxGiveback: 500 })]);
  await desk.start();
  await desk.hold(1, ES);
  desk.trader.sell(101, ES, 1, { type: 'trailing_stop', trailPrice: 5796 });
  await desk.settle();
  desk.faults.dropUserEvents();
  for (const price of [5820, 5816]) await desk.tradeAt(price, 250);
  await desk.tradeAt(5780, 3_000);
  expect(desk.account()).toMatchObject({ positions: [], locks: [] });
});

it.each(['sleep', 'outage'])(
  "counts from the price at a day's start that was missed in a %s",
  async (gap) => {
    const desk = await esDesk([limit], { tradingDay: { reset: '09:01' } });
    const { clock, faults, venue, tradeAt } = desk;
    clock.jump(56_000);
    await desk.start();
    await desk.hold(1, ES);
    faults.setLatency(500, 'History/retrieveBars');
    if (gap === 'sleep') {
      const wake = faults.silenceSockets();
      venue.setPrice(ES, 5770);
      clock.jump(20_000);
      wake();
    } else {
      faults.networkDown();
      await tradeAt(5770, 5_000);
      faults.networkUp();
    }
    await tradeAt(5770, 8_000);
    expect(desk.account()).toMatchObject({ locks: [], unrealizedPnl: -1500, rules: [{ used: 0 }] });
  },
);
