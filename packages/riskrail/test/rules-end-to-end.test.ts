import { builtInRules } from '@riskrail/rules';
import * as riskrail from 'riskrail';
import { startSimulator } from 'riskrail/simulator';
import { fakeClock } from 'riskrail/testing';
import { expect, it, onTestFinished } from 'vitest';

const MNQ = 'CON.F.US.MNQ.H27';
const MES = 'CON.F.US.MES.H27';
const ES = 'CON.F.US.EP.H27';
const RTY = 'CON.F.US.RTY.H27';
const chicago = (time, day = '02') => new Date(`2026-11-${day}T${time}-06:00`).toISOString();
const eventually = (read) => expect.poll(read, { interval: 5, timeout: 20_000 });

/** The real client and engine under one rule, over loopback sockets, with every timer on one fake clock. */
async function deskFor(rule, { before = () => {} } = {}) {
  const clock = fakeClock(chicago('09:00'));
  const simulator = await startSimulator({ clock });
  const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl, trader, venue } = simulator;
  const broker = riskrail.projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl, clock });
  const manager = riskrail.createRiskManager({ broker, rules: [rule], clock });
  onTestFinished(async () => {
    // Stopping waits for enforcement in flight, on the fake clock.
    let isStopped = false;
    void manager.stop().then(() => {
      isStopped = true;
    });
    while (!isStopped) await clock.advance(100);
    await simulator.stop();
  });
  const violations = [];
  manager.on('rule.violated', (event) => violations.push(event));

  before(venue);
  expect((await manager.start()).isOk()).toBe(true);
  await eventually(() => manager.status().connections.user).toBe('up');
  for (const id of [101, 102]) await simulator.waitForSubscription('SubscribeTrades', id);

  const account = (id = 101) => manager.status().accounts.find((each) => each.id === id);
  const positionIn = (contractId, id) => account(id).positions.find((each) => each.contractId === contractId);
  return {
    clock,
    manager,
    trader,
    venue,
    account,
    reasons: () => violations.map((event) => event.reason),
    locks: (id) => account(id).locks.map(({ kind, symbol, until }) => ({ kind, symbol, until })),
    /** Resolves once the gateway holds this size and the manager knows it. */
    async holds(contractId, size, id = 101) {
      await eventually(() => [
        venue.positionSize(id, contractId),
        positionIn(contractId, id)?.size ?? 0,
      ]).toEqual([size, size]);
    },
    async quote(contractId, price) {
      await simulator.waitForSubscription('SubscribeContractQuotes', contractId);
      venue.setPrice(contractId, price);
    },
    marked: (contractId, price) => eventually(() => positionIn(contractId)?.mark).toBe(price),
    /** Moves the time of day at once and ticks, so that no request in flight meets its deadline. */
    async after(ms) {
      clock.jump(ms - 1_000);
      await clock.advance(1_000);
    },
  };
}

const DAY_LOCKOUT = [{ kind: 'lockout', symbol: null, until: chicago('17:00') }];

/** Buys one ES at 6,000 and sells it this many points away. Each point is $50, and the two fills cost $3.80. */
async function roundTrip({ trader, venue, holds }, points) {
  venue.setPrice(ES, 6_000);
  trader.buy(101, ES, 1);
  await holds(ES, 1);
  venue.setPrice(ES, 6_000 + points);
  trader.close(101, ES);
  await holds(ES, 0);
}

