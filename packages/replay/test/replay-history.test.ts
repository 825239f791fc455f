import * as rules from '@riskrail/rules';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeReplay, replayHistory, tryLossLimits } from '../src/index.js';
import { CLEAN, lot, read, replay } from './rows.js';

const dailyLoss = rules.dailyRealizedLoss({ limit: 500 });
const ES = { contractId: 'CON.F.US.EP.Z26' };
const pnlsOf = (report, list) => report.days.flatMap((day) => day[list]).map((trade) => trade.pnl);
const breachesOf = (report) => report.days.flatMap((day) => day.breaches);

it('sets actual against guarded P&L by trading day', () => {
  const report = replayHistory(read(CLEAN)._unsafeUnwrap(), { rules: [dailyLoss] });
  expect(report).toMatchObject({
    actualPnl: -1321.62,
    guardedPnl: -1240.4,
    notJudged: [],
    days: [
      {
        date: '2026-12-01',
        trades: 3,
        actualPnl: -1338.66,
        guardedPnl: -1257.44,
        prevented: [{ pnl: -81.22, side: 'short' }],
      },
      { date: '2026-12-02', trades: 1, actualPnl: 17.04, guardedPnl: 17.04, breaches: [] },
    ],
    rules: [{ rule: 'daily_realized_loss', breaches: 1, prevented: 1, saved: 81.22 }],
  });
  expect(breachesOf(report)).toMatchObject([
    { at: Date.parse('2026-12-01T14:44:05Z'), reason: expect.stringContaining('$1,257.44') },
  ]);
  expect(describeReplay(report)).toMatch(
    /08:44:05 +Breach.*\n +10:40:09 +Prevented .*short 1 MNQ, which lost \$81.22/,
  );
  expect(describeReplay(report)).toMatch(/saved you \$81.22.\nThis is hindsight, not a forecast/);
});

describe('the rules that span days, and patterns with a cooldown', () => {
  const on = (day, pnl, more) => lot(`2026-11-${day}T09:00`, `2026-11-${day}T09:05`, pnl, more);
  const extra = [{ at: '2026-11-02 9:05' }];
  const scaling = [{ below: 1_500, limit: 2 }];
  it.each([
    [
      'weekly_loss',
      [rules.weeklyLoss({ limit: 1_000 })],
      [on('02', -400), on('04', -600), on('05', 7), on('09', 8)],
      [7],
      [],
    ],
    [
      'evaluation_target',
      [rules.evaluationTarget({ target: 3_000, startingBalance: 50_000, consistency: 0.55 })],
      [on('02', 2_200), on('03', 800), on('04', 1_000), on('05', -7), on('06', -8)],
      [-7, -8],
      [],
    ],
    [
      'max_contracts',
      [rules.maxContracts({ limit: 5, scaling })],
      [on('02', 1_500, { size: 3 }), on('03', 9, { size: 3 })],
      [],
      [1_500],
    ],
    [
      'news_guard',
      [rules.newsGuard({ extra, enforcement: 'flatten' })],
      [lot('08:50', '09:03', 6), lot('09:08', '09:09', 7, ES), lot('09:10', '09:11', 8)],
      [7],
      [6],
    ],
    [
      'quick_reentry',
      [],
      [on('02', -50), lot('09:05:10', '09:06', 6), lot('09:15', '09:15:05', 7), lot('09:16', '09:17', 8)],
      [7],
      [6],
    ],
  ])('%s', (rule, given, lots, prevented, forceClosed) => {
    const report = replay(lots, given, { patterns: { quickReentry: { cooldown: '10m' } } });
    expect([pnlsOf(report, 'prevented'), pnlsOf(report, 'forceClosed')]).toEqual([prevented, forceClosed]);
    expect(breachesOf(report)[0].rule).toBe(rule);
  });
});

