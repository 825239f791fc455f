import { dailyRealizedLoss, maxContracts, tradeManagement } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { MNQ, openDesk, START, startDesk, until } from './desk.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
/** 16:05 in Chicago, in the daily break. */
const TO_THE_BREAK = 7 * HOUR + 5 * MINUTE;

const logins = ({ simulator }) => simulator.requests('Auth/loginKey').length;
const anomalies = ({ eventsOf }, code) => eventsOf('anomaly.detected').filter((event) => event.code === code);
const loud = ({ events }) =>
  events.filter(({ severity }) => severity === 'critical' || severity === 'warning');

/** In longer steps than `pass`, since minutes have to go by. */
async function wait({ clock, settle }, ms) {
  for (let waited = 0; waited < ms; waited += 2_500) {
    await settle();
    await clock.advance(2_500);
  }
  await settle();
}

async function spoil(desk, sockets) {
  desk.faults.staleTokens(sockets);
  desk.faults.dropSockets();
  await wait(desk, 5_000);
}

describe('GatewayLogout', () => {
  it('costs one read of each account, and the socket goes on delivering', async () => {
    const desk = await startDesk({ rules: [maxContracts({ limit: 1 })] });
    const { simulator, faults, trader, venue, pass, account } = desk;
    await pass(1_000);
    simulator.clearRequests();
    faults.sendLogout();
    await pass(2_000);
    expect(simulator.requests('Position/searchOpen')).toHaveLength(2);
    expect(account().protection).toBe('full');
    expect([loud(desk), anomalies(desk, 'session_notice').length]).toEqual([[], 1]);
    trader.buy(101, MNQ, 2);
    await simulator.until(() => venue.positionSize(101, MNQ) === 1);
  });

  it.each([
    [2_000, 'evicted'],
    [8_000, 'up'],
  ])('with a close %i ms later leaves the stream %s', async (closeAfterMs, state) => {
    const desk = await startDesk();
    desk.faults.sendLogout('user', { closeAfterMs });
    await wait(desk, 15_000);
    expect(desk.manager.status().connections.user).toBe(state);
  });
});

describe('a token that the hubs no longer serve', () => {
  it('is replaced after a minute of closed sockets, and not again for 30 minutes', async () => {
    const desk = await startDesk({ simulator: { onLogin: 'evict' } });
    await spoil(desk, 'closed');
    await wait(desk, 50_000);
    expect(logins(desk)).toBe(1);
    await wait(desk, 15_000);
    expect([logins(desk), anomalies(desk, 'relogin').length, desk.account().protection]).toEqual([
      2,
      1,
      'full',
    ]);

    await spoil(desk, 'closed');
    await wait(desk, 65_000);
    expect(logins(desk)).toBe(2);
    expect(anomalies(desk, 'relogin_withheld')).toMatchObject([
      { message: expect.stringContaining('30 minutes') },
    ]);
    desk.clock.jump(30 * MINUTE);
    await wait(desk, 10_000);
    expect(logins(desk)).toBe(3);
  });

  it('is mute only once a read finds what it missed, and is replaced only when flat', async () => {
    const desk = await startDesk();
    await spoil(desk, 'mute');
    await wait(desk, 70_000);
    expect([logins(desk), desk.account().protection]).toEqual([1, 'full']);
    desk.trader.buy(101, MNQ, 1);
    await wait(desk, 10_000);
    expect(desk.account().protectionReasons).toContainEqual(expect.stringContaining('has missed changes'));
    await wait(desk, 60_000);
    expect(logins(desk)).toBe(1);
    expect(desk.account().protectionReasons).toContainEqual(expect.stringContaining('has a position'));
    desk.trader.sell(101, MNQ, 1);
    await wait(desk, 10_000);
    expect([logins(desk), desk.account().protection]).toEqual([2, 'full']);
  });

  it('is not blamed for one socket that a sign-in closed just after it had opened', async () => {
    const desk = await startDesk();
    desk.faults.evictSockets('user');
    await wait(desk, 75_000);
    expect([logins(desk), desk.account().protection]).toEqual([1, 'full']);
  });

  it.each([
    ['is not blamed for what a socket missed before a steady one replaced it', [70_000], 1],
    ['is blamed when the sockets that follow a miss do not last', [20_000, 20_000, 20_000, 25_000], 2],
  ])('%s', async (_name, livesMs, count) => {
    const desk = await startDesk();
    await wait(desk, 10_000);
    await spoil(desk, 'mute');
    desk.lose(10);
    await wait(desk, 10_000);
    for (const ms of livesMs) {
      desk.faults.dropSockets();
      await wait(desk, ms);
    }
    expect(logins(desk)).toBe(count);
  });

  it.each([
    ['relogin is off', { client: { relogin: false } }, () => {}, 1],
    ['an unguarded account has a position', { accounts: [101] }, ({ trader }) => trader.buy(102, MNQ, 1), 1],
    ['the market is closed', {}, ({ clock }) => clock.jump(TO_THE_BREAK), 0],
    ['sockets are refused outright', {}, ({ faults }) => faults.refuseSockets(), 0],
  ])('is kept when %s', async (_name, options, prepare, explanations) => {
    const desk = await startDesk(options);
    prepare(desk);
    await spoil(desk, 'closed');
    await wait(desk, 65_000);
    expect([logins(desk), anomalies(desk, 'relogin_withheld').length]).toEqual([1, explanations]);
  });
});

