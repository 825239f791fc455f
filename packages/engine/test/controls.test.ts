import { authLossGuard, breach, dailyRealizedLoss, defineRule, goal, maxContracts } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { DAY_END, MNQ, START, startDesk, until } from './desk.js';

const lossLimit = dailyRealizedLoss({ limit: -500 });

describe('updateRules', () => {
  it('acts at once on what the new rules forbid, after a preview that touches nothing', async () => {
    const { manager, venue, hold, closes } = await startDesk({ rules: [maxContracts({ limit: 5 })] });
    await hold(4);
    const tighter = [maxContracts({ limit: 2 })];
    expect(manager.previewRules(tighter)).toMatchObject([{ accountId: 101, rule: 'max_contracts' }]);
    expect(manager.previewRules({ rules: tighter, mode: 'observe' })).toEqual([]);
    expect(closes()).toEqual([]);
    manager.updateRules(tighter);
    await until(() => venue.positionSize(101, MNQ) === 2);
  });

  it('keeps the old rules when the new ones are invalid, and a lock when its rule is removed', async () => {
    const { manager, lose, account } = await startDesk({ rules: [lossLimit] });
    expect(() => manager.updateRules([lossLimit, lossLimit])).toThrow(/listed twice/);
    lose(600);
    await until(() => account().locks.length === 1);
    manager.updateRules([]);
    expect(account()).toMatchObject({ rules: [], locks: [{ rule: 'daily_realized_loss' }] });
  });

  it('adds and drops accounts, and an account comes back with its lock', async () => {
    const { manager, account, eventsOf } = await startDesk({ accounts: [101] });
    manager.lock(101);
    manager.updateRules({ accounts: [102, 555] });
    await until(() => account(102).protection === 'full');
    expect(manager.status().accounts).toHaveLength(1);
    expect(eventsOf('system.error')).toMatchObject([{ code: 'unknown_account' }]);
    manager.updateRules({ accounts: [101] });
    expect(account().locks).toHaveLength(1);
  });
});

describe('modes and overrides', () => {
  it('observe reports once and touches nothing', async () => {
    const { venue, hold, lose, pass, account, closes, eventsOf } = await startDesk({
      mode: 'observe',
      rules: [lossLimit, maxContracts({ limit: 1 })],
    });
    lose(600);
    await hold(3);
    await pass(6_000);
    expect(eventsOf('rule.violated').map(({ rule, mode }) => `${rule} ${mode}`)).toEqual([
      'daily_realized_loss observe',
      'max_contracts observe',
    ]);
    expect([venue.positionSize(101, MNQ), closes(), account().locks]).toEqual([3, [], []]);
  });

  it('an override replaces, drops or observes for its account alone', async () => {
    const { account } = await startDesk({
      rules: [lossLimit, maxContracts({ limit: 5 })],
      overrides: {
        102: { rules: [maxContracts({ limit: 2 })], without: ['daily_realized_loss'], mode: 'observe' },
      },
    });
    expect(account(101).rules).toMatchObject([
      { name: 'daily_realized_loss', limit: 500, used: 0, room: 500 },
      { limit: 5, mode: 'enforce' },
    ]);
    expect(account(102).rules).toMatchObject([{ name: 'max_contracts', limit: 2, mode: 'observe' }]);
  });
});

