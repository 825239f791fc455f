/** What the firm would have made of the history, in words, for the terminal and the page alike. */
import { counted, longDate } from '../history/wording.js';
import type { EvaluationResult } from '../survival/evaluation.js';
import type { FundedResult } from '../survival/funded.js';
import type { ReplayReport } from './report.js';

export interface SurvivalStory {
  readonly preset: string;
  readonly headline: string;
  readonly rows: readonly (readonly [name: string, actual: string, guarded: string])[];
  readonly caveats: readonly string[];
}

const LOWER_BOUND =
  'Failures are a lower bound: past trades have no prices between entry and exit, so a touch of the floor on open P&L goes unseen.';
const OVERLAP =
  'A new account starts on each day with trades. The starts overlap, so they are not independent trials.';
const NO_WITHDRAWAL =
  'Nothing is withdrawn here, so days and payouts are the most that you could have had. A payout puts the floor at the starting balance: later ones count only while the balance stays above that.';

export function survivalCaveats({
  evaluation,
  funded,
}: Pick<ReplayReport, 'evaluation' | 'funded'>): string[] {
  if (evaluation) return [LOWER_BOUND, OVERLAP];
  return funded ? [LOWER_BOUND, NO_WITHDRAWAL] : [];
}

function headlineOf(preset: string, actual: string, guarded: string): string {
  const opening = `As traded, a ${preset} account would have ${actual}`;
  return actual === guarded
    ? `${opening}, and the same when guarded`
    : `${opening}. Guarded, it would have ${guarded}`;
}

function evaluationStory(
  report: ReplayReport,
  { preset, actual, guarded }: NonNullable<ReplayReport['evaluation']>,
): SurvivalStory {
  const dayOf = (date: string): string => `day ${report.days.findIndex((day) => day.date === date) + 1}`;
  const fate = ({ outcome, date }: EvaluationResult): string =>
    date === null ? 'stayed open' : `${outcome} on ${dayOf(date)}`;
  const dated = (side: EvaluationResult): string =>
    side.date === null ? 'still open' : `${fate(side)} (${longDate(side.date)})`;
  const starts = (name: string, key: keyof EvaluationResult['starts']): SurvivalStory['rows'][number] => {
    const share = (side: EvaluationResult): string => `${side.starts[key]} of ${report.days.length}`;
    return [name, share(actual), share(guarded)];
  };
  const median = (side: 'actual' | 'guarded'): string => String(report.medianDaysToPass?.[side] ?? 'no pass');
  return {
    preset,
    headline: headlineOf(preset, fate(actual), fate(guarded)),
    rows: [
      ['From the first day', dated(actual), dated(guarded)],
      starts('Starts that pass', 'passed'),
      starts('Starts that fail', 'failed'),
      starts('Starts still open', 'open'),
      ['Median days to pass', median('actual'), median('guarded')],
    ],
    caveats: survivalCaveats(report),
  };
}

function fundedStory(
  report: ReplayReport,
  { preset, actual, guarded }: NonNullable<ReplayReport['funded']>,
): SurvivalStory {
  const fate = ({ daysSurvived, failedOn, payouts }: FundedResult): string => {
    const life =
      failedOn === null ? `survived ${counted(daysSurvived, 'day')}` : `failed on day ${daysSurvived + 1}`;
    return `${life}, with ${counted(payouts, 'payout')} reached`;
  };
  const row = (
    name: string,
    text: (side: FundedResult) => string | number,
  ): SurvivalStory['rows'][number] => [name, String(text(actual)), String(text(guarded))];
  return {
    preset,
    headline: headlineOf(preset, fate(actual), fate(guarded)),
    rows: [
      row('Days survived', ({ daysSurvived }) => `${daysSurvived} of ${report.days.length}`),
      row('Reached the floor', ({ failedOn }) => (failedOn === null ? 'never' : longDate(failedOn))),
      row('Payouts reached, by five winning days', ({ payouts }) => payouts),
      row('Or by three consistent days', ({ payoutsByConsistency }) => payoutsByConsistency),
    ],
    caveats: survivalCaveats(report),
  };
}

/** Null without a preset, or without trades. */
export function survivalStoryOf(report: ReplayReport): SurvivalStory | null {
  if (report.days.length === 0) return null;
  if (report.evaluation) return evaluationStory(report, report.evaluation);
  return report.funded ? fundedStory(report, report.funded) : null;
}
