import { trailingDrawdown } from '@riskrail/rules';
import { projectX } from '@riskrail/transport';
import { err, ok } from 'neverthrow';
import { describe, expect, it } from 'vitest';
import { ES, MNQ, openDesk, START, until } from './desk.js';

const DAY = 24 * 3_600_000;
const COSTS = 0.61;
const funded = trailingDrawdown({ maxLoss: 2_000, startingBalance: 0, buffer: 200, afterPayout: 0 });

/** A funded account after five days of +200, behind a gateway whose lists the test can hold back. */
async function fundedDesk({ start = true } = {}) {
  const desk = await openDesk({ simulator: { accounts: [{ id: 101, balance: 0 }], maxTradeRows: 1_000 } });
  const { venue, simulator, clock } = desk;
  const seed = (net, at) =>
    venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: net + COSTS, at });
  const past = [5, 4, 3, 2, 1].map((days) => seed(200, START - days * DAY));
  const lag = { balance: null, hides: (_trade) => false, history: 'up' };

  function newManager() {
    const { userName, apiKey, apiUrl } = simulator;
    const real = projectX({
      userName,
      apiKey,
      apiUrl,
      userHubUrl: false,
      marketHubUrl: simulator.marketHubUrl,
      clock,
    });
    const broker = {
      ...real,
      accounts: async (priority) =>
        (await real.accounts(priority)).map(({ rows, complete }) => ({
          rows: rows.map((row) => ({ ...row, balance: lag.balance ?? row.balance })),
          complete,
        })),
      async trades(id, since, priority) {
        const isHistory = since < clock.now() - 3 * DAY;
        if (isHistory && lag.history === 'down') return err({ code: 'unavailable', message: '504' });
        const { rows } = (await real.trades(id, since, priority))._unsafeUnwrap();
        return ok({
          rows: rows.filter((row) => !lag.hides(row)),
          complete: !isHistory || lag.history === 'up',
        });
      },
    };
    return desk.newManager({ broker: desk.track(broker), rules: [funded] });
  }

  const manager = newManager();
  if (start) await manager.start();
  return {
    ...desk,
    manager,
    newManager,
    lag,
    seed,
    past,
    pass: async (seconds) => {
      for (let passed = 0; passed < seconds; passed++) {
        await clock.advance(1_000);
        await desk.settle();
      }
    },
    payOut: (dollars) => venue.updateAccount(101, { balance: venue.balance(101) - dollars }),
    // The line lies 200 above the floor.
    floor: (of = manager) => {
      const [{ balance, realizedPnl, rules }] = of.status().accounts;
      return Math.round(balance - realizedPnl + rules[0].usage[0].atPnl - 200);
    },
    news: () =>
      desk
        .eventsOf('rule.warning')
        .map(({ reason }) => reason)
        .filter((reason) => /payout/.test(reason)),
  };
}

