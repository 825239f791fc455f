import { dailyUnrealizedLoss, maxContracts } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { MNQ, openDesk, startDesk, until } from './desk.js';

const sizeLimit = maxContracts({ limit: 2 });
const openLoss = dailyUnrealizedLoss({ limit: -300 });

describe('reconciliation', () => {
  it('finds within one poll what a healthy-looking socket never delivered', async () => {
    const { venue, trader, faults, pass, eventsOf } = await startDesk({ rules: [sizeLimit] });
    faults.dropUserEvents();
    trader.buy(102, MNQ, 3);
    await pass(5_000);
    expect(venue.positionSize(102, MNQ)).toBe(2);
    expect(eventsOf('anomaly.detected')[0]).toMatchObject({
      accountId: 102,
      code: 'missed_events',
      severity: 'warning',
    });
  });

  it('raises nothing while the stream delivers', async () => {
    const { venue, trader, pass, eventsOf, account } = await startDesk();
    await pass(12_000, () => {
      trader[venue.isFlat(101) ? 'buy' : 'sell'](101, MNQ, 1);
    });
    expect(account().realizedPnl).toBe(venue.realizedPnl(101, 0));
    expect(eventsOf('trade.executed')).toHaveLength(venue.trades(101).length);
  });

  it('reads at once after a row that cannot be read', async () => {
    const { venue, trader, faults, simulator, pass } = await startDesk({ rules: [sizeLimit] });
    await pass(1_000);
    const restore = faults.dropUserEvents();
    trader.buy(101, MNQ, 3);
    restore();
    faults.sendEvent('user', 'GatewayUserPosition', { action: 1, data: { id: 'what' } });
    await simulator.until(() => venue.positionSize(101, MNQ) === 2);
  });

  it('reads as soon for a lone row as for the first, while an earlier one is still in doubt', async () => {
    const { venue, trader, faults, pass } = await startDesk({ rules: [sizeLimit], accounts: [101] });
    await pass(1_000);
    faults.dropUserEvents(({ target }) => target === 'GatewayUserPosition');
    faults.failNext('Position/searchOpen', { errorCode: 1 });
    trader.buy(101, MNQ, 1);
    await pass(500);
    trader.buy(101, MNQ, 2);
    await pass(750);
    expect(venue.positionSize(101, MNQ)).toBe(2);
  });

  it('catches up after a reconnect', async () => {
    const { venue, trader, faults, pass, eventsOf, account } = await startDesk({ rules: [sizeLimit] });
    await pass(1_000);
    faults.dropSockets('user');
    trader.buy(101, MNQ, 3);
    await pass(2_000);
    expect(venue.positionSize(101, MNQ)).toBe(2);
    expect([eventsOf('connection.lost').length, eventsOf('connection.restored').length]).toEqual([1, 1]);
    expect(account().protection).toBe('full');
  });

  it('never lets a slow reply undo a newer event', async () => {
    const { trader, faults, pass, settle, account, eventsOf } = await startDesk({ accounts: [101] });
    const held = faults.holdNextReply('Position/searchOpen');
    await pass(5_000);
    await held.reached;
    trader.buy(101, MNQ, 1);
    await until(() => account().positions.length === 1);
    held.release();
    await settle();
    expect([account().positions.length, eventsOf('position.closed').length]).toEqual([1, 0]);
  });

  it('takes a failed read as unknown, not as flat', async () => {
    const { faults, hold, pass, account } = await startDesk();
    await hold(1);
    faults.failNext('Position/searchOpen', { errorCode: 1, times: 1_000 });
    await pass(6_000);
    expect(account()).toMatchObject({ protection: 'degraded', positions: [{ size: 1 }] });
  });

  it('reads at once when the clock jumps, and warns of a clock that disagrees', async () => {
    const { venue, trader, faults, clock, pass, eventsOf } = await startDesk({ rules: [sizeLimit] });
    faults.dropUserEvents();
    faults.skewDate(-45_000);
    trader.buy(101, MNQ, 3);
    clock.jump(600_000);
    await pass(1_000);
    expect(venue.positionSize(101, MNQ)).toBe(2);
    await pass(15_000);
    expect(eventsOf('anomaly.detected').map(({ code }) => code)).toEqual(
      expect.arrayContaining(['clock_jump', 'clock_drift']),
    );
  });
});

