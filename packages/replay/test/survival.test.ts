import { definePreset, defineRule, presetRules } from '@riskrail/rules';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeReplay, tryLossLimits } from '../src/index.js';
import { lot, replay } from './rows.js';

const DAY_MS = 86_400_000;
/** Weekdays from Monday 2026-11-02 on. */
const dateOf = (day) =>
  new Date(Date.parse('2026-11-02') + (day + 2 * Math.floor(day / 5)) * DAY_MS).toISOString().slice(0, 10);

/** Each day is one result after costs, or a list of them. */
function lotsOf(days, costs = 4) {
  return days.flatMap((results, day) =>
    [results].flat().map((net, index) => {
      const at = (minute) => `${dateOf(day)}T09:${index}${minute}`;
      return lot(at(0), at(5), net + costs, { costs });
    }),
  );
}

const combine = presetRules('topstep-50k');
const judged = (days, rules = combine, options = {}) =>
  replay(lotsOf(days), rules, { patterns: false }, options);

describe('an evaluation', () => {
  it('passes on the day that brings the target', () => {
    const report = judged([800, 900, -300, 1_000, 700]);
    const side = { outcome: 'passed', date: '2026-11-06', starts: { passed: 1, failed: 0, open: 4 } };
    expect(report.evaluation).toEqual({ preset: 'topstep-50k', actual: side, guarded: side });
    expect(report.medianDaysToPass).toEqual({ actual: 5, guarded: 5 });
    const text = describeReplay(report);
    expect(text).toMatch(/^As traded, a topstep-50k account would have passed on day 5/);
    expect(text).toMatch(/lower bound.*not independent/s);
  });

  it('fails at the floor that has trailed up', () => {
    const side = { outcome: 'failed', date: '2026-11-04', starts: { passed: 0, failed: 2, open: 1 } };
    expect(judged([1_000, -1_200, -900]).evaluation).toMatchObject({ actual: side, guarded: side });
  });

  it.each([
    ['a day past the daily limit', [-1_500], 'open', null],
    ["a cent above the firm's floor, inside the buffer", [-1_999.99], 'open', null],
    ['the floor itself', [-2_000], 'failed', 0],
    ['the floor in a day that recovers', [[-2_000, 2_500]], 'failed', 0],
    ['a peak within the day, which moves no floor', [[1_500, -1_400], -1_500], 'open', null],
    ['a floor that stops at the starting balance', [1_400, 1_400, -2_700], 'open', null],
    ['that floor', [1_400, 1_400, -2_800], 'failed', 2],
    ['a best day of too large a share', [2_200, 800], 'open', null],
    ['the profit that makes up for it', [2_200, 800, 1_000], 'passed', 2],
    ['a best day of exactly 55%', [1_650, 1_350], 'passed', 1],
    ['a target that is given back the same day', [1_500, [1_500, -200]], 'open', null],
    ['a loss after the pass', [1_500, 1_500, -5_000], 'passed', 1],
  ])('judges %s', (_name, days, outcome, day) => {
    expect(judged(days).evaluation.actual).toMatchObject({
      outcome,
      date: day === null ? null : dateOf(day),
    });
  });

  it("goes by the firm's figures, whatever the trader's own are", () => {
    const rules = presetRules('topstep-50k', {
      trailing_drawdown: { maxLoss: 500 },
      evaluation_target: false,
    });
    const { actual, guarded } = judged([-600, 1_000, 1_300, 1_300], rules).evaluation;
    expect([actual.outcome, guarded.outcome]).toEqual(['passed', 'open']);
  });

  it('is saved by a lock', () => {
    const { actual, guarded } = judged([[-950, -1_100], 1_500, 1_500, 1_000]).evaluation;
    expect([actual.outcome, guarded.outcome]).toEqual(['failed', 'passed']);
  });

  it('does not hold the locks of a failed account against later starts', () => {
    const report = judged([-2_500, 1_000, 1_000, 1_000, 2_000]);
    expect(report.evaluation.guarded.starts).toEqual({ passed: 2, failed: 1, open: 2 });
    expect(report.medianDaysToPass.guarded).toBe(3);
  });

  it('starts the first attempt from a balance that is given', () => {
    expect(judged([-600], combine, { balance: 48_500 }).evaluation.actual.outcome).toBe('failed');
  });

  it("takes another firm's terms from its preset", () => {
    const rules = {
      trailing_drawdown: { maxLoss: 1_500, startingBalance: 25_000 },
      evaluation_target: { target: 1_500, startingBalance: 25_000 },
    };
    const acme = definePreset({ name: 'acme', description: 'Acme', asOf: '2026-11', rules });
    expect(judged([1_500], presetRules(acme)).evaluation).toMatchObject({
      preset: 'acme',
      actual: { outcome: 'passed' },
    });
  });

  it("goes by the firm's figures where another preset states them", () => {
    const account = { stage: 'evaluation', size: 25_000, startingBalance: 25_000, maxLoss: 1_500 } as const;
    const rules = { trailing_drawdown: { maxLoss: 1_200, startingBalance: 25_000 } };
    const acme = (more) =>
      presetRules({
        name: 'acme',
        description: 'Acme',
        asOf: '2026-11',
        rules,
        account: { ...account, ...more },
      });
    expect(judged([-1_300, 2_800], acme({ target: 1_500 })).evaluation.actual.outcome).toBe('passed');
    expect(judged([100], acme({}))).toMatchObject({ evaluation: null, funded: null });
  });

  it('is null without a preset that has a target', () => {
    expect(judged([100], []).evaluation).toBeNull();
    expect(judged([100], presetRules('topstep-50k-xfa')).evaluation).toBeNull();
  });

  it('is tried under each daily loss limit', () => {
    const history = { lots: lotsOf([[-600, -1_500], 1_000, 1_300, 1_300]), notes: [] };
    const outcomes = tryLossLimits(history, { limits: [500, 1_000], rules: combine });
    expect(outcomes.map(({ evaluation }) => evaluation.starts)).toEqual([
      { passed: 2, failed: 0, open: 2 },
      { passed: 1, failed: 1, open: 2 },
    ]);
  });
});

