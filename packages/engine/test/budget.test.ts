import { dailyUnrealizedLoss, presetRules, tradeManagement } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { CLOSE, ES, MNQ, openDesk, startDesk } from './desk.js';

const TWENTY = Array.from({ length: 20 }, (_, index) => 101 + index);
const openLoss = dailyUnrealizedLoss({ limit: -300 });

/** Copied accounts on a preset. Two MNQ have lost $1,000 at 20,750, which is past its daily limit. */
async function copiedDesk(accounts = TWENTY, simulator = {}) {
  const desk = await startDesk({ rules: presetRules('topstep-50k'), simulator: { accounts, ...simulator } });
  const { trader, venue } = desk;
  const quoteEachSecond = () => desk.clock.now() % 1_000 === 0 && venue.setPrice(MNQ, venue.prices(MNQ).last);
  const pass = (ms: number) => desk.pass(ms, quoteEachSecond);
  const placeStop = (accountId: number) =>
    trader.place({ accountId, contractId: MNQ, side: 'sell', type: 'stop', size: 2, stopPrice: 20_000 });
  const enter = () => {
    for (const id of accounts) trader.buy(id, MNQ, 2);
  };
  return {
    ...desk,
    pass,
    placeStop,
    enter,
    breach: () => venue.setPrice(MNQ, 20_750),
    holders: () => accounts.filter((id) => !venue.isFlat(id)),
    stops: () => accounts.flatMap((id) => venue.workingOrders(id)),
    refused: () => desk.simulator.requests(({ status }) => status === 429),
  };
}

describe('twenty copied accounts', () => {
  it.each([
    ['in the minute of their start-up', 1_000],
    ['after a minute of polling', 58_000],
  ])('are closed within a second of a breach and of three re-entries, %s', async (_, waitMs) => {
    const desk = await copiedDesk();
    const { pass, enter, holders } = desk;
    expect(desk.simulator.requests().length).toBeLessThanOrEqual(64);
    enter();
    TWENTY.forEach(desk.placeStop);
    await pass(waitMs);

    for (const wave of [desk.breach, enter, enter, enter]) {
      wave();
      await pass(750);
      expect([holders(), desk.stops()]).toEqual([[], []]);
      await pass(4_250);
    }
    expect(desk.manager.status().accounts.flatMap(({ enforcing }) => enforcing)).toEqual([]);
    expect(desk.closes()).toHaveLength(80);
    expect(desk.refused()).toEqual([]);
  });

  it('lose the stops that the hub never showed: at once after the breach, and in time after a re-entry', async () => {
    const { pass, enter, breach, placeStop, faults, stops, refused } = await copiedDesk();
    faults.dropUserEvents(({ target }) => target === 'GatewayUserOrder');
    enter();
    await pass(1_000);
    placeStop(120);
    breach();
    await pass(1_000);
    expect(stops()).toEqual([]);

    await pass(4_000);
    enter();
    placeStop(119);
    await pass(62_000);
    expect([stops(), refused()]).toEqual([[], []]);
  });

  it('probe a limit that bites once a second between them, and all follow the probe that passes', async () => {
    const { pass, enter, breach, faults, holders, refused, eventsOf, manager, simulator } =
      await copiedDesk();
    enter();
    await pass(1_000);
    const relent = faults.failNext('*', { status: 429, times: 1_000 });
    breach();
    await pass(500);
    simulator.clearRequests();
    await pass(10_000);
    expect(refused().filter(({ call }) => call === CLOSE)).toHaveLength(10);
    expect(new Set(eventsOf('enforcement.failed').map(({ accountId }) => accountId)).size).toBe(20);
    expect(manager.status().protection).toBe('degraded');

    relent();
    await pass(1_000);
    expect(holders()).toEqual([]);
  });

  it('are closed as fast as slots come free, without a storm of refusals', async () => {
    const desk = await copiedDesk(TWENTY, { rateLimit: { requests: 200, windowMs: 20_000 } });
    const { pass, enter, holders, refused } = desk;
    enter();
    await pass(1_000);
    desk.breach();
    for (let wave = 0; wave < 7; wave++) {
      await pass(1_000);
      enter();
    }
    await pass(1_000);
    expect(holders()).toHaveLength(20);
    await pass(12_000);
    expect(holders()).toEqual([]);
    expect(refused().length).toBeLessThanOrEqual(20 + 15);
  });
});

