import { type Schedule, toMicros } from '@riskrail/core';
import type { Moment } from '../history/fills.js';
import { type DayPath, dayPathsOf, without } from '../survival/day-paths.js';
import {
  type AttemptEnd,
  firstAttempt,
  laterAttempts,
  medianDaysToPass,
  resultOfAttempts,
} from '../survival/evaluation.js';
import { fundedResult } from '../survival/funded.js';
import { balanceRulesOf, followsBalance, NO_BALANCE_RULES, type Terms } from '../survival/terms.js';
import { type GuardedRun, type GuardOptions, runGuarded } from './guarded-run.js';
import type { LimitOutcome, ReplayReport } from './report.js';

type Survival = Required<Pick<ReplayReport, 'evaluation' | 'medianDaysToPass' | 'funded'>>;

export const NO_SURVIVAL: Survival = { evaluation: null, medianDaysToPass: null, funded: null };

/** A history, and the account that it is tried on. */
export interface Trial {
  readonly terms: Terms;
  readonly days: readonly DayPath[];
  /** What the account had made before the first trade. */
  readonly profit: number;
}

export function trialOf(
  moments: readonly Moment[],
  schedule: Schedule,
  terms: Terms,
  balance: number | undefined,
): Trial {
  const profit = balance === undefined ? 0 : toMicros(balance) - terms.startingBalance;
  return { terms, days: dayPathsOf(moments, schedule), profit };
}

function attemptsOn(
  { terms, profit }: Trial,
  days: readonly DayPath[],
  later = days,
  rules = NO_BALANCE_RULES,
): AttemptEnd[] {
  return days.length === 0 ? [] : [firstAttempt(days, profit, terms), ...laterAttempts(later, terms, rules)];
}

/** The first start's locks on the balance are its own: once it has failed, they would keep every later start from trading. */
function runForLaterStarts(moments: readonly Moment[], run: GuardedRun, options: GuardOptions): GuardedRun {
  const isOwn = [...run.prevented.values()].some(({ rule }) => followsBalance({ name: rule }));
  const rules = options.rules.filter((rule) => !followsBalance(rule));
  return isOwn ? runGuarded(moments, { ...options, rules }) : run;
}

/** Judges the history by the firm's terms, as it was and as `run` guarded it. */
export function survivalOf(
  trial: Trial,
  moments: readonly Moment[],
  run: GuardedRun,
  options: GuardOptions,
): Survival {
  const { terms, days, profit } = trial;
  const { preset } = terms;
  const guardedDays = without(days, run.prevented);
  if (terms.target === null) {
    const [actual, guarded] = [fundedResult(days, profit, terms), fundedResult(guardedDays, profit, terms)];
    return { ...NO_SURVIVAL, funded: { preset, actual, guarded } };
  }
  const laterDays = without(days, runForLaterStarts(moments, run, options).prevented);
  const actual = attemptsOn(trial, days);
  const guarded = attemptsOn(trial, guardedDays, laterDays, balanceRulesOf(options.rules, terms));
  return {
    evaluation: { preset, actual: resultOfAttempts(actual), guarded: resultOfAttempts(guarded) },
    medianDaysToPass: { actual: medianDaysToPass(actual), guarded: medianDaysToPass(guarded) },
    funded: null,
  };
}

/** For a run under rules that take no notice of the balance. */
export function survivalUnder(trial: Trial, run: GuardedRun): Pick<LimitOutcome, 'evaluation' | 'funded'> {
  const days = without(trial.days, run.prevented);
  return trial.terms.target === null
    ? { funded: fundedResult(days, trial.profit, trial.terms) }
    : { evaluation: resultOfAttempts(attemptsOn(trial, days)) };
}