const histories = fc.array(
  fc.array(
    fc.integer({ min: -9, max: 10 }).map((steps) => steps * 90),
    { minLength: 1, maxLength: 3 },
  ),
  { minLength: 8, maxLength: 12 },
);

it.each([
  [{}],
  [
    {
      daily_realized_loss: false,
      evaluation_target: { mode: 'enforce' },
      trailing_drawdown: { buffer: 900 },
    },
  ],
] as const)('counts each start as a replay from that day would: %j', (overrides) => {
  const rules = presetRules('topstep-50k', { ...overrides, session_block_outside: false, news_guard: false });
  fc.assert(
    fc.property(histories, (days) => {
      const each = days.map((_, start) => judged(days.slice(start), rules).evaluation);
      for (const side of ['actual', 'guarded']) {
        const counts = { passed: 0, failed: 0, open: 0 };
        for (const evaluation of each) counts[evaluation[side].outcome]++;
        expect(each[0][side].starts).toEqual(counts);
      }
    }),
    { seed: 21, numRuns: 10 },
  );
});

it('judges by memory just as by a history that is read each day', () => {
  const reader = defineRule({
    name: 'reader',
    options: {},
    needs: ['history'],
    describe: () => '',
    evaluate: () => null,
  });
  const rules = presetRules('topstep-50k', { weekly_loss: { limit: 1_000 }, session_block_outside: false });
  fc.assert(
    fc.property(histories, (days) => {
      const withBreaks = days.flatMap((day, index) => (index % 4 === 3 ? [[], [], day] : [day]));
      expect(judged(withBreaks, rules).days).toEqual(judged(withBreaks, [...rules, reader({})]).days);
    }),
    { seed: 21, numRuns: 10 },
  );
});

describe('a funded account', () => {
  const funded = (days) => judged(days, presetRules('topstep-50k-xfa'));
  const five = (result) => Array(5).fill(result);

  it.each([
    [
      'five winning days',
      five(200),
      { daysSurvived: 5, failedOn: null, payouts: 1, payoutsByConsistency: 1 },
    ],
    ['two runs of them', [...five(150), ...five(150)], { payouts: 2, payoutsByConsistency: 3 }],
    ['days that win too little', five(149.99), { payouts: 0 }],
    ['winning days with no profit', [-1_500, ...five(200)], { payouts: 0, payoutsByConsistency: 0 }],
    ['the floor that a payout sets', [...five(200), -1_000, ...five(400)], { daysSurvived: 11, payouts: 1 }],
    ['the floor', [500, -800, -1_200, 900], { daysSurvived: 2, failedOn: '2026-11-04' }],
  ])('is judged on %s', (_name, days, expected) => {
    expect(funded(days).funded.actual).toMatchObject(expected);
  });

  it('leads the report', () => {
    expect(describeReplay(funded(five(200)))).toMatch(/^.*survived 5 days, with 1 payout reached/);
  });
});

it('never says that a limit counted open P&L, and says why a day ends past it', () => {
  const report = judged([-1_400]);
  expect(JSON.stringify(report)).not.toContain('open P&L included');
  expect(report.notJudged).toContain('daily_realized_loss');
  expect(describeReplay(report)).toMatch(/the limit is \$900.00 \(closed trades only.*keeps its real result/);
  expect(describeReplay(report)).toMatch(/Total.*\n.*not on open P&L.*far past the limit/);
});