describe('lock and unlock', () => {
  it('a manual lock can be lengthened and never shortened', async () => {
    const { manager, account, pass } = await startDesk();
    manager.lock(101, { forMs: 2_000 });
    manager.lock(101, { forMs: 1_000 });
    manager.lock(102, { forMs: 1_000 });
    manager.lock(102);
    expect([account(101).locks[0]?.until, account(102).locks[0]?.until]).toEqual([
      new Date(START + 2_000).toISOString(),
      DAY_END,
    ]);
    await pass(2_000);
    expect(account(101).locks).toEqual([]);
  });

  it('names what is wrong with a request', async () => {
    const { manager } = await startDesk();
    expect(manager.lock('nobody')._unsafeUnwrapErr()).toMatchObject({
      code: 'unknown_account',
      message: expect.stringContaining('101'),
    });
    expect(manager.unlock(101)._unsafeUnwrapErr().code).toBe('not_locked');
    expect(() => manager.lock(101, { forMs: -1 })).toThrow(/forMs/);
    expect(() => manager.lock(101, { until: 30 })).toThrow(/until/);
  });

  it('an unlock waives the breach until a later exit makes it worse, across a restart', async () => {
    const { manager, venue, trader, lose, pass, account, eventsOf } = await startDesk({ rules: [lossLimit] });
    lose(600);
    await pass(500);
    manager.unlock(101, { by: 'risk desk' });
    await manager.stop();
    await manager.start();
    trader.buy(101, MNQ, 1);
    await pass(6_000);
    expect([account().locks, venue.positionSize(101, MNQ)]).toEqual([[], 1]);
    expect(eventsOf('lock.ended')).toMatchObject([{ by: 'risk desk' }]);

    venue.setPrice(MNQ, venue.prices(MNQ).last - 5);
    trader.sell(101, MNQ, 1);
    await until(() => account().locks.length === 1);
  });

  it('a restriction comes back after an unlock, and ends with its cause', async () => {
    const { manager, venue, account } = await startDesk({ rules: [authLossGuard()] });
    venue.updateAccount(101, { canTrade: false });
    await until(() => account().locks.length === 1);
    expect(manager.unlock(101).isOk()).toBe(true);
    expect(account().locks).toMatchObject([{ rule: 'auth_loss_guard', until: null }]);
    venue.updateAccount(101, { canTrade: true });
    await until(() => account().locks.length === 0);
  });
});

describe('flatten', () => {
  it('also closes what the stream had missed, and leaves no lock', async () => {
    const { manager, venue, trader, faults, pass, account, eventsOf } = await startDesk();
    const restore = faults.dropUserEvents();
    trader.buy(101, MNQ, 1);
    restore();
    await pass(250);
    manager.flatten(101);
    await until(() => eventsOf('enforcement.completed').length === 1);
    expect([venue.isFlat(101), account().locks]).toEqual([true, []]);
  });

  it('confirms an account that is already flat', async () => {
    const { manager, closes, eventsOf } = await startDesk();
    manager.flatten(101);
    await until(() => eventsOf('enforcement.completed').length === 1);
    expect(closes()).toEqual([]);
  });
});

describe('events', () => {
  it('are JSON, and each has its type, time, severity and source', async () => {
    const { trader, lose, events, eventsOf } = await startDesk({ rules: [lossLimit] });
    trader.place({
      accountId: 101,
      contractId: MNQ,
      side: 'buy',
      type: 'limit',
      size: 1,
      limitPrice: 15_000,
    });
    lose(600);
    await until(() => eventsOf('enforcement.completed').length === 1);
    expect(JSON.parse(JSON.stringify(events))).toEqual(events);
    for (const event of events)
      expect(event).toMatchObject({ at: START, severity: expect.any(String), source: expect.any(String) });
    expect([...new Set(events.map(({ type }) => type))]).toEqual(
      expect.arrayContaining([
        'order.placed',
        'order.filled',
        'order.cancelled',
        'position.opened',
        'position.closed',
        'trade.executed',
        'account.updated',
        'pnl.updated',
      ]),
    );
  });

  it('stop reaching a listener that is removed', async () => {
    const { manager, lose, eventsOf } = await startDesk();
    const heard: string[] = [];
    manager.once('trade.executed', () => heard.push('once'));
    manager.on('trade.executed', () => heard.push('removed'))();
    lose(10);
    await until(() => eventsOf('trade.executed').length === 2);
    expect(heard).toEqual(['once']);
  });

  it("carry a host's advice to listeners and to custom rules", async () => {
    const heed = defineRule({
      name: 'heed',
      evaluate: (event, state) =>
        event.type === 'advisor.alert'
          ? breach(event.advice.message, goal.cooldown(state.now + 60_000))
          : null,
    });
    const { manager, account, eventsOf } = await startDesk({ rules: [heed()] });
    manager.publish({ type: 'advisor.alert', accountId: 102, message: 'Tilt', data: { score: 0.9 } });
    await until(() => eventsOf('advisor.alert').length === 1);
    expect(eventsOf('advisor.alert')[0]).toMatchObject({
      accountId: 102,
      source: 'host',
      data: { score: 0.9 },
    });
    expect([account(101).locks.length, account(102).locks[0]?.reason]).toEqual([0, 'Tilt']);
  });
});
