import { storedStatus } from '@riskrail/engine';
import { dailyRealizedLoss, maxContracts, presetRules, topstep } from '@riskrail/rules';
import { projectX } from '@riskrail/transport';
import { err } from 'neverthrow';
import { describe, expect, it } from 'vitest';
import { MNQ, openDesk, START, startDesk, until } from './desk.js';

const COMBINE = { id: 101, name: '50KTC-V2-1' };
const FUNDED = { id: 201, name: 'EXPRESS-V2-1', balance: 0 };
const DAY_MS = 86_400_000;
const on = (...accounts) => ({ simulator: { accounts } });
const said = (desk, code) => desk.eventsOf('anomaly.detected').filter((event) => event.code === code);

async function poll(desk, ms = 5_000) {
  await desk.clock.advance(ms);
  await desk.settle();
}

async function restart(desk, meanwhile = () => {}, changes = {}) {
  await desk.manager.stop();
  meanwhile();
  desk.manager = desk.newManager(changes);
  return desk.manager.start();
}

describe('the Topstep picker', () => {
  it('gives each account the preset of its name, one that appears later too', async () => {
    const others = [
      { id: 102, name: 'prac-1' },
      { id: 103, name: 'MINE' },
    ];
    const desk = await startDesk({ ...on(COMBINE, ...others), preset: topstep(), rules: undefined });
    desk.venue.addAccount({ id: 104, name: '150ktc-V2-9', balance: 150_000 });
    await desk.pass(10_500);
    expect(desk.manager.status().accounts).toMatchObject([
      { preset: 'topstep-50k', protection: 'full' },
      { preset: null, floor: null, protection: 'full', rules: [] },
      { preset: null, protection: 'degraded', protectionReasons: [expect.stringContaining('Pick one')] },
      { preset: 'topstep-150k', protection: 'full' },
    ]);
    expect(said(desk, 'preset_in_doubt')).toMatchObject([{ accountId: 103, severity: 'warning' }]);

    desk.manager.updateRules([dailyRealizedLoss({ limit: 300 })]);
    expect(desk.manager.status().protection).toBe('full');
    expect(desk.account(104).rules.find(({ name }) => name === 'daily_realized_loss').limit).toBe(300);
  });

  it('doubts a stated preset that the name contradicts, which keeps acting', async () => {
    const desk = await startDesk({
      ...on(COMBINE),
      preset: topstep(),
      rules: presetRules('topstep-50k-xfa'),
    });
    expect(desk.account()).toMatchObject({
      preset: 'topstep-50k-xfa',
      likelyPreset: 'topstep-50k',
      protection: 'degraded',
    });
    desk.trader.buy(101, MNQ, 80);
    await until(() => desk.venue.positionSize(101, MNQ) <= 50);
  });
});

describe("a funded account's size", () => {
  const lost = (desk, dollars, at) =>
    desk.venue.seedTrade({ accountId: 201, contractId: MNQ, profitAndLoss: -dollars, at });

  it('is guessed before any rule judges, and outlasts a history that cannot be read', async () => {
    const desk = await openDesk({ ...on(FUNDED), preset: topstep() });
    lost(desk, 2_100, START - 2 * DAY_MS);
    lost(desk, -1_000, START - DAY_MS);
    lost(desk, 950, START - 60_000);
    await desk.manager.start();
    const guessed = { preset: 'topstep-100k-xfa', presetGuessed: true, locks: [] };
    expect(desk.account(201)).toMatchObject(guessed);
    expect(said(desk, 'preset_guessed')).toMatchObject([
      { message: expect.stringMatching(/100k-xfa is a guess.*overrides/) },
    ]);

    await desk.manager.stop();
    const { userName, apiKey, apiUrl } = desk.simulator;
    const broker = projectX({ userName, apiKey, apiUrl, clock: desk.clock });
    const trades = async (id, since, priority) =>
      since < START - 7 * DAY_MS
        ? err({ code: 'unavailable', message: '504' })
        : broker.trades(id, since, priority);
    const next = desk.newManager({ broker: { ...broker, trades } });
    await next.start();
    expect(desk.account(201, next)).toMatchObject(guessed);
    expect(said(desk, 'preset_guessed')).toHaveLength(1);
  });

  it("changes at the next day's start, before the smaller floor can lock that day", async () => {
    const desk = await startDesk({ ...on(FUNDED), preset: topstep() });
    await poll(desk, 1_000);
    desk.lose(2_100, 201);
    desk.lose(0, 201);
    await desk.pass(1_000);
    expect(desk.account(201).preset).toBe('topstep-50k-xfa');
    desk.clock.jump(DAY_MS);
    await desk.pass(11_000);
    expect(desk.account(201)).toMatchObject({ preset: 'topstep-100k-xfa', locks: [] });
  });
});

