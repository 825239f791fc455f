import { formatMoney } from '@riskrail/core';
import type { LimitOutcome, ReplayReport } from '../what-if/report.js';
import { differenceOf } from '../what-if/story.js';
import type { SurvivalStory } from '../what-if/survival-story.js';
import { section, signedDollars, table, toneOf } from './blocks.js';
import { html, type Markup } from './markup.js';

export function survivalSection({ preset, rows, caveats }: SurvivalStory): Markup {
  const lines = rows.map(
    ([name, actual, guarded]) =>
      html`<tr><td class="text">${name}</td><td>${actual}</td><td>${guarded}</td></tr>`,
  );
  return section(
    'Would the account have lived?',
    `Judged by the firm's own limits for ${preset}. Only the floor fails an account: the daily limit does not.`,
    html`<div class="survival">${table(['', 'Actual', 'Guarded'], [0], lines)}</div><small>${caveats.join(' ')}</small>`,
  );
}

function survivalColumns({
  evaluation,
  funded,
}: Pick<LimitOutcome, 'evaluation' | 'funded'>): Record<string, number> {
  if (evaluation)
    return { Pass: evaluation.starts.passed, Fail: evaluation.starts.failed, Open: evaluation.starts.open };
  return funded ? { 'Days survived': funded.daysSurvived, Payouts: funded.payouts } : {};
}

/** The history with no limit, and under each one alone. */
export function limitTable(
  report: ReplayReport,
  limits: readonly LimitOutcome[],
  own: number | null,
): Markup {
  const { actualPnl, evaluation, funded } = report;
  const unlimited = {
    limit: null,
    guardedPnl: actualPnl,
    daysLocked: 0,
    evaluation: evaluation?.actual,
    funded: funded?.actual,
  };
  const headings = Object.keys(survivalColumns(limits[0] ?? {}));
  const dollars = (figure: number): Markup =>
    html`<td class="${toneOf(figure)}">${signedDollars(figure)}</td>`;
  const rows = [...limits, unlimited].map(({ limit, guardedPnl, daysLocked, ...survival }) => {
    const isOwn = limit !== null && limit === own;
    const name = limit === null ? 'None' : formatMoney(limit).replace(/\.00$/, '');
    const columns = survivalColumns(survival);
    return html`<tr class="${isOwn ? 'own' : ''}"><td>${name}${isOwn && ' (yours)'}</td>${headings.map((heading) => html`<td>${columns[heading] ?? ''}</td>`)}
${dollars(guardedPnl)}${dollars(differenceOf({ actualPnl, guardedPnl }))}<td>${daysLocked}</td></tr>`;
  });
  return html`<div class="compact">${table(['Limit', ...headings, 'Result', 'Saved', 'Days locked'], [], rows)}</div>`;
}