describe('which trades are prevented, and which are force-closed', () => {
  const cooldown = rules.cooldownAfterLoss({ tiers: [{ loss: 100, cooldown: '5m' }] });
  const session = rules.sessionBlockOutside({ start: '08:30', end: '15:00' });
  it.each([
    ['winners too', dailyLoss, [lot('09:00', '09:05', -500), lot('10:00', '10:05', 900)], [900], [], 1],
    [
      'none a cent short of the limit',
      dailyLoss,
      [lot('09:00', '09:05', -499.99), lot('10:00', '10:05', 9)],
      [],
      [],
      0,
    ],
    [
      'costs count',
      dailyLoss,
      [lot('09:00', '09:05', -495, { costs: 5 }), lot('10:00', '10:05', 9)],
      [9],
      [],
      1,
    ],
    [
      'none once the day has turned',
      dailyLoss,
      [lot('09:00', '09:05', -500), lot('17:00', '17:05', 9)],
      [],
      [],
      1,
    ],
    [
      'one that was open at the lock',
      dailyLoss,
      [lot('09:00', '09:05', -500), lot('09:01', '11:00', -70, ES)],
      [],
      [-70],
      1,
    ],
    [
      'not one that closed in the same second',
      dailyLoss,
      [lot('09:00', '09:05', -500, ES), lot('09:01', '09:05', -70)],
      [],
      [],
      1,
    ],
    [
      'the new side of a reversal',
      dailyLoss,
      [lot('09:00', '09:05', -500), lot('09:05', '09:09', 9, { side: 'short' })],
      [9],
      [],
      1,
    ],
    [
      "none when an exit's lots net out",
      dailyLoss,
      [lot('09:00', '09:05', -600), lot('09:01', '09:05', 300), lot('10:00', '10:05', 9)],
      [],
      [],
      0,
    ],
    [
      'after a trade within one second',
      dailyLoss,
      [lot('09:00', '09:00', -500), lot('09:01', '09:01', 9)],
      [9],
      [],
      1,
    ],
    [
      'those in a cooldown, whose loss is one exit order',
      cooldown,
      [
        lot('09:00', '09:05', -60),
        lot('09:01', '09:05', -60),
        lot('09:09:59', '09:09:59', -200),
        lot('09:10', '09:11', 9),
      ],
      [-200],
      [],
      1,
    ],
    [
      'the newest lot over a size limit',
      rules.maxContracts({ limit: 2 }),
      [lot('09:00', '09:30', 50, { size: 2 }), lot('09:01', '09:20', -70)],
      [],
      [-70],
      1,
    ],
    [
      'the entry over a frequency limit, then those in its cooldown',
      rules.tradeFrequencyLimit({ limits: { perMinute: 2 } }),
      [0, 1, 2, 3].map((n) => lot(`09:00:${n}0`, `09:00:${n}5`, n + 1)),
      [4],
      [3],
      1,
    ],
    [
      'every trade of a blocked symbol',
      rules.symbolBlocks({ blockedSymbols: ['ES'] }),
      [lot('09:00', '09:05', 5, ES), lot('09:10', '09:15', 6), lot('09:20', '09:25', 7, ES)],
      [5, 7],
      [],
      1,
    ],
    [
      'one entered before the session',
      session,
      [lot('08:00', '08:40', 5), lot('08:30', '08:35', 6)],
      [5],
      [],
      1,
    ],
    ['one held through the night', session, [lot('14:00', '2026-11-03T09:00', 5)], [], [5], 1],
    [
      'none for a rule that observes',
      rules.dailyRealizedLoss({ limit: 500, mode: 'observe' }),
      [lot('09:00', '09:05', -500), lot('10:00', '10:05', 9)],
      [],
      [],
      1,
    ],
  ])('%s', (_name, rule, lots, prevented, forceClosed, breaches) => {
    const report = replay(lots, [rule]);
    expect(pnlsOf(report, 'prevented')).toEqual(prevented);
    expect(pnlsOf(report, 'forceClosed')).toEqual(forceClosed);
    expect(breachesOf(report)).toHaveLength(breaches);
    expect(report.guardedPnl).toBeCloseTo(prevented.reduce((sum, pnl) => sum - pnl, report.actualPnl));
  });
});

it('trails the drawdown over days, and across a weekend', () => {
  const drawdown = rules.trailingDrawdown({ maxLoss: 2000, startingBalance: 50_000 });
  const lots = [
    lot('09:00', '09:05', 1000),
    lot('2026-11-06T09:00', '2026-11-06T09:05', -1500),
    lot('2026-11-09T09:00', '2026-11-09T09:05', -500),
    lot('2026-11-09T10:00', '2026-11-09T10:05', -300),
  ];
  const report = replay(lots, [drawdown]);
  expect(breachesOf(report)).toMatchObject([{ reason: expect.stringContaining('$49,000.00') }]);
  expect(pnlsOf(report, 'prevented')).toEqual([-300]);
  expect(breachesOf(replay(lots, [drawdown], {}, { balance: 55_000 }))).toEqual([]);
});