describe('patterns', () => {
  it('guard what fits, and yield to an id, a name or a longer pattern', async () => {
    const names = ['50KTC-A', '50KTC-V2-B', '50KTC-V2-C', '50KTC-V2-D', 'PRAC-E'];
    const limit = (contracts) => ({ rules: [maxContracts({ limit: contracts })] });
    const desk = await startDesk({
      ...on(...names.map((name, index) => ({ id: 101 + index, name }))),
      accounts: ['50ktc*', 'NOTHING*'],
      overrides: {
        103: limit(3),
        '50ktc-v2-d': limit(4),
        '*ktc-v2*': limit(2),
        '50*': limit(1),
        'X*': limit(9),
      },
    });
    const { accounts, unguarded } = desk.manager.status();
    expect(accounts.map(({ rules }) => rules[0].limit)).toEqual([1, 2, 3, 4]);
    expect(unguarded).toEqual([{ id: 105, name: 'PRAC-E' }]);
    expect(said(desk, 'account_unguarded')).toEqual([]);
  });

  it('may match nothing yet', async () => {
    const desk = await startDesk({ ...on(COMBINE), accounts: ['EXPRESS*'] });
    expect(desk.manager.status()).toMatchObject({ running: true, protection: 'offline', accounts: [] });
    desk.venue.addAccount(FUNDED);
    await poll(desk);
    expect(desk.manager.status()).toMatchObject({ protection: 'full', accounts: [{ id: 201 }] });
  });
});

describe('an account that nothing guards', () => {
  it('is announced when it appears and when its balance first moves, also between runs', async () => {
    const desk = await startDesk({ ...on(COMBINE, { id: 102, canTrade: false }), accounts: [101] });
    desk.venue.addAccount({ id: 103, name: '50KTC-V2-3' });
    await poll(desk);
    await restart(desk, () => desk.venue.addAccount({ id: 104, name: '50KTC-V2-4' }));
    for (const dollars of [10, 20]) {
      desk.lose(dollars, 103);
      await poll(desk);
    }
    expect(said(desk, 'account_unguarded').map(({ message }) => /50KTC-V2-\d/.exec(message)[0])).toEqual([
      '50KTC-V2-3',
      '50KTC-V2-4',
    ]);
    expect(said(desk, 'unguarded_traded')).toMatchObject([{ accountId: 103 }]);
    const stored = await storedStatus(desk.storage, { accounts: [101], rules: [] }, START);
    expect(stored.unguarded.map(({ id }) => id)).toEqual([103, 104]);
  });
});

it('a record in format 1, with no guess and no unguarded accounts, opens with its lock and raises no false news', async () => {
  const desk = await startDesk({ ...on(FUNDED, COMBINE), accounts: [201], preset: topstep() });
  desk.manager.lock(201);
  await desk.manager.stop();
  const [{ guessedPreset, unguarded, ...released }] = await desk.storage.loadAccounts();
  expect([guessedPreset, unguarded.length]).toEqual(['topstep-50k-xfa', 1]);
  await desk.storage.write({ accounts: [released], trades: [], days: [], audit: [] });
  await restart(desk);
  expect(desk.manager.status()).toMatchObject({
    accounts: [{ preset: 'topstep-50k-xfa', locks: [{ rule: 'manual' }] }],
    unguarded: [{ id: 101 }],
  });
  expect(said(desk, 'account_unguarded')).toEqual([]);
});

describe('a named account that is gone', () => {
  it("is a warning, at start-up too, and the other's lock is still held", async () => {
    const desk = await startDesk({ accounts: ['sim-101', 102] });
    desk.manager.lock(102);
    desk.venue.removeAccount(101);
    const shown = {
      protection: 'full',
      accounts: expect.arrayContaining([
        expect.objectContaining({ id: 101, gone: true, protection: 'offline' }),
      ]),
    };
    await poll(desk);
    expect(desk.manager.status()).toMatchObject(shown);

    expect((await restart(desk)).isOk()).toBe(true);
    await desk.settle();
    expect(desk.manager.status()).toMatchObject(shown);
    expect(said(desk, 'account_gone')).toMatchObject([{ severity: 'warning' }, { accountId: 101 }]);
    desk.trader.buy(102, MNQ, 1);
    await until(() => desk.venue.isFlat(102));
    const neverSeen = await restart(desk, undefined, { accounts: [102, 999] });
    expect(neverSeen._unsafeUnwrapErr().code).toBe('unknown_account');
  });

  it('is read no more, and has its lock again if it comes back', async () => {
    const desk = await startDesk({ accounts: [101] });
    desk.manager.lock(101);
    desk.venue.removeAccount(101);
    for (let polls = 0; polls < 8; polls++) await poll(desk);
    const reads = () => desk.simulator.requests(({ call }) => call === 'Position/searchOpen').length;
    const before = reads();
    await poll(desk);
    expect([reads(), desk.manager.status().protection]).toEqual([before, 'offline']);
    desk.venue.addAccount({ id: 101 });
    await poll(desk);
    expect(desk.account()).toMatchObject({ gone: false, locks: [{ rule: 'manual' }] });
  });
});

it('the stored status forgets an account that left the login a week ago, unless it is named', async () => {
  const desk = await startDesk();
  await restart(desk, () => {
    desk.venue.removeAccount(101);
    desk.clock.jump(8 * DAY_MS);
  });
  await desk.manager.stop();
  const idsUnder = async (accounts) =>
    (await storedStatus(desk.storage, { accounts, rules: [] }, desk.clock.now())).accounts.map(
      ({ id }) => id,
    );
  expect([await idsUnder(undefined), await idsUnder([101, 102])]).toEqual([[102], [101, 102]]);
});

it('a failed account lowers the overall protection only while it holds something', async () => {
  const desk = await startDesk({ ...on(COMBINE, { id: 102, name: 'MINE' }), preset: topstep() });
  await desk.hold(1, MNQ, 102);
  desk.venue.updateAccount(102, { canTrade: false });
  await desk.settle();
  expect(desk.manager.status().protection).toBe('degraded');
  desk.manager.flatten(102);
  await until(() => desk.manager.status().protection === 'full');
});
