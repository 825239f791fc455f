import { defaultSchedule, formatMoney, type Rule } from '@riskrail/core';
import { type RuleSettings, rulesFor } from '@riskrail/engine';
import { evaluationTarget, maxContracts, type RuleKind, trailingDrawdown } from '@riskrail/rules';
import { type Moment, momentsOf, sizeOf, sumOf } from '../history/fills.js';
import type { History, Progress } from '../history/history.js';
import { gapOf } from '../history/rule-kinds.js';
import { counted } from '../history/wording.js';
import { termsOf } from '../survival/terms.js';
import { daysOf, tradesByDay } from './days.js';
import { runGuarded } from './guarded-run.js';
import { isLossLimit, LIMIT_CAVEAT, onClosedTrades } from './loss-rules.js';
import { FILLS_IN_SIGHT } from './paper-account.js';
import { findPatterns } from './pattern-run.js';
import { HINDSIGHT, type ReplayedDay, type ReplayReport, type RuleOutcome } from './report.js';
import { statisticsOf, tradeCurveOf } from './statistics.js';
import { NO_SURVIVAL, survivalOf, trialOf } from './survival.js';
import { survivalCaveats } from './survival-story.js';

export interface ReplayOptions {
  /** Whose history it is, so that its overrides apply. Default: the shared rules alone. */
  readonly account?: { readonly id: number; readonly name: string };
  /** The balance before the first trade. Default: the rules' starting balance. */
  readonly balance?: number;
  readonly onProgress?: Progress;
}

const NO_ACCOUNT = { id: -1, name: '' };

/** To observe an account is to ask what enforcing would do, and that is what a replay answers. */
function enforcing(settings: RuleSettings): RuleSettings {
  const overrides = Object.entries(settings.overrides ?? {}).map(([ref, each]) => [
    ref,
    { ...each, mode: 'enforce' },
  ]);
  return { ...settings, mode: 'enforce', overrides: Object.fromEntries(overrides) };
}

function startingBalanceIn(rules: readonly Rule[]): number | null {
  const optionsOf = ({ ruleName }: RuleKind): { startingBalance?: number; scaling?: unknown } =>
    rules.find((rule) => rule.name === ruleName)?.options ?? {};
  // Scaling is for funded accounts, which start at 0.
  const unstated = optionsOf(maxContracts).scaling ? 0 : null;
  return (
    optionsOf(trailingDrawdown).startingBalance ?? optionsOf(evaluationTarget).startingBalance ?? unstated
  );
}

function outcomeOf(rule: Rule, days: readonly ReplayedDay[]): RuleOutcome {
  const own = <Item extends { readonly rule: string }>(pick: (day: ReplayedDay) => readonly Item[]): Item[] =>
    days.flatMap(pick).filter((item) => item.rule === rule.name);
  const prevented = own((day) => day.prevented);
  return {
    rule: rule.name,
    description: onClosedTrades(rule).description,
    mode: rule.mode,
    gap: gapOf(rule),
    breaches: own((day) => day.breaches).length,
    prevented: prevented.length,
    forceClosed: own((day) => day.forceClosed).length,
    saved: sumOf(prevented.map((trade) => -trade.pnl)),
  };
}

/** One account is never long and short in one contract at once. */
function mixesAccounts(moments: readonly Moment[]): boolean {
  const held = new Map<string, { long: number; short: number }>();
  return moments.some(({ fills }) => {
    const touched = fills.map(({ contractId, opens, lots }) => {
      const sizes = held.get(contractId) ?? { long: 0, short: 0 };
      held.set(contractId, sizes);
      sizes[lots[0]?.side ?? 'long'] += opens ? sizeOf(lots) : -sizeOf(lots);
      return sizes;
    });
    return touched.some(({ long, short }) => long > 0 && short > 0);
  });
}

function caveats(days: readonly ReplayedDay[], moments: readonly Moment[]): string[] {
  const forced = days.reduce((sum, day) => sum + day.forceClosed.length, 0);
  const notes = [
    forced > 0 &&
      `The rules would have force-closed ${counted(forced, 'trade')} at a price that is not known, so the real result is kept.`,
    mixesAccounts(moments) &&
      'Some trades are long and short in one contract at once, so they seem to come from several accounts. Replay one account at a time.',
    days.some((day) => day.trades > FILLS_IN_SIGHT / 2) &&
      `On the busiest days, rules that count trades may have seen only the latest ${FILLS_IN_SIGHT} fills.`,
  ];
  return notes.filter((note) => note !== false);
}

/** Runs past trades through the rules that would judge them live, and reports what would have been different. */
export function replayHistory(
  history: History,
  settings: RuleSettings,
  options: ReplayOptions = {},
): ReplayReport {
  const { account = NO_ACCOUNT, onProgress } = options;
  const schedule = { ...defaultSchedule, ...settings.tradingDay };
  const rules = rulesFor(enforcing(settings), account);
  const judged = rules.filter((rule) => gapOf(rule)?.judged !== 'not_at_all').map(onClosedTrades);
  const moments = momentsOf(history.lots);
  const startingBalance = startingBalanceIn(judged);

  const guard = { rules: judged, schedule, balance: options.balance ?? startingBalance };
  const stage = (name: string) => ({ ...guard, onProgress: (share: number) => onProgress?.(name, share) });
  const run = runGuarded(moments, stage('Replaying'));
  const terms = termsOf(rules);
  const survival = terms
    ? survivalOf(
        trialOf(moments, schedule, terms, options.balance),
        moments,
        run,
        stage('Trying every start'),
      )
    : NO_SURVIVAL;
  const patterns =
    settings.patterns === false
      ? []
      : findPatterns(moments, schedule, settings.patterns, (share) =>
          onProgress?.('Looking for patterns', share),
        );
  const trades = tradesByDay(moments, schedule);
  const days = daysOf(trades, run, patterns);

  const onlyObserves = rulesFor(settings, account).some((rule, index) => rule.mode !== rules[index]?.mode);
  const guardedEnd = survival.evaluation?.guarded.outcome === 'failed' || survival.funded?.guarded.failedOn;
  const assumed = [
    !!guardedEnd &&
      'The guarded account fails too. Trades that are prevented after that day count as saved, though the firm would have closed it.',
    onlyObserves && 'The config only observes. This shows what enforcing it would have done.',
    startingBalance !== null &&
      options.balance === undefined &&
      `The balance before the first trade is taken to be ${formatMoney(startingBalance)} (see --balance).`,
  ];
  return {
    actualPnl: sumOf(days.map((day) => day.actualPnl)),
    guardedPnl: sumOf(days.map((day) => day.guardedPnl)),
    ...survival,
    statistics: statisticsOf(trades, schedule.timezone),
    tradeCurve: tradeCurveOf(trades, run),
    days,
    notJudged: rules.filter((rule) => gapOf(rule) !== null).map((rule) => rule.name),
    rules: rules.map((rule) => outcomeOf(rule, days)),
    tradingDay: schedule,
    notes: [
      HINDSIGHT,
      ...survivalCaveats(survival),
      ...(judged.some(({ name }) => isLossLimit(name)) ? [LIMIT_CAVEAT] : []),
      ...caveats(days, moments),
      ...assumed.filter((note) => note !== false),
      ...history.notes,
    ],
  };
}