it('lists the rules that past trades cannot judge, and lets none of them act', () => {
  const unjudged = [rules.dailyUnrealizedLoss({ limit: 1 }), rules.noStopLossGrace()];
  const report = replay([lot('09:00', '10:00', -400)], [dailyLoss, ...unjudged]);
  expect(report.notJudged).toEqual(['daily_unrealized_loss', 'no_stop_loss_grace']);
  expect(breachesOf(report)).toEqual([]);
  expect(describeReplay(report)).toMatch(/Not judged\n {2}daily_unrealized_loss: /);
});

it("follows the config's trading day and overrides, and enforces what it only observes", () => {
  const lots = [lot('09:00', '09:05', -200), lot('11:00', '11:05', 1), lot('13:00', '13:05', 2)];
  const overrides = { 7: { rules: [rules.dailyRealizedLoss({ limit: 200 })] } };
  const settings = { overrides, mode: 'observe', tradingDay: { reset: '12:00' } };
  const report = replay(lots, [dailyLoss], settings, { account: { id: 7, name: 'Combine' } });
  expect(report.days.map((day) => [day.date, day.guardedPnl])).toEqual([
    ['2026-11-02', -200],
    ['2026-11-03', 2],
  ]);
  expect(report.notes).toContainEqual(expect.stringContaining('only observes'));
});

it('finds patterns in the real trades, prevented ones included', () => {
  const lots = [
    lot('09:00', '09:05', -500),
    lot('09:05:10', '09:20', 1, { size: 2 }),
    lot('09:10', '09:20', 1, { entryPrice: 20_990 }),
  ];
  const patternsIn = (report) => report.days[0].patterns.map((each) => each.pattern);
  expect(patternsIn(replay(lots, [dailyLoss]))).toEqual(['quick_reentry', 'sizing_up', 'adding_to_loser']);
  expect(patternsIn(replay(lots, [dailyLoss], { patterns: false }))).toEqual([]);
});

it('warns of trades from several accounts', () => {
  const report = replay([lot('09:00', '09:10', 5), lot('09:05', '09:15', 6, { side: 'short' })], [dailyLoss]);
  expect(report.guardedPnl).toBe(11);
  expect(report.notes).toContainEqual(expect.stringContaining('several accounts'));
});

it('keeps the whole P&L of a day with more fills than it keeps in sight', () => {
  const first = lot('09:00', '09:00:01', -0.5);
  const lots = Array.from({ length: 1_010 }, (_, n) => ({
    ...first,
    enteredAt: first.enteredAt + n * 2000,
    exitedAt: first.exitedAt + n * 2000,
  }));
  expect(replay(lots, [dailyLoss], { patterns: false })).toMatchObject({ actualPnl: -505, guardedPnl: -500 });
});

it('agrees with a running sum, whatever the order of the rows', () => {
  const trade = fc.record({
    waitMinutes: fc.integer({ min: 1, max: 600 }),
    pnl: fc.integer({ min: -400, max: 300 }),
  });
  const property = fc.property(fc.array(trade, { maxLength: 25 }), (trades) => {
    const base = lot('09:00', '09:00', 0);
    const dayTotals = new Map();
    let at = base.enteredAt;
    const lots = trades.map(({ waitMinutes, pnl }) => {
      at += waitMinutes * 60_000;
      const day = Math.floor((at + 3_600_000) / 86_400_000);
      const sum = dayTotals.get(day) ?? 0;
      dayTotals.set(day, sum > -500 ? sum + pnl : sum);
      return { ...base, enteredAt: at, exitedAt: at + 30_000, grossPnl: pnl };
    });
    const report = replay(lots, [dailyLoss]);
    expect(report.days.map((day) => day.guardedPnl)).toEqual([...dayTotals.values()]);
    expect(tryLossLimits({ lots, notes: [] }, { limits: [500] })[0].guardedPnl).toBe(report.guardedPnl);
    expect(replay(lots.toReversed(), [dailyLoss])).toEqual(report);
  });
  fc.assert(property, { seed: 7, numRuns: 30 });
});

it('tries round loss limits up to the first that never locks', () => {
  const lots = [lot('09:00', '09:05', -60), lot('10:00', '10:05', -60), lot('11:00', '11:05', 200)];
  expect(tryLossLimits({ lots, notes: [] }, { include: 120 })).toEqual([
    { limit: 25, guardedPnl: -60, daysLocked: 1 },
    { limit: 50, guardedPnl: -60, daysLocked: 1 },
    { limit: 100, guardedPnl: -120, daysLocked: 1 },
    { limit: 120, guardedPnl: -120, daysLocked: 1 },
    { limit: 150, guardedPnl: 80, daysLocked: 0 },
  ]);
});