describe('a payout', () => {
  it('raises the floor, is announced once over a restart, and is no loss', async () => {
    const { manager, newManager, payOut, pass, floor, news, account, venue, trader, simulator } =
      await fundedDesk();
    expect(floor()).toBe(-1_000);
    payOut(500);
    await pass(18);
    expect(news()).toEqual(['A payout of $500.00 has left a balance of $500.00. The floor is $0.00']);
    expect(account(101, manager)).toMatchObject({ realizedPnl: 0, locks: [] });

    await manager.stop();
    const next = newManager();
    await next.start();
    venue.setPrice(ES, 5_800);
    trader.buy(101, ES, 1);
    await pass(25);
    expect([floor(next), news().length]).toEqual([0, 1]);
    await simulator.waitForSubscription('SubscribeContractQuotes', ES);
    venue.setPrice(ES, 5_794);
    await until(() => venue.isFlat(101));
  });

  it("is found when it takes just today's profit", async () => {
    const { seed, payOut, pass, floor } = await fundedDesk();
    seed(500);
    await pass(10);
    payOut(500);
    await pass(25);
    expect(floor()).toBe(0);
  });

  it.each([
    ['before the first run', false],
    ['between two runs', true],
  ])("is found in seconds when it took just the morning's profit %s", async (_, start) => {
    const { manager, newManager, seed, payOut, pass, floor, clock } = await fundedDesk({ start });
    await manager.stop();
    seed(500);
    payOut(500);
    clock.jump(10 * 60_000);
    const next = newManager();
    await next.start();
    await pass(18);
    expect(floor(next)).toBe(0);
  });

  it('is a doubt, and after a minute a fact, when the balance never shows a win', async () => {
    const { manager, seed, payOut, pass, floor, account, clock } = await fundedDesk();
    seed(500);
    payOut(500);
    await pass(12);
    expect(account(101, manager).protectionReasons).toContainEqual(expect.stringContaining('$500.00 below'));
    clock.jump(50_000);
    await pass(15);
    expect(floor()).toBe(0);
  });

  it.each([
    ['while running', true],
    ['at start-up', false],
  ])('is not seen in a balance that lags a win %s', async (_, start) => {
    const { manager, lag, seed, pass, floor, news } = await fundedDesk({ start });
    lag.balance = 1_000;
    seed(500);
    if (!start) await manager.start();
    await pass(30);
    lag.balance = null;
    await pass(15);
    expect([news(), floor()]).toEqual([[], -1_000]);
  });

  it('is not seen in a loss whose filled order has no trade yet, and the loss then counts once', async () => {
    const { manager, lag, lose, pass, news, account, eventsOf } = await fundedDesk();
    lag.hides = (trade) => trade.at >= START;
    lose(950);
    await pass(30);
    expect(news()).toEqual([]);
    lag.hides = () => false;
    await pass(15);
    expect(account(101, manager).realizedPnl).toBe(-951.22);
    expect([news(), eventsOf('rule.violated')]).toEqual([[], []]);
  });

  it('is not seen in the void of an earlier win, which lowers the floor', async () => {
    const { venue, past, pass, floor, news } = await fundedDesk();
    venue.voidTrade(past[4][0].id);
    await pass(25);
    expect([news(), floor()]).toEqual([[], -1_200]);
  });

  it.each([
    ['of today', 0],
    ['of an earlier day', DAY],
  ])('is taken back, with its lock, when a late trade %s explains it', async (_, ago) => {
    const { manager, lag, seed, lose, pass, news, account, eventsOf } = await fundedDesk();
    const [late] = seed(-700, START - ago);
    lag.hides = (trade) => trade.id === late.id;
    await pass(20);
    lose(150);
    await pass(6);
    expect(account(101, manager).locks).toHaveLength(1);
    lag.hides = () => false;
    await pass(25);
    expect(news()).toMatchObject(
      [/A payout of \$700/, /was no payout/].map((each) => expect.stringMatching(each)),
    );
    expect(eventsOf('lock.ended')).toMatchObject([{ rule: 'trailing_drawdown', by: 'rule' }]);
    expect(account(101, manager).locks).toEqual([]);
  });
});

describe('the history', () => {
  it('is read past the cut at 1,000 rows, which may fall among the fills of one instant', async () => {
    const { manager, seed, floor, simulator } = await fundedDesk({ start: false });
    for (let fill = 0; fill < 1_044; fill++) seed(-0.5, START - DAY + 1_000 * Math.ceil((fill + 1) / 30));
    await manager.start();
    expect(floor()).toBe(-1_200);
    expect(simulator.requests(({ call, body }) => call === 'Trade/search' && body.endTimestamp)).toHaveLength(
      1,
    );
  });

  it.each(['down', 'incomplete'])('is a doubt while it is %s, and is tried again', async (history) => {
    const { manager, lag, seed, pass, floor, account } = await fundedDesk({ start: false });
    seed(-300, START - DAY + 1_000);
    lag.history = history;
    await manager.start();
    const doubts = () => account(101, manager).protectionReasons.filter((reason) => /history/.test(reason));
    expect([floor(), doubts().length]).toEqual([-1_300, 1]);
    lag.history = 'up';
    await pass(7);
    expect([floor(), doubts().length]).toEqual([-1_200, 0]);
  });
});

describe('options for another account', () => {
  it.each([
    [100_000, 'degraded'],
    [50_000, 'full'],
  ])(
    'with a floor that does not trail, leave an account that began at %i %s',
    async (balance, protection) => {
      const rules = [trailingDrawdown({ maxLoss: 2_000, startingBalance: 50_000, trail: 'none' })];
      const { manager, venue, account } = await openDesk({
        rules,
        simulator: { accounts: [{ id: 101, balance }] },
      });
      venue.seedTrade({ accountId: 101, contractId: MNQ, profitAndLoss: 12_000, at: START - DAY });
      await manager.start();
      await until(() => manager.status().connections.market === 'up');
      expect(account().protection).toBe(protection);
    },
  );
});

describe('an account that has failed', () => {
  const failed = { balance: -2_100, canTrade: false };

  it('is not taken for one with the wrong options', async () => {
    const simulator = { accounts: [{ id: 101, ...failed }] };
    const { manager, account, events } = await openDesk({ rules: [funded], simulator });
    await manager.start();
    expect(events.filter(({ severity }) => severity === 'critical')).toEqual([]);
    expect(account().likelyPreset).toBeNull();
    expect(account().protectionReasons).toContainEqual(expect.stringContaining('has failed'));
  });

  it('is announced on that day only', async () => {
    const { venue, seed, pass, clock, eventsOf } = await fundedDesk();
    seed(-2_100);
    venue.updateAccount(101, { canTrade: false });
    await pass(6);
    clock.jump(DAY);
    await pass(12);
    expect(eventsOf('drawdown.alert')).toHaveLength(1);
  });
});
