import { createRiskManager, storedStatus } from '@riskrail/engine';
import { authLossGuard, dailyRealizedLoss, maxContracts, trailingDrawdown } from '@riskrail/rules';
import { memoryStorage } from '@riskrail/storage';
import { projectX } from '@riskrail/transport';
import { describe, expect, it } from 'vitest';
import { CLOSE, DAY_END, MNQ, openDesk, START, startDesk, until } from './desk.js';

const lossLimit = dailyRealizedLoss({ limit: -500 });

describe('options', () => {
  const broker = projectX({
    userName: 'u',
    apiKey: 'k',
    apiUrl: 'http://127.0.0.1:9',
    userHubUrl: false,
    marketHubUrl: false,
  });
  it.each([
    [{ rules: [] }, /broker: expected a broker/],
    [{ broker, rules: [maxContracts] }, /rules\.0: expected a rule/],
    [{ broker, rules: [lossLimit, lossLimit] }, /daily_realized_loss is listed twice/],
    [{ broker, rules: [], mode: 'watch' }, /mode: .*enforce.*observe/],
    [{ broker, rules: [], acounts: [101] }, /acounts/],
    [
      { broker, rules: [], tradingDay: { timezone: 'Chicago' } },
      /tradingDay\.timezone: expected a time zone/,
    ],
    [{ broker, rules: [], tradingDay: { reset: '25:00' } }, /tradingDay\.reset/],
    [{ broker, rules: [], storage: {} }, /storage: expected a StorageAdapter/],
  ])('throw at construction, naming the fault: %#', (options, message) => {
    expect(() => createRiskManager(options as never)).toThrow(message);
  });
});

describe('start', () => {
  it("loads positions, orders and today's trades, and leaves out yesterday's", async () => {
    const { manager, venue, trader, account, eventsOf } = await openDesk();
    venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: -900, at: START - 20 * 3_600_000 });
    venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: -100, at: START - 3_600_000 });
    trader.sell(101, MNQ, 2);
    trader.place({ accountId: 101, contractId: MNQ, side: 'buy', type: 'stop', size: 2, stopPrice: 21_050 });

    expect((await manager.start()).isOk()).toBe(true);
    expect(account()).toMatchObject({
      canTrade: true,
      realizedPnl: -101.83,
      positions: [{ contractId: MNQ, size: -2, averagePrice: 21_000, stops: [{ price: 21_050, size: 2 }] }],
    });
    expect(eventsOf('system.started')).toMatchObject([{ accountIds: [101, 102] }]);
    expect(eventsOf('trade.executed')).toEqual([]);
  });

  it('acts on a breach that is already true', async () => {
    const { manager, venue, trader, account } = await openDesk({ rules: [lossLimit] });
    venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: -600 });
    trader.buy(101, MNQ, 1);
    await manager.start();
    await until(() => venue.isFlat(101));
    expect(account().locks).toMatchObject([
      { rule: 'daily_realized_loss', kind: 'lockout', symbol: null, until: DAY_END },
    ]);
    expect(account(102).locks).toEqual([]);
  });

  it('guards the accounts that are named, by id or name, and by default the visible ones', async () => {
    const accounts = [
      { id: 1, name: 'ALPHA' },
      { id: 2, name: 'BETA' },
      { id: 3, isVisible: false },
    ];
    const ids = async (options: object) =>
      (await startDesk({ simulator: { accounts }, ...options })).manager
        .status()
        .accounts.map(({ id }) => id);
    expect(await ids({})).toEqual([1, 2]);
    expect(await ids({ accounts: ['beta', 3] })).toEqual([2, 3]);
  });

  it('takes on an account that appears later', async () => {
    const { venue, trader, pass } = await startDesk({ rules: [maxContracts({ limit: 1 })] });
    venue.addAccount({ id: 103 });
    trader.buy(103, MNQ, 3);
    await pass(6_000);
    expect(venue.positionSize(103, MNQ)).toBe(1);
  });

  it.each([
    [{ accounts: [999] }, 'unknown_account', /no account 999\. It has 101/],
    [{ overrides: { 1001: { mode: 'observe' as const } } }, 'unknown_account', /no account 1001/],
    [{ client: { apiKey: 'wrong-key-value' } }, 'wrong_credentials', /key/i],
    [
      { storage: { ...memoryStorage(), open: () => Promise.reject(new Error('disk on fire')) } },
      'storage_failed',
      /disk on fire/,
    ],
  ])('fails plainly and leaves nothing running: %#', async (options, code, message) => {
    const { manager, clock, simulator } = await openDesk(options);
    const error = (await manager.start())._unsafeUnwrapErr();
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(error.message).not.toContain('wrong-key-value');
    await until(() => simulator.connectionCount('user') === 0 && clock.pending() <= 1);
  });

  it('waits out a network that is down, and says so', async () => {
    const { manager, faults, pass, eventsOf } = await openDesk();
    faults.networkDown();
    const started = manager.start();
    await pass(10_000);
    expect(manager.status().protection).toBe('offline');
    expect(eventsOf('connection.lost')).toMatchObject([{ connection: 'rest', severity: 'warning' }]);

    faults.networkUp();
    await pass(12_000);
    expect((await started).isOk()).toBe(true);
    expect(eventsOf('connection.restored')).toMatchObject([{ connection: 'rest' }]);
  });

  it('gives up when it is stopped meanwhile', async () => {
    const { manager, faults, pass } = await openDesk();
    faults.networkDown();
    const started = manager.start();
    await pass(1_000);
    await manager.stop();
    expect((await started)._unsafeUnwrapErr().code).toBe('stopped');
  });

  it('is not held up by one account that cannot be read', async () => {
    const { manager, faults, pass, account } = await openDesk();
    faults.failNext('Position/searchOpen', { status: 500, accountId: 102, times: 1_000 });
    const started = manager.start();
    await pass(3_000);
    expect((await started).isOk()).toBe(true);
    expect([account(101).protection, account(102).protection]).toEqual(['full', 'offline']);
  });

  it('knows the starting balance and the past days when it resolves', async () => {
    const { manager, venue, account } = await openDesk({
      rules: [trailingDrawdown({ maxLoss: 2_000, startingBalance: 50_000 })],
    });
    const daysAgo = (days: number) => START - days * 24 * 3_600_000;
    venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: 500.61, at: daysAgo(5) });
    venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: -299.39, at: daysAgo(4) });
    venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: -99.39 });
    await manager.start();
    expect(account().rules[0]).toMatchObject({ limit: 2_000, used: 400, room: 1_600 });
  });
});

