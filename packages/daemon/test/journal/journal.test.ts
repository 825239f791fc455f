import {
  appendFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { patternRules } from '@riskrail/engine';
import { replayJournal } from '@riskrail/replay';
import * as builtIn from '@riskrail/rules';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { journalDates, readJournal } from '../../src/index.js';
import { recordingSession, START } from './session.js';

const DATE = '2026-11-02';
const openLoss = (limit, enforcement = 'close_position') =>
  builtIn.dailyUnrealizedLoss({ limit, enforcement });

let dataDir: string;
beforeEach(() => {
  dataDir = mkdtempSync(join(tmpdir(), 'riskrail-journal-'));
});
afterEach(() => rmSync(dataDir, { recursive: true, force: true }));

const files = () => readdirSync(join(dataDir, 'journal')).map((name) => join(dataDir, 'journal', name));
const replayed = (options = {}) =>
  replayJournal(readJournal(dataDir, options.date ?? DATE), { date: DATE, ...options });
const report = async (options = {}) => (await replayed(options))._unsafeUnwrap();

const session = (rules, options = {}) => recordingSession(dataDir, rules, options);

async function recordSlide(rules, options = {}) {
  const run = session(rules, options);
  run.slide();
  await run.journal.close();
  return run;
}

describe('under the recorded rules', () => {
  it('reproduces each decision, with the quote that caused it', async () => {
    const run = await recordSlide([openLoss(300)], { ids: [1, 2] });
    const { accounts, days, notes } = await report();
    expect(
      accounts.flatMap(({ timeline }) => timeline.filter((event) => event.type === 'rule.violated')),
    ).toEqual(run.violations);
    expect(accounts).toMatchObject(
      [1, 2].map((id) => ({ id, whatIf: false, divergedAt: null, actualPnl: -400 })),
    );
    expect(days[0].breaches[0]).toMatchObject({
      trigger: 'quote.updated',
      positions: [{ mark: 20_925, unrealizedPnl: -300 }],
    });
    expect(notes).toEqual([]);
    // Four quotes for two accounts: only the one with a decision between them takes two lines.
    expect(readFileSync(files()[0], 'utf8').match(/"quote"/g)).toHaveLength(5);
  });

  it('writes the list of peers once for all accounts, and replays what came of it', async () => {
    const run = session([builtIn.hedgeGuard({ persistFor: '0s' })], { ids: [1, 2, 3] });
    const short = { contractId: 'CON.F.US.MNQ.Z26', symbol: 'MNQ', size: -1, heldSince: START - 1 };
    const peers = [{ id: 9, name: 'OTHER-SIDE', positions: [short], readAt: START + 60_000 }];
    run.fill(2, null);
    run.send(() => ({ type: 'peers.updated', peers }));
    run.send((accountId, { revision, positions }) => ({
      type: 'account.read',
      read: { at: run.at, revision },
      positions: { rows: positions.map((position) => ({ ...position, accountId })), complete: true },
      openOrders: { rows: [], complete: true },
      trades: { rows: run.trades, complete: true },
    }));
    await run.journal.close();

    expect(readFileSync(files()[0], 'utf8').match(/OTHER-SIDE/g)).toHaveLength(1);
    expect(run.violations).toHaveLength(3);
    const timelines = (await report()).accounts.flatMap(({ timeline }) => timeline);
    expect(timelines.filter((event) => event.type === 'rule.violated')).toEqual(run.violations);
  });

  it('follows a change of rules, a restart and a new trading day', async () => {
    const first = session([openLoss(900)]);
    first.rules = [{ ...openLoss(200), mode: 'observe' }];
    first.send(() => ({ type: 'rules.changed' }));
    first.slide();
    await first.journal.close();
    const second = session([openLoss(100)], { start: START + 3_600_000 });
    second.slide();
    second.at += 86_400_000;
    second.slide();
    await second.journal.close();

    const reasonsOn = async (date) =>
      (await report({ date })).days[0].breaches.map(({ at, reason, mode }) => ({ at, reason, mode }));
    expect([...first.violations, ...second.violations]).toMatchObject([
      ...(await reasonsOn(DATE)),
      ...(await reasonsOn('2026-11-03')),
    ]);
    expect((await report()).notes).toEqual([expect.stringContaining('restarted')]);
    expect(await report({ date: '2026-11-03' })).toMatchObject({
      notes: [],
      accounts: [{ divergedAt: null }],
    });
  });

  it('makes every built-in rule again from its options', async () => {
    const rules = [
      ...builtIn
        .presetRules('topstep-50k', {
          trailing_drawdown: { afterPayout: 'off' },
          max_contracts: { scaling: [{ below: 1_500, limit: 2 }] },
          news_guard: { extra: [{ at: '2027-12-15 13:00' }, { at: '2027-12-15T13:30-06:00' }] },
          session_block_outside: {
            holidays: ['2026-12-30', { date: '2026-12-31', end: '12:00' }],
            blackouts: [
              { start: '7:25', end: '7:35' },
              { start: '2026-12-10T07:25-06:00', end: '2026-12-10T07:35-06:00' },
              { start: '2026-12-11 7:25', end: '2026-12-11 7:35' },
            ],
          },
        })
        .filter((rule) => rule.name !== 'auth_loss_guard'),
      builtIn.authLossGuard(),
      builtIn.maxContractsPerInstrument({ limits: { nq: 1 }, defaultLimit: 0 }),
      openLoss(300),
      builtIn.maxUnrealizedProfit({ target: 900 }),
      builtIn.tradeFrequencyLimit({ limits: { perMinute: 3 }, cooldowns: { perMinute: '90s' } }),
      builtIn.cooldownAfterLoss({
        tiers: [{ loss: 100, cooldown: '1h30m' }],
        streak: { losses: 3, cooldown: '1s 500ms' },
      }),
      builtIn.noStopLossGrace(),
      builtIn.orphanExits(),
      builtIn.riskAtStop({ maxPerTrade: 5_000, withinRoom: true }),
      builtIn.orderLimits({ maxSize: 10, priceBandTicks: 40, duplicateWithin: '2s' }),
      builtIn.weeklyLoss({ limit: 5_000 }),
      builtIn.symbolBlocks({ blockedSymbols: ['M2*', 'rty'] }),
      builtIn.tradeManagement({ autoStopLoss: { ticks: 40 }, autoBreakeven: { triggerTicks: 10 } }),
      builtIn.profitGiveback({ activateAt: 400, maxGiveback: 200 }),
    ];
    expect(rules.map((rule) => rule.name).sort()).toEqual(Object.keys(builtIn.builtInRules).sort());
    const run = await recordSlide([...rules, ...patternRules({ fastTrading: { cooldown: '5m' } })]);
    expect(await report()).toMatchObject({
      days: [{ breaches: run.violations.map(({ reason }) => ({ reason })) }],
      accounts: [{ divergedAt: null }],
    });
  });

  it('writes a trade once, however many reads repeat it', async () => {
    const run = session([builtIn.dailyRealizedLoss({ limit: 500 })]);
    for (let trips = 0; trips < 20; trips++) {
      run.fill(1, null);
      run.fill(1, -10);
      run.read();
    }
    run.trades[1] = { ...run.trades[1], profitAndLoss: -310 };
    run.read();
    await run.journal.close();
    expect(await report()).toMatchObject({
      actualPnl: -500,
      days: [{ breaches: [{ trigger: 'account.read' }] }],
    });
    // Once from the stream, once from a read, and the amended one.
    expect(readFileSync(files()[0], 'utf8').match(/"voided"/g)).toHaveLength(81);
  });

  it('says so when it does not come to what the daemon recorded', async () => {
    await recordSlide([openLoss(300)]);
    writeFileSync(files()[0], readFileSync(files()[0], 'utf8').replace('"limit":300', '"limit":350'));
    expect((await report()).accounts[0]).toMatchObject({ whatIf: false, divergedAt: START + 600 });
  });
});

describe('under other rules', () => {
  it.each([
    ['the same rules are no what-if', [openLoss(300)], { whatIf: false, divergedAt: null, guardedPnl: -400 }],
    [
      'a limit that acts on the same quote changes nothing',
      [openLoss(250)],
      { whatIf: true, divergedAt: null, guardedPnl: -400 },
    ],
    [
      'an earlier lockout has a price',
      [openLoss(200, 'close_all_and_lockout')],
      { divergedAt: START + 500, guardedPnl: -200 },
    ],
    [
      'an earlier close leaves the rest of the day unknown',
      [openLoss(200)],
      { divergedAt: START + 500, guardedPnl: null },
    ],
    ['so does holding on', [openLoss(900)], { divergedAt: START + 600, guardedPnl: null, breaches: [] }],
  ])('%s', async (_name, rules, expected) => {
    await recordSlide([openLoss(300)]);
    expect((await report({ settings: { rules } })).accounts[0]).toMatchObject(expected);
  });

  it('names a rule that needs what was not recorded', async () => {
    await recordSlide([openLoss(300)]);
    expect((await report({ settings: { rules: [builtIn.hedgeGuard()] } })).notJudged).toEqual([
      'hedge_guard',
    ]);
  });
});

describe('trouble', () => {
  it.each([
    ['a torn last line', (path) => appendFileSync(path, '["quote",[1],179'), /half a line/],
    ['a damaged line', (path) => appendFileSync(path, '\0\0\0\n["tick",[1],1]\n'), /damaged at line/],
  ])('keeps all that comes before %s', async (_name, spoil, note) => {
    await recordSlide([openLoss(300)]);
    spoil(files()[0]);
    expect(await report()).toMatchObject({
      actualPnl: -400,
      notes: [expect.stringMatching(note)],
      accounts: [{ divergedAt: null }],
    });
  });

  it('refuses a format that it does not know', async () => {
    await recordSlide([openLoss(300)]);
    writeFileSync(files()[0], '["riskrail-journal",2]\n');
    expect((await replayed())._unsafeUnwrapErr().message).toMatch(/format 2/);
  });

  it('goes on from a checkpoint after missing events', async () => {
    const run = session([openLoss(300)]);
    run.unrecorded = true;
    run.fill(2, null);
    run.unrecorded = false;
    run.quote(20_900);
    await run.journal.close();
    expect(await report()).toMatchObject({
      days: [{ breaches: [{ trigger: 'quote.updated' }] }],
      notes: [expect.stringContaining('missing before')],
    });
  });

  it('warns once of a disk that fails, and writes again when it works', async () => {
    writeFileSync(join(dataDir, 'journal'), 'a file where the folder should be');
    const run = session([openLoss(300)]);
    await run.clock.advance(250);
    await vi.waitFor(
      () =>
        expect(run.logger.warn).toHaveBeenCalledWith(
          expect.anything(),
          expect.stringContaining('cannot be written'),
        ),
      20_000,
    );
    rmSync(join(dataDir, 'journal'));
    run.slide();
    await run.journal.close();
    expect((await report()).days[0].breaches).toHaveLength(1);
    expect(run.logger.info).toHaveBeenCalledOnce();
    expect(run.clock.pending()).toBe(0);
  });
});

describe('retention', () => {
  it('deletes old days, and nothing that is not a journal', async () => {
    mkdirSync(join(dataDir, 'journal'));
    for (const name of ['2026-10-30.0001.jsonl', '2026-10-31.0001.jsonl', 'notes.txt'])
      writeFileSync(join(dataDir, 'journal', name), '');
    await recordSlide([openLoss(300)], { keepDays: 3 });
    expect(await journalDates(dataDir)).toEqual(['2026-10-31', DATE]);
    expect(existsSync(join(dataDir, 'journal', 'notes.txt'))).toBe(true);
  });

  it('stays under its size, and what is left still replays', async () => {
    const run = session([openLoss(300)], { maxBytes: 200_000 });
    run.fill(2, null);
    for (let quotes = 0; quotes < 5_000; quotes++) run.quote(21_000 + (quotes % 8) / 4);
    run.quote(20_900);
    await run.journal.close();
    expect(files().reduce((bytes, path) => bytes + statSync(path).size, 0)).toBeLessThan(200_000);
    expect(await report()).toMatchObject({
      days: [{ breaches: [{ at: run.violations[0].at }] }],
      notes: [expect.stringContaining('earlier files are gone')],
    });
  });
});
