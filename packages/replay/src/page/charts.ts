import { addMoney, formatMoney } from '@riskrail/core';
import { clockIn, shortDate, signedMoney } from '../history/wording.js';
import type { CurvePoint, LimitOutcome, ReplayedDay, ReplayReport } from '../what-if/report.js';
import { signedDollars } from './blocks.js';
import { html, type Markup } from './markup.js';

const WIDTH = 920;
const LEFT = 72;
const RIGHT = WIDTH - 44;
const TOP = 22;
const GRID_LINES = 5;
const TIME_LABELS = 7;
/** With more than this, a mark for each is a smear. */
const MAX_MARKED_STOPS = 400;

const wholeDollars = (dollars: number): string => formatMoney(dollars).replace(/\.00$/, '');
const rounded = (pixels: number): number => Math.round(pixels * 10) / 10;

/** A money axis with round steps that takes in 0 and every value. */
function moneyAxis(
  values: readonly number[],
  bottom: number,
): { yOf(dollars: number): number; grid: Markup } {
  const least = values.reduce((a, b) => Math.min(a, b), 0);
  const most = values.reduce((a, b) => Math.max(a, b), 0);
  const roughStep = Math.max(most - least, GRID_LINES) / GRID_LINES;
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= roughStep) ?? 10);
  const low = Math.floor(least / step) * step;
  const high = Math.max(Math.ceil(most / step) * step, low + step);
  const yOf = (dollars: number): number =>
    rounded(bottom - ((dollars - low) / (high - low)) * (bottom - TOP));
  const levels = Array.from({ length: (high - low) / step + 1 }, (_, index) => low + index * step);
  const lines = levels.map(
    (
      level,
    ) => html`<line class="${level === 0 ? 'zero' : 'grid'}" x1="${LEFT}" x2="${RIGHT}" y1="${yOf(level)}" y2="${yOf(level)}"/>
<text x="${LEFT - 10}" y="${yOf(level) + 4}" text-anchor="end">${wholeDollars(level)}</text>`,
  );
  return { yOf, grid: html`${lines}` };
}

/** Where both running totals stand after a day, or after a trade. */
interface Stop {
  readonly label: string;
  readonly actual: number;
  readonly guarded: number;
  readonly hasBreach: boolean;
}

function stopsByDay(days: readonly ReplayedDay[]): Stop[] {
  let [actual, guarded] = [0, 0];
  return days.map((day) => {
    [actual, guarded] = [addMoney(actual, day.actualPnl), addMoney(guarded, day.guardedPnl)];
    return { label: shortDate(day.date), actual, guarded, hasBreach: day.breaches.length > 0 };
  });
}

function stopsByTrade({ days, tradingDay }: ReplayReport, curve: readonly CurvePoint[]): Stop[] {
  const clock = clockIn(tradingDay.timezone);
  const breaches = days.flatMap((day) => day.breaches);
  return curve.map(({ date, at, actualPnl, guardedPnl }, index) => {
    const since = curve[index - 1]?.at ?? 0;
    return {
      label: `${days.length > 1 ? `${shortDate(date)}, ` : ''}${clock(at).slice(0, 5)}`,
      actual: actualPnl,
      guarded: guardedPnl,
      hasBreach: breaches.some((breach) => breach.at > since && breach.at <= at),
    };
  });
}

/** Both running totals: after each trading day, or after each trade when there are only a few days. */
export function equityChart(report: ReplayReport): Markup {
  const bottom = 310;
  const stops = report.tradeCurve ? stopsByTrade(report, report.tradeCurve) : stopsByDay(report.days);
  const actual = [0, ...stops.map((stop) => stop.actual)];
  const guarded = [0, ...stops.map((stop) => stop.guarded)];
  const { yOf, grid } = moneyAxis([...actual, ...guarded], bottom);
  const xOf = (index: number): number => rounded(LEFT + (index / stops.length) * (RIGHT - LEFT));
  const points = (totals: readonly number[]): string[] =>
    totals.map((total, index) => `${xOf(index)},${yOf(total)}`);

  const every = Math.ceil(stops.length / TIME_LABELS);
  const labels = stops.map(
    ({ label }, index) =>
      index % every === 0 &&
      html`<text x="${xOf(index + 1)}" y="${bottom + 22}" text-anchor="middle">${label}</text>`,
  );
  const marks = (stops.length > MAX_MARKED_STOPS ? [] : stops).map(
    (stop, index) =>
      stop.hasBreach &&
      html`<circle class="breach" cx="${xOf(index + 1)}" cy="${yOf(stop.guarded)}" r="4.5">
<title>${stop.label}: ${signedMoney(stop.actual)} actual, ${signedMoney(stop.guarded)} guarded so far</title></circle>`,
  );
  return html`<svg viewBox="0 0 ${WIDTH} ${bottom + 34}" role="img" aria-label="Running P&amp;L, actual and guarded">${grid}${labels}
<polygon class="gap" points="${[...points(guarded), ...points(actual).reverse()].join(' ')}"/>
<polyline class="actual" points="${points(actual).join(' ')}"/>
<polyline class="guarded" points="${points(guarded).join(' ')}"/>${marks}</svg>`;
}

/** What each daily loss limit would have saved or cost, against no limit. */
export function limitChart(outcomes: readonly LimitOutcome[], actualPnl: number, own: number | null): Markup {
  const bottom = 230;
  const savings = outcomes.map((outcome) => addMoney(outcome.guardedPnl, -actualPnl));
  // The margin leaves room for a label past the end of each bar.
  const { yOf, grid } = moneyAxis(
    savings.map((saved) => saved * 1.12),
    bottom,
  );
  const slot = (RIGHT - LEFT) / outcomes.length;
  const barWidth = rounded(Math.min(46, slot * 0.6));

  const bars = outcomes.map(({ limit }, index) => {
    const saved = savings[index] ?? 0;
    const x = rounded(LEFT + slot * (index + 0.5));
    const top = yOf(Math.max(0, saved));
    const height = rounded(yOf(Math.min(0, saved)) - top);
    return html`<g class="${limit === own ? 'own' : ''}">
<rect class="${saved < 0 ? 'cost' : 'saving'}" x="${rounded(x - barWidth / 2)}" y="${top}" width="${barWidth}" height="${height}" rx="3"/>
<text class="figure" x="${x}" y="${saved < 0 ? top + height + 15 : top - 7}" text-anchor="middle">${signedDollars(saved)}</text>
<text class="figure" x="${x}" y="${bottom + 34}" text-anchor="middle">${wholeDollars(limit)}</text></g>`;
  });
  return html`<svg viewBox="0 0 ${WIDTH} ${bottom + 56}" role="img" aria-label="Saving by daily loss limit">${grid}${bars}</svg>`;
}