describe('stop', () => {
  it('lets a close in flight finish, and cancels the stop it leaves', async () => {
    const { manager, venue, trader, faults, hold, eventsOf } = await startDesk();
    await hold(1);
    trader.place({ accountId: 101, contractId: MNQ, side: 'sell', type: 'stop', size: 1, stopPrice: 20_900 });
    const held = faults.holdNextRequest(CLOSE);
    manager.flatten(101);
    await held.reached;
    const stopped = manager.stop();
    held.release();
    await stopped;
    expect([venue.positions(101), venue.workingOrders(101)]).toEqual([[], []]);
    expect(eventsOf('system.stopped')).toHaveLength(1);
    expect(manager.status()).toMatchObject({ running: false, protection: 'offline' });
  });

  it('stores a flatten that it could not finish, for the next run', async () => {
    const { manager, newManager, venue, faults, hold, pass } = await startDesk();
    await hold(2);
    faults.failNext(CLOSE, { errorCode: 5, times: 1_000 });
    manager.flatten(101);
    const stopped = manager.stop();
    await pass(3_500);
    await stopped;
    expect(venue.positionSize(101, MNQ)).toBe(2);

    faults.clear();
    await newManager().start();
    await until(() => venue.isFlat(101));
  });

  it('keeps locks, P&L and the audit trail for the next run and for a stored status', async () => {
    const { manager, storage, venue, lose, account, eventsOf, clock } = await startDesk({
      rules: [lossLimit, authLossGuard()],
    });
    lose(600);
    venue.updateAccount(102, { canTrade: false });
    await until(() => eventsOf('lock.started').length === 2 && account().realizedPnl === -601.22);
    const { locks } = account();
    await manager.stop();

    await storage.open();
    const stored = await storedStatus(storage, { rules: [lossLimit] }, clock.now());
    expect(stored.accounts[0]).toMatchObject({ protection: 'offline', realizedPnl: -601.22, locks });
    expect((await storedStatus(storage, { rules: [] }, Date.parse(DAY_END))).accounts[0]).toMatchObject({
      realizedPnl: 0,
      locks: [],
    });
    expect(await storage.loadDays(101)).toEqual([
      { accountId: 101, date: '2027-01-12', realizedPnl: -601.22, tradeCount: 1 },
    ]);
    const trail = await storage.readAudit({ accountId: 102 });
    expect(trail.map(({ event }) => event.type)).toEqual([
      'account.updated',
      'rule.violated',
      'lock.started',
    ]);
    await storage.close();

    await manager.start();
    expect(account().locks).toEqual(locks);
    expect(eventsOf('rule.violated')).toHaveLength(2);
  });
});
