import { dailyRealizedLoss, dailyUnrealizedLoss, defineRule, maxContracts } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { CLOSE, ES, MES, MNQ, PARTIAL_CLOSE, startDesk, until } from './desk.js';

const openLoss = dailyUnrealizedLoss({ limit: -300 });
const stop = {
  accountId: 101,
  contractId: MNQ,
  side: 'sell',
  type: 'stop',
  size: 2,
  stopPrice: 20_000,
} as const;
const entry = {
  accountId: 101,
  contractId: ES,
  side: 'buy',
  type: 'limit',
  size: 1,
  limitPrice: 5_000,
} as const;

describe('a flatten', () => {
  it('sends its closes and entry cancels together with no read first, and the stop goes last', async () => {
    const { manager, simulator, venue, trader, faults, hold, settle, eventsOf } = await startDesk();
    await hold(2);
    await hold(1, MES);
    const protective = trader.place(stop);
    const resting = trader.place(entry);
    await settle();
    simulator.clearRequests();

    const held = [faults.holdNextRequest(CLOSE), faults.holdNextRequest(CLOSE)];
    manager.lock(101);
    await Promise.all(held.map(({ reached }) => reached));
    await simulator.waitForRequest('Order/cancel');
    await settle();
    const calls = simulator.requests((request) => request.call !== 'Status/ping').map(({ call }) => call);
    expect(calls.toSorted()).toEqual(['Order/cancel']);
    expect([venue.order(resting.id).status, venue.order(protective.id).status]).toEqual([
      'cancelled',
      'open',
    ]);

    for (const { release } of held) release();
    await until(() => eventsOf('enforcement.completed').length === 1);
    expect([venue.positions(101), venue.workingOrders(101)]).toEqual([[], []]);
  });

  it('is sent before any listener or log line runs', async () => {
    const order: string[] = [];
    const note = (_fields: object, message: string) => order.push(message);
    const logger = { debug: note, info: note, warn: note, error: note };
    const { manager, simulator, venue, hold, eventsOf } = await startDesk({ rules: [openLoss], logger });
    await hold(2);
    order.length = 0;
    simulator.onRequest(({ call }) => order.push(call));
    manager.on('rule.violated', () => order.push('listener'));
    manager.on('quote.updated', () => order.push('listener'));
    venue.setPrice(MNQ, 20_925);
    await until(() => eventsOf('enforcement.completed').length === 1);
    expect(order[0]).toBe(CLOSE);
    expect(order).toContain('listener');
  });

  it('closes what a leftover stop opens before it is cancelled', async () => {
    const { venue, trader, faults, hold, closes, eventsOf } = await startDesk({ rules: [openLoss] });
    await hold(2);
    trader.place({ ...stop, stopPrice: 20_900 });
    const cancel = faults.holdNextRequest('Order/cancel');
    venue.setPrice(MNQ, 20_925);
    await cancel.reached;
    venue.setPrice(MNQ, 20_900);
    expect(venue.positionSize(101, MNQ)).toBe(-2);
    cancel.release();
    await until(() => eventsOf('enforcement.completed').length === 1);
    expect([venue.isFlat(101), closes().length]).toEqual([true, 2]);
  });

  it('finds and cancels a stop that the stream never showed', async () => {
    const { venue, trader, faults, hold, pass } = await startDesk({ rules: [openLoss] });
    await hold(2);
    const restore = faults.dropUserEvents();
    trader.place(stop);
    restore();
    venue.setPrice(MNQ, 20_925);
    await pass(500);
    expect([venue.positions(101), venue.workingOrders(101)]).toEqual([[], []]);
  });

  it('leaves a later position in the same contract alone', async () => {
    const { venue, trader, simulator, hold, pass, closes } = await startDesk({ rules: [openLoss] });
    await hold(2);
    venue.setPrice(MNQ, 20_925);
    await simulator.until(() => venue.isFlat(101));
    trader.buy(101, MNQ, 1);
    await pass(6_000);
    expect([venue.positionSize(101, MNQ), closes().length]).toEqual([1, 1]);
  });
});

describe('a partial close', () => {
  it('shrinks the stop and the target with the position', async () => {
    const { venue, trader, hold, eventsOf, closes } = await startDesk({
      rules: [maxContracts({ limit: 5 })],
    });
    await hold(4);
    trader.place({ ...stop, size: 7 });
    trader.place({
      accountId: 101,
      contractId: MNQ,
      side: 'sell',
      type: 'limit',
      size: 7,
      limitPrice: 22_000,
    });
    trader.buy(101, MNQ, 3);
    await until(() => eventsOf('enforcement.completed').length === 1);
    expect(closes()).toMatchObject([{ call: PARTIAL_CLOSE, body: { size: 2 } }]);
    expect(venue.workingOrders(101).map(({ size }) => size)).toEqual([5, 5]);
  });

  it('is not sent twice when its reply and its rows are lost', async () => {
    const { venue, trader, faults, pass, closes } = await startDesk({
      rules: [maxContracts({ limit: 3 })],
    });
    faults.loseNextReply(PARTIAL_CLOSE);
    trader.buy(101, MNQ, 5);
    faults.dropUserEvents();
    await pass(8_000);
    expect([venue.positionSize(101, MNQ), closes().length]).toEqual([3, 1]);
  });
});

