import { clockIn, counted, longDate } from '../history/wording.js';
import { isLossLimit, LIMIT_CAVEAT } from '../what-if/loss-rules.js';
import type { LimitOutcome, ReplayedDay, ReplayReport, RuleOutcome } from '../what-if/report.js';
import { describeBreach, differenceOf, happeningsOf, headlineOf, tallyPatterns } from '../what-if/story.js';
import { survivalStoryOf } from '../what-if/survival-story.js';
import { money, section, table, tile } from './blocks.js';
import { calendarSection } from './calendar.js';
import { equityChart, limitChart } from './charts.js';
import { html, type Markup } from './markup.js';
import { statisticsSections } from './statistics.js';
import { STYLE } from './style.js';
import { limitTable, survivalSection } from './survival.js';

const WORST_DAYS = 5;
const MAX_LINES_PER_DAY = 60;

function tiles(report: ReplayReport): Markup {
  const prevented = report.days.flatMap((day) => day.prevented);
  const winners = prevented.filter((trade) => trade.pnl > 0).length;
  const breached = report.days.filter((day) => day.breaches.length > 0).length;
  return html`<div class="tiles">${[
    tile('Actual', money(report.actualPnl), 'after fees'),
    tile('Guarded', money(report.guardedPnl), 'without prevented trades'),
    tile('Trades prevented', prevented.length, `${counted(winners, 'winner')} among them`),
    tile('Days with a breach', breached, `of ${counted(report.days.length, 'day')}`),
  ]}</div>`;
}

function worstDays(days: readonly ReplayedDay[]): Markup | false {
  const worst = days.filter((day) => day.actualPnl < 0).sort((a, b) => a.actualPnl - b.actualPnl);
  const rows = worst.slice(0, WORST_DAYS).map(({ breaches: [breach], ...day }) => {
    const cause = breach
      ? html`${describeBreach(breach)}<small>${breach.rule}</small>`
      : html`<span class="soft">None</span>`;
    return html`<tr><td class="text">${longDate(day.date)}<small>${counted(day.trades, 'trade')}</small></td>
<td class="text">${cause}</td><td>${money(day.actualPnl)}</td><td>${money(day.guardedPnl)}</td><td>${money(differenceOf(day))}</td></tr>`;
  });
  const headings = ['Day', 'First breach', 'Actual', 'Guarded', 'Difference'];
  return (
    rows.length > 0 &&
    section('Your worst days', 'And where the rules would have stepped in.', table(headings, [0, 1], rows))
  );
}

function ruleRow({ rule, description, mode, gap, ...outcome }: RuleOutcome): Markup {
  const partly = gap?.judged === 'partly' && html`<small>Not judged in full. ${gap.reason}</small>`;
  const name = html`<td class="text">${rule}${mode === 'observe' && ' (observing)'}<small>${description}</small>${partly}</td>`;
  if (gap?.judged === 'not_at_all') {
    return html`<tr>${name}<td class="text soft" colspan="4">Not judged<small>${gap.reason}</small></td></tr>`;
  }
  return html`<tr>${name}<td>${outcome.breaches}</td><td>${outcome.prevented}</td><td>${outcome.forceClosed}</td><td>${money(outcome.saved)}</td></tr>`;
}

function patterns(days: readonly ReplayedDay[]): Markup | false {
  const rows = tallyPatterns(days).map(
    (tally) => html`<tr><td class="text">${tally.name}<small>Latest: ${tally.example}</small></td>
<td>${tally.times}</td><td>${tally.days}</td><td>${money(tally.pnl)}</td></tr>`,
  );
  const headings = ['Pattern', 'Times', 'Days', 'Result on those days'];
  const lead = 'Simple heuristics, found in your trades as they happened. Live, they only warn.';
  return rows.length > 0 && section('Patterns', lead, table(headings, [0], rows));
}