describe('protection', () => {
  it('is degraded while a socket that pings delivers no fills, and full once it does', async () => {
    const { trader, faults, pass, account } = await startDesk({ accounts: [101] });
    const restore = faults.dropUserEvents();
    for (const expected of ['full', 'degraded']) {
      trader.buy(101, MNQ, 1);
      trader.sell(101, MNQ, 1);
      await pass(6_000);
      expect(account().protection).toBe(expected);
    }
    restore();
    trader.buy(101, MNQ, 1);
    await until(() => account().protection === 'full');
  });

  it.each(['Trade/search', 'Order/search'])('covers the positions though %s keeps failing', async (call) => {
    const { manager, venue, trader, faults, pass } = await openDesk({ accounts: [101], rules: [sizeLimit] });
    faults.failNext(call, { status: 500, times: 1_000 });
    trader.buy(101, MNQ, 3);
    void manager.start();
    await pass(10_000);
    expect(venue.positionSize(101, MNQ)).toBe(2);
    expect(manager.status().protection === 'degraded').toBe(call === 'Trade/search');
  });

  it('is degraded on polling alone, which still guards', async () => {
    const { venue, trader, pass, account, eventsOf } = await startDesk({
      rules: [sizeLimit],
      client: { userHubUrl: false },
    });
    trader.buy(101, MNQ, 3);
    await pass(6_000);
    expect(venue.positionSize(101, MNQ)).toBe(2);
    expect(account()).toMatchObject({
      protection: 'degraded',
      protectionReasons: [expect.stringContaining('switched off')],
    });
    expect([eventsOf('enforcement.completed').length, eventsOf('anomaly.detected').length]).toEqual([1, 0]);
  });

  it('is degraded after an eviction, with a critical alert', async () => {
    const { faults, pass, account, eventsOf } = await startDesk();
    faults.evictSockets('user');
    await pass(2_000);
    expect(account().protection).toBe('degraded');
    expect(eventsOf('connection.lost')).toMatchObject([
      { connection: 'user', code: 'evicted', severity: 'critical' },
    ]);
  });

  it('is offline with no network, critical after ten failures, and full again after it', async () => {
    const { manager, faults, pass, eventsOf } = await startDesk();
    faults.networkDown();
    await pass(5_000);
    expect(manager.status().protection).toBe('offline');
    await pass(50_000);
    expect(eventsOf('connection.lost').filter(({ connection }) => connection === 'rest')).toMatchObject([
      { severity: 'warning' },
      { severity: 'critical' },
    ]);
    faults.networkUp();
    await pass(45_000);
    expect(manager.status().protection).toBe('full');
  });
});

describe('quotes', () => {
  it('follow the open positions', async () => {
    const { simulator, trader, hold } = await startDesk();
    await hold(1);
    trader.sell(101, MNQ, 1);
    await simulator.until(() => !simulator.isSubscribed('SubscribeContractQuotes', MNQ));
  });

  it('are asked for again after 10 s of silence, and bars stand in', async () => {
    const { simulator, venue, faults, hold, pass, account, eventsOf } = await startDesk({
      rules: [openLoss],
    });
    await hold(2);
    faults.silenceSockets('market', { pings: true });
    await pass(9_000);
    expect(account().protection).toBe('full');
    await pass(2_000);
    expect(account().protection).toBe('degraded');
    expect(eventsOf('anomaly.detected')).toMatchObject([{ code: 'stale_quotes' }]);

    venue.setPrice(MNQ, 20_900);
    await pass(3_000);
    expect(venue.isFlat(101)).toBe(true);
    expect(simulator.requests('History/retrieveBars').length).toBeLessThanOrEqual(3);
  });

  it('come from bars when there is no market hub', async () => {
    const { venue, trader, pass } = await startDesk({ rules: [openLoss], client: { marketHubUrl: false } });
    trader.buy(101, MNQ, 2);
    await pass(1_000);
    venue.setPrice(MNQ, 20_900);
    await pass(3_000);
    expect(venue.isFlat(101)).toBe(true);
  });

  it('are all judged in a burst of 50,000, and P&L is told at most four times a second', async () => {
    const { manager, simulator, venue, hold, eventsOf } = await startDesk({ rules: [openLoss] });
    await hold(2);
    const told = eventsOf('pnl.updated').length;
    let toldBeforeBreach = 0;
    manager.on('rule.violated', () => {
      toldBeforeBreach = eventsOf('pnl.updated').length - told;
    });
    await simulator.burst(
      MNQ,
      Array.from({ length: 50_000 }, (_, index) => (index === 31_337 ? 20_925 : 21_000 + (index % 9))),
    );
    await until(() => venue.isFlat(101) && eventsOf('rule.violated').length === 1);
    expect(toldBeforeBreach).toBeLessThanOrEqual(1);
  });
});

describe('the rate budget', () => {
  it('carries twenty accounts with no 429, and flattens them together', async () => {
    const accounts = Array.from({ length: 20 }, (_, index) => index + 1);
    const { simulator, venue, trader, pass, closes } = await startDesk({
      rules: [openLoss],
      simulator: { accounts },
    });
    for (const id of accounts) {
      trader.buy(id, MNQ, 2);
      trader.place({
        accountId: id,
        contractId: MNQ,
        side: 'sell',
        type: 'stop',
        size: 2,
        stopPrice: 20_000,
      });
    }
    const quote = () => venue.setPrice(MNQ, 21_000);
    await pass(110_000, quote);
    const read = new Set(
      simulator
        .requests('Order/searchOpen')
        .slice(20)
        .map(({ body }) => body.accountId),
    );
    expect(read.size).toBe(20);

    venue.setPrice(MNQ, 20_925);
    await simulator.until(() =>
      accounts.every((id) => venue.isFlat(id) && venue.workingOrders(id).length === 0),
    );
    await pass(20_000);
    expect(closes()).toHaveLength(20);
    expect(simulator.requests((request) => request.status === 429)).toEqual([]);
  });

  it('is kept to a smaller share', async () => {
    const { simulator, pass } = await startDesk({ client: { requestsPerMinute: 40 } });
    await pass(59_000);
    expect(simulator.requests((request) => !request.call.startsWith('Auth')).length).toBeLessThanOrEqual(32);
  });
});