describe('a close that does not work', () => {
  it('is sent again after an unclear reply only once 2 s have passed and a read shows it missing', async () => {
    const { manager, simulator, venue, faults, hold, pass, closes } = await startDesk();
    await hold(1);
    faults.failNext(CLOSE, { status: 503 });
    manager.lock(101);
    await pass(1_750);
    expect(closes()).toHaveLength(1);
    simulator.clearRequests();
    await pass(500);
    const calls = simulator.requests().map(({ call }) => call);
    expect(calls.indexOf('Position/searchOpen')).toBeLessThan(calls.indexOf(CLOSE));
    expect(venue.isFlat(101)).toBe(true);
  });

  it('is not doubled while it is slow to fill, and the trader is told', async () => {
    const { manager, venue, hold, pass, closes, eventsOf } = await startDesk();
    await hold(2);
    venue.setFills({ delayMs: 9_000 });
    manager.lock(101);
    await pass(12_000);
    expect([venue.isFlat(101), closes().length]).toEqual([true, 1]);
    expect(eventsOf('enforcement.failed')).toMatchObject([{ code: 'unfilled', severity: 'critical' }]);
  });

  it('is repeated for the rest when it fills in part, with the stop kept at the size that is left', async () => {
    const { manager, venue, trader, hold, pass } = await startDesk();
    await hold(3);
    trader.place({ ...stop, size: 3 });
    venue.setFills({ maxSize: 2, delayMs: 750, remainder: 'cancel' });
    await pass(250);
    manager.lock(101);
    await pass(1_000);
    expect(venue.positionSize(101, MNQ)).toBe(1);
    expect(venue.workingOrders(101).filter(({ type }) => type === 'stop')).toMatchObject([{ size: 1 }]);
    await pass(3_000);
    expect([venue.positions(101), venue.workingOrders(101)]).toEqual([[], []]);
  });

  it("is retried at most 5 s apart on a copier's follower, with the stop left in place and advice given", async () => {
    const { manager, venue, trader, hold, pass, closes, eventsOf } = await startDesk();
    await hold(2);
    trader.place(stop);
    venue.updateAccount(101, { follower: true });
    manager.lock(101);
    await pass(20_000);
    const times = closes().map(({ at }) => at);
    expect(Math.max(...times.slice(1).map((at, index) => at - (times[index] ?? 0)))).toBeLessThanOrEqual(
      5_000,
    );
    expect(times.length).toBeGreaterThan(4);
    expect(venue.workingOrders(101)).toHaveLength(1);
    expect(eventsOf('enforcement.failed')).toMatchObject([
      {
        severity: 'critical',
        code: 'account_rejected',
        message: expect.stringMatching(/by hand.*sell 2 MNQ.*leading account/),
      },
    ]);

    venue.updateAccount(101, { follower: false });
    await pass(5_000);
    expect([venue.positions(101), venue.workingOrders(101)]).toEqual([[], []]);
  });

  it('is tried once a minute while its market is shut, and again at the opening', async () => {
    const { manager, venue, clock, hold, pass, closes } = await startDesk();
    await hold(1);
    venue.setMarketOpen(MNQ, false);
    clock.jump(Date.parse('2027-01-12T22:58:30Z') - clock.now());
    await pass(1_000);
    manager.lock(101, { until: null });
    await pass(88_500);
    expect(closes()).toHaveLength(3);
    venue.setMarketOpen(MNQ, true);
    await pass(1_000);
    expect(venue.isFlat(101)).toBe(true);
  });

  it('probes about once a second after a 429', async () => {
    const { manager, venue, faults, hold, pass, closes } = await startDesk();
    await hold(1);
    faults.failNext('*', { status: 429, retryAfterSeconds: 30, times: 4 });
    manager.lock(101);
    await pass(4_250);
    expect([venue.isFlat(101), closes().length]).toEqual([true, 5]);
  });
});

describe('a lockout', () => {
  it('closes each re-entry at once, cancels each order, and ends with the day', async () => {
    const { simulator, venue, trader, clock, lose, pass, account, eventsOf } = await startDesk({
      rules: [dailyRealizedLoss({ limit: 500 })],
    });
    lose(600);
    await until(() => account().locks.length === 1);
    for (const reEnter of [
      () => trader.buy(101, MNQ, 1),
      () => trader.sell(101, MNQ, 2),
      () => trader.place(entry),
    ]) {
      reEnter();
      await simulator.until(() => venue.isFlat(101) && venue.workingOrders(101).length === 0);
    }
    expect(eventsOf('rule.violated')).toHaveLength(1);
    expect(eventsOf('daily_loss.reached')).toMatchObject([{ value: -601.22, limit: -500 }]);

    await pass(1_000);
    clock.jump(8 * 3_600_000);
    await pass(2_000);
    expect(account()).toMatchObject({ locks: [], realizedPnl: 0, tradingDay: '2027-01-13' });
    expect(eventsOf('lock.ended')).toMatchObject([{ by: 'time' }]);
    expect(eventsOf('day.reset')).toHaveLength(2);
  });
});

describe('a rule or listener that fails', () => {
  it('is reported, and the others go on', async () => {
    const throwing = defineRule({ name: 'throwing', evaluate: () => JSON.parse('{') });
    const rejecting = defineRule({
      name: 'rejecting',
      evaluate: (() => Promise.reject(new Error('later'))) as never,
    });
    const rules = [throwing(), rejecting(), maxContracts({ limit: 1 })];
    const { manager, trader, venue, eventsOf, account } = await startDesk({ accounts: [101], rules });
    manager.on('rule.violated', () => JSON.parse('['));
    manager.on('rule.violated', () => Promise.reject(new Error('listener rejected')));
    trader.buy(101, MNQ, 2);
    await until(() => eventsOf('enforcement.completed').length === 1);

    expect(venue.positionSize(101, MNQ)).toBe(1);
    expect(eventsOf('system.error').map(({ code, rule }) => rule ?? code)).toEqual([
      'throwing',
      'rejecting',
      'listener_failed',
      'listener_failed',
    ]);
    expect(account().protection).toBe('degraded');
  });
});