it('takes up a replaced key when the old one is refused', async () => {
  const desk = await startDesk({ client: { reloadApiKey: () => 'the-second-key' } });
  desk.venue.changeApiKey('the-second-key');
  desk.faults.expireTokens();
  await wait(desk, 5_000);
  expect(desk.simulator.requests('Auth/loginKey').map(({ errorCode }) => errorCode)).toEqual([0, 3, 0]);
  expect([loud(desk), desk.account().protection]).toEqual([[], 'full']);
});

describe('a closed market', () => {
  const severities = ({ eventsOf }) => new Set(eventsOf('connection.lost').map(({ severity }) => severity));

  it('makes lost connections information, until ten minutes before the opening', async () => {
    const desk = await startDesk();
    desk.clock.jump(TO_THE_BREAK);
    desk.faults.evictSockets('user');
    await desk.settle();
    desk.faults.networkDown();
    await wait(desk, MINUTE);
    expect(severities(desk)).toEqual(new Set(['info']));
    desk.clock.jump(START + 8 * HOUR - 10 * MINUTE - desk.clock.now());
    await wait(desk, 5_000);
    const critical = desk.eventsOf('connection.lost').filter(({ severity }) => severity === 'critical');
    expect(critical.map(({ connection }) => connection)).toEqual(expect.arrayContaining(['rest', 'user']));
  });

  it('excuses a start that cannot reach the gateway', async () => {
    const desk = await openDesk();
    desk.clock.jump(TO_THE_BREAK);
    desk.faults.networkDown();
    void desk.manager.start();
    await wait(desk, 5_000);
    expect(severities(desk)).toEqual(new Set(['info']));
  });

  it('excuses nothing while a position is held', async () => {
    const desk = await startDesk();
    await desk.hold(1);
    desk.clock.jump(TO_THE_BREAK);
    desk.faults.evictSockets('user');
    await until(() => severities(desk).has('critical'));
  });
});

describe('a second line', () => {
  const isSecondLine = () => true;

  it('closes what a read still shows after 3 s, each time', async () => {
    const desk = await startDesk({ rules: [dailyRealizedLoss({ limit: -500 })], isSecondLine });
    const { trader, venue, pass, closes, lose } = desk;
    lose(600);
    await pass(1_000);
    for (const count of [0, 1]) {
      trader.buy(101, MNQ, 1);
      await pass(2_750);
      expect(closes()).toHaveLength(count);
      await pass(500);
      expect(venue.isFlat(101)).toBe(true);
    }
    expect(desk.account().protection).toBe('degraded');
  });

  it('leaves alone what the first line has trimmed unheard, and places no stop', async () => {
    const rules = [maxContracts({ limit: 2 }), tradeManagement({ autoStopLoss: { ticks: 40 } })];
    let isSecond = true;
    const desk = await startDesk({ rules, isSecondLine: () => isSecond });
    const { simulator, trader, venue, faults, pass, closes } = desk;
    await desk.hold(3);
    await pass(1_000);
    faults.dropUserEvents();
    trader.sell(101, MNQ, 1);
    await pass(6_000);
    expect([closes(), simulator.requests('Order/place'), venue.positionSize(101, MNQ)]).toEqual([[], [], 2]);
    isSecond = false;
    await pass(2_000);
    expect(venue.workingOrders(101)).toHaveLength(1);
  });
});