describe('trailing stops through a trend', () => {
  const rules = [
    tradeManagement({
      autoStopLoss: { ticks: 400 },
      trailingStop: { activationTicks: 4, distanceTicks: 40 },
    }),
  ];

  it('thin out, say so, and leave a bot its entry and the new position its first stop', async () => {
    const accounts = [101, 102, 103];
    const { manager, simulator, venue, pass, account, hold } = await startDesk({
      rules,
      simulator: { accounts },
    });
    for (const id of accounts) await hold(1, MNQ, id);
    const quote = (rise: number) => () => {
      venue.setPrice(MNQ, venue.prices(MNQ).last + rise);
      venue.setPrice(ES, venue.prices(ES).last);
    };
    const movesOf = (id: number) =>
      simulator.requests(({ call, body }) => call === 'Order/modify' && body.accountId === id);
    const stopsIn = (id: number, contractId: string) =>
      venue.workingOrders(id).filter((order) => order.contractId === contractId);

    await pass(6_000, quote(0.5));
    expect(movesOf(101).length).toBeGreaterThanOrEqual(5);
    expect(account().protection).toBe('full');
    for (const id of accounts) {
      await pass(20_000, quote(0.5));
      expect(account(id).protectionReasons).toEqual([expect.stringMatching(/rate budget.*stops? /i)]);
      const entry = await manager.placeOrder({
        accountId: id,
        contractId: ES,
        side: 'buy',
        type: 'market',
        size: 1,
      });
      expect(entry.isOk()).toBe(true);
      await pass(750, quote(0.5));
      expect(stopsIn(id, ES)).toHaveLength(1);
    }
    for (const id of accounts) {
      const times = movesOf(id).map(({ at }) => at);
      expect(Math.max(...times.slice(1).map((at, index) => at - times[index]))).toBeLessThanOrEqual(30_000);
    }

    await pass(25_000, quote(0));
    expect(accounts.map((id) => stopsIn(id, MNQ)[0].stopPrice)).toEqual(
      accounts.map(() => venue.prices(MNQ).last - 10),
    );
    expect(account().protection).toBe('full');
    expect(simulator.requests(({ status }) => status === 429)).toEqual([]);
  });
});

describe('connections that die in silence while a position is held', () => {
  it.each([0, 1_000, 2_750])('are found before the close needs them, %i ms into a poll', async (offsetMs) => {
    const { venue, faults, pass, hold, settle } = await startDesk({ rules: [openLoss] });
    const quote = () => venue.setPrice(MNQ, 21_000);
    await hold(2);
    await pass(5_000 + offsetMs, quote);
    faults.silenceConnections();
    await pass(3_750, quote);
    venue.setPrice(MNQ, 20_900);
    await settle();
    expect(venue.isFlat(101)).toBe(true);
  });
});

describe('spending less', () => {
  it('does not hold the first close up for a history that is slow to come', async () => {
    const { manager, venue, trader, faults, pass } = await openDesk({
      rules: presetRules('topstep-50k'),
      simulator: { accounts: [101] },
    });
    trader.buy(101, ES, 6);
    const history = faults.holdNextReply('Trade/search');
    const started = manager.start();
    await history.reached;
    await pass(1_250);
    expect(venue.positionSize(101, ES)).toBe(5);
    history.release();
    expect((await started).isOk()).toBe(true);
  });

  it('still finds a round trip that the hub lost while the balances cannot be read', async () => {
    const { faults, lose, pass, account } = await startDesk();
    faults.dropUserEvents();
    faults.failNext('Account/search', { status: 500, times: 100 });
    lose(100);
    await pass(7_500);
    expect(account().realizedPnl).toBeLessThan(-100);
  });
});