function dayRow(day: ReplayedDay, clock: (at: number) => string): Markup {
  const happenings = happeningsOf(day);
  const counts = [
    counted(day.trades, 'trade'),
    day.breaches.length > 0 && counted(day.breaches.length, 'breach', 'breaches'),
    day.patterns.length > 0 && counted(day.patterns.length, 'pattern'),
  ];
  const cells = html`<span>${longDate(day.date)}</span><span>${counts.filter(Boolean).join(', ')}</span>${money(day.actualPnl)}${money(day.guardedPnl)}`;
  if (happenings.length === 0) return html`<div class="day">${cells}</div>\n`;

  const lines = happenings
    .slice(0, MAX_LINES_PER_DAY)
    .map(
      ({ at, label, text }) =>
        html`<li><span class="soft">${clock(at)}</span><b>${label}</b><span>${text}</span></li>`,
    );
  const left = happenings.length - lines.length;
  const more =
    left > 0 &&
    html`<li><span></span><span></span><span class="soft">And ${left} more, all in --json.</span></li>`;
  return html`<details><summary class="day">${cells}</summary><ul>${lines}${more}</ul></details>\n`;
}

export interface PageOptions {
  /** From `tryLossLimits`. */
  readonly limits: readonly LimitOutcome[];
  /** The daily loss limit to mark as the trader's own. */
  readonly ownLimit?: number;
}

function acrossLimits(report: ReplayReport, { limits, ownLimit }: PageOptions): Markup | false {
  if (limits.length === 0) return false;
  const own = ownLimit ?? null;
  const starts = limits[0]?.evaluation
    ? ` Pass, fail and open count the ${counted(report.days.length, 'start')}.`
    : '';
  return section(
    'Across daily loss limits',
    `What each limit alone would have saved or cost.${starts} Trust a broad run of good limits over a single peak.`,
    html`<div class="wide">${limitChart(limits, report.actualPnl, own)}</div>${limitTable(report, limits, own)}<small>${LIMIT_CAVEAT}</small>`,
  );
}

function findings(report: ReplayReport, options: PageOptions): Markup {
  const { days, tradingDay } = report;
  const clock = clockIn(tradingDay.timezone);
  const caveat = report.rules.some(({ rule }) => isLossLimit(rule)) ? ` ${LIMIT_CAVEAT}` : '';
  const keys = html`<span class="key">Guarded</span><span class="key dashed">Actual</span><span class="key dot">A breach</span>`;
  return html`${[
    tiles(report),
    section('Equity curves', keys, html`<div class="wide">${equityChart(report)}</div>`),
    worstDays(days),
    section(
      'What each rule saved or cost',
      `The losses that its locks prevented, less the wins. A force-closed trade keeps its real result.${caveat}`,
      table(['Rule', 'Breaches', 'Prevented', 'Force-closed', 'Saved'], [0], report.rules.map(ruleRow)),
    ),
    acrossLimits(report, options),
    report.statistics !== undefined && statisticsSections(report.statistics, tradingDay.timezone),
    calendarSection(days),
    patterns(days),
    section(
      'Day by day',
      `Times are in ${tradingDay.timezone}, where a trading day starts at ${tradingDay.reset}.`,
      html`<div class="day head"><span>Day</span><span></span><span>Actual</span><span>Guarded</span></div>${days.map((day) => dayRow(day, clock))}`,
    ),
  ]}`;
}

/** The report as one HTML page, which runs no script and loads nothing. */
export function renderPage(report: ReplayReport, options: PageOptions): string {
  const [first, last] = [report.days[0], report.days.at(-1)];
  const trades = report.days.reduce((sum, day) => sum + day.trades, 0);
  const dates = [...new Set([first, last].flatMap((day) => (day ? longDate(day.date) : [])))];
  const period =
    trades > 0
      ? `${counted(trades, 'trade')} ${dates.length > 1 ? 'from' : 'on'} ${dates.join(' to ')}. `
      : '';
  const story = survivalStoryOf(report);
  const dollars = story ? html`<p class="lead">${headlineOf(report)}.</p>` : false;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Riskrail replay</title><style>${{ html: STYLE }}</style></head>
<body><main><header><p class="brand">Riskrail replay</p><h1>${story ? `${story.headline}.` : headlineOf(report)}</h1>${dollars}
<p class="soft">${period}This is hindsight, not a forecast.</p></header>
${story !== null && survivalSection(story)}${report.days.length > 0 && findings(report, options)}
<section><h2>Read with care</h2><ul class="notes">${report.notes.map((note) => html`<li>${note}</li>`)}</ul></section>
</main></body></html>
`.html;
}