const scenarios = {
  async max_contracts() {
    const { trader, holds, reasons, locks } = await deskFor(riskrail.maxContracts({ limit: 5 }));
    trader.buy(101, ES, 2);
    await holds(ES, 2);
    trader.buy(101, MNQ, 4);
    await holds(MNQ, 3);
    await holds(ES, 2);
    expect([reasons(), locks()]).toEqual([['Holding 6 contracts; the limit is 5'], []]);
  },

  async max_contracts_per_instrument() {
    const { trader, holds, reasons } = await deskFor(
      riskrail.maxContractsPerInstrument({ limits: { es: 1 } }),
    );
    trader.buy(101, MES, 9);
    trader.sell(101, ES, 3);
    await holds(ES, -1);
    await holds(MES, 9);
    expect(reasons()).toEqual(['Holding 3 ES; the limit is 1']);
  },

  async daily_realized_loss() {
    const desk = await deskFor(riskrail.dailyRealizedLoss({ limit: -500 }));
    desk.trader.buy(101, MNQ, 1);
    await roundTrip(desk, -10);
    await desk.holds(MNQ, 0);
    expect([desk.locks(101), desk.locks(102)]).toEqual([DAY_LOCKOUT, []]);
  },

  async daily_unrealized_loss() {
    const { trader, holds, quote, marked, reasons } = await deskFor(
      riskrail.dailyUnrealizedLoss({ limit: 300 }),
    );
    trader.buy(101, MNQ, 2);
    await quote(MNQ, 20_925.25);
    await marked(MNQ, 20_925.25);
    expect(reasons()).toEqual([]);
    await quote(MNQ, 20_925);
    await holds(MNQ, 0);
    expect(reasons()).toEqual(['Open loss is $300.00 on long 2 MNQ; the limit is $300.00']);
  },

  async max_unrealized_profit() {
    const { trader, holds, quote, account } = await deskFor(riskrail.maxUnrealizedProfit({ target: 1_000 }));
    trader.buy(101, MNQ, 2);
    await holds(MNQ, 2);
    await quote(MNQ, 21_250);
    await holds(MNQ, 0);
    await eventually(() => account().realizedPnl).toBe(997.56);
  },

  async trade_frequency_limit() {
    const { trader, holds, locks, reasons } = await deskFor(
      riskrail.tradeFrequencyLimit({ limits: { perMinute: 3 } }),
    );
    for (let entry = 0; entry < 4; entry++) trader.buy(101, MNQ, 1);
    await holds(MNQ, 3);
    expect(reasons()).toEqual(['4 entries in a minute; the limit is 3']);
    expect(locks()).toEqual([{ kind: 'cooldown', symbol: null, until: chicago('09:01') }]);
  },

  async cooldown_after_loss() {
    const desk = await deskFor(riskrail.cooldownAfterLoss({ tiers: [{ loss: 100, cooldown: '5m' }] }));
    desk.trader.buy(101, MNQ, 1);
    await roundTrip(desk, -2);
    await eventually(desk.locks).toEqual([{ kind: 'cooldown', symbol: null, until: chicago('09:05') }]);
    desk.trader.buy(101, MNQ, 2);
    await desk.holds(MNQ, 1);
    await desk.after(300_000);
    expect(desk.locks()).toEqual([]);
  },

  async no_stop_loss_grace() {
    const { trader, venue, holds, after, reasons } = await deskFor(riskrail.noStopLossGrace());
    trader.sell(101, MNQ, 1, { type: 'stop', stopPrice: 20_900 });
    trader.buy(101, MNQ, 3);
    await holds(MNQ, 3);
    await after(30_000);
    await holds(MNQ, 1);
    expect(reasons()).toEqual(['No stop on 2 of long 3 MNQ; the grace period is 30s']);
    expect(venue.workingOrders(101)).toMatchObject([{ type: 'stop', size: 1 }]);
  },

  async session_block_outside() {
    const { trader, holds, after, locks } = await deskFor(
      riskrail.sessionBlockOutside({ start: '8:30', end: '9:01' }),
    );
    trader.buy(101, MNQ, 1);
    await holds(MNQ, 1);
    await after(60_000);
    await holds(MNQ, 0);
    expect(locks()).toEqual([{ kind: 'lockout', symbol: null, until: chicago('08:30', '03') }]);
  },

  async auth_loss_guard() {
    const { trader, venue, holds, locks } = await deskFor(riskrail.authLossGuard());
    for (const id of [101, 102]) trader.buy(id, MNQ, 1);
    venue.updateAccount(101, { canTrade: false });
    await eventually(locks).toEqual([{ kind: 'lockout', symbol: null, until: null }]);
    await holds(MNQ, 0);
    await holds(MNQ, 1, 102);
    venue.updateAccount(101, { canTrade: true });
    await eventually(locks).toEqual([]);
  },

  async symbol_blocks() {
    const { trader, venue, holds, locks } = await deskFor(riskrail.symbolBlocks({ blockedSymbols: ['rty'] }));
    trader.buy(101, MNQ, 1);
    trader.buy(101, RTY, 1, { type: 'limit', limitPrice: 2_200 });
    trader.buy(101, RTY, 1);
    await holds(RTY, 0);
    await eventually(() => venue.workingOrders(101)).toEqual([]);
    await holds(MNQ, 1);
    expect(locks()).toEqual([{ kind: 'lockout', symbol: 'RTY', until: null }]);
  },

  async trade_management() {
    const trailingStop = { activationTicks: 20, distanceTicks: 10 };
    const rule = riskrail.tradeManagement({
      autoStopLoss: { ticks: 40 },
      autoTakeProfit: { ticks: 80 },
      trailingStop,
    });
    const { trader, venue, account, holds, quote, marked, after } = await deskFor(rule);
    const prices = () =>
      account()
        .orders.map((order) => order.stopPrice ?? order.limitPrice)
        .sort();
    trader.buy(101, MNQ, 2);
    await eventually(prices).toEqual([20_990, 21_020]);
    await quote(MNQ, 21_010);
    await marked(MNQ, 21_010);
    await after(1_000);
    await eventually(prices).toEqual([21_007.5, 21_020]);
    await quote(MNQ, 21_007.5);
    await holds(MNQ, 0);
    await eventually(() => venue.workingOrders(101)).toEqual([]);
  },

  async daily_realized_profit() {
    const desk = await deskFor(riskrail.dailyRealizedProfit({ target: 1_000 }));
    await roundTrip(desk, 21);
    await eventually(desk.locks).toEqual(DAY_LOCKOUT);
    desk.trader.buy(101, MNQ, 1);
    await desk.holds(MNQ, 0);
  },

  async trailing_drawdown() {
    // The best close was 50,500 and the balance is 48,900, less costs: the rule acts at 48,700.
    const before = (venue) => {
      venue.seedTrade({
        accountId: 101,
        contractId: MNQ,
        profitAndLoss: 500,
        at: Date.parse('2026-10-28T15:00Z'),
      });
      venue.seedTrade({
        accountId: 101,
        contractId: MNQ,
        profitAndLoss: -1_600,
        at: Date.parse('2026-10-29T15:00Z'),
      });
    };
    const rule = riskrail.trailingDrawdown({ maxLoss: 2_000, startingBalance: 50_000, buffer: 200 });
    const { trader, account, holds, quote, locks, reasons } = await deskFor(rule, { before });
    await eventually(() => account().rules[0].room).toBe(199.39);
    trader.buy(101, ES, 1);
    await holds(ES, 1);
    await quote(ES, 5_996);
    await holds(ES, 0);
    expect(reasons()).toEqual([expect.stringContaining('above a floor of $48,499.39')]);
    expect(locks()).toEqual(DAY_LOCKOUT);
  },

  async weekly_loss() {
    const before = (venue) => venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: -1_000 });
    const { locks } = await deskFor(riskrail.weeklyLoss({ limit: 1_000 }), { before });
    await eventually(locks).toEqual([{ kind: 'lockout', symbol: null, until: chicago('17:00', '08') }]);
  },

  async evaluation_target() {
    const before = (venue) => {
      for (const day of [28, 29]) {
        const at = Date.parse(`2026-10-${day}T15:00Z`);
        venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: 1_501, at });
      }
    };
    const rule = riskrail.evaluationTarget({ target: 3_000, startingBalance: 50_000, consistency: '55%' });
    const { locks } = await deskFor(rule, { before });
    await eventually(locks).toEqual(DAY_LOCKOUT);
    expect(locks(102)).toEqual([]);
  },

  async news_guard() {
    const options = { extra: [{ at: '2026-11-02 9:03' }], limits: { ES: 0 }, enforcement: 'flatten' };
    const { manager, trader, holds, locks } = await deskFor(riskrail.newsGuard(options));
    const order = { accountId: 101, contractId: ES, side: 'buy', type: 'market', size: 1 };
    expect(manager.checkOrder(order).error).toMatchObject({ rule: 'news_guard' });
    trader.buy(101, ES, 1);
    await eventually(locks).toEqual([{ kind: 'lockout', symbol: 'ES', until: chicago('09:08') }]);
    await holds(ES, 0);
  },

  async profit_giveback() {
    const { trader, holds, quote, marked, locks } = await deskFor(
      riskrail.profitGiveback({ activateAt: 400, maxGiveback: 200 }),
    );
    trader.buy(101, ES, 1);
    await holds(ES, 1);
    await quote(ES, 6_013);
    await marked(ES, 6_013);
    await quote(ES, 6_009);
    await holds(ES, 0);
    expect(locks()).toEqual(DAY_LOCKOUT);
  },

  async orphan_exits() {
    const { trader, venue, account, holds, after, reasons } = await deskFor(riskrail.orphanExits());
    venue.setPrice(ES, 6_000);
    trader.buy(101, ES, 1);
    const exit = { accountId: 101, contractId: ES, side: 'sell', size: 1 };
    trader.place({ ...exit, type: 'stop', stopPrice: 5_995 });
    trader.place({ ...exit, type: 'limit', limitPrice: 6_010 });
    await eventually(() => account().orders.length).toBe(2);
    await holds(ES, 1);
    venue.setPrice(ES, 6_011);
    await holds(ES, 0);
    await eventually(() => account().realizedPnl).toBeGreaterThan(0);
    expect(venue.workingOrders(101)).toHaveLength(1);
    await after(2_000);
    await eventually(() => venue.workingOrders(101)).toEqual([]);
    expect(reasons()).toEqual([expect.stringContaining('1 exit order left working')]);
  },

  async hedge_guard() {
    const { manager, trader, holds, after, reasons } = await deskFor(riskrail.hedgeGuard());
    trader.buy(102, ES, 1);
    await holds(ES, 1, 102);
    const hedge = { accountId: 101, contractId: MES, side: 'sell', type: 'market', size: 3 };
    expect(manager.checkOrder(hedge).error).toMatchObject({ rule: 'hedge_guard' });
    await after(1_000);
    trader.sell(101, MES, 3);
    await holds(MES, -3);
    await after(2_000);
    await holds(MES, 0);
    await holds(ES, 1, 102);
    expect(reasons()).toEqual([expect.stringContaining('Holding short 3 MES while')]);
  },

  async risk_at_stop() {
    const rule = riskrail.riskAtStop({ maxPerTrade: 200, enforcement: 'reduce_size' });
    const { trader, venue, account, holds, after } = await deskFor(rule);
    trader.buy(101, ES, 4);
    const stopPrice = venue.positions(101)[0].averagePrice - 2;
    trader.place({ accountId: 101, contractId: ES, side: 'sell', type: 'stop', size: 4, stopPrice });
    await eventually(() => account().riskAtStop).toBe(400);
    await after(5_000);
    await holds(ES, 2);
    await eventually(() => account().orders).toMatchObject([{ size: 2 }]);
  },

  async order_limits() {
    const { manager, holds } = await deskFor(riskrail.orderLimits({ duplicateWithin: '2s' }));
    const order = { accountId: 101, contractId: MES, side: 'buy', type: 'market', size: 1 };
    const [, second] = await Promise.all([manager.placeOrder(order), manager.placeOrder(order)]);
    expect(second.error).toMatchObject({ rule: 'order_limits' });
    await holds(MES, 1);
  },
};

it.each(Object.keys(builtInRules))('%s guards an account on the gateway', (name) => scenarios[name]());
