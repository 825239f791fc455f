import { addMoney, formatMoney } from '@riskrail/core';
import { counted, shortDate, signedMoney } from '../history/wording.js';
import type { LimitOutcome, ReplayedDay } from '../what-if/report.js';
import { html, type Markup } from './markup.js';

const WIDTH = 920;
const LEFT = 72;
const RIGHT = WIDTH - 28;
const TOP = 22;
const GRID_LINES = 5;
const DATE_LABELS = 7;
/** With more days than this, a mark for each is a smear. */
const MAX_MARKED_DAYS = 400;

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

function runningTotals(results: readonly number[]): number[] {
  const totals = [0];
  for (const result of results) totals.push(addMoney(totals.at(-1) ?? 0, result));
  return totals;
}

/** Both running totals, at the end of each trading day. */
export function equityChart(days: readonly ReplayedDay[]): Markup {
  const bottom = 310;
  const actual = runningTotals(days.map((day) => day.actualPnl));
  const guarded = runningTotals(days.map((day) => day.guardedPnl));
  const { yOf, grid } = moneyAxis([...actual, ...guarded], bottom);
  const xOf = (index: number): number => rounded(LEFT + (index / days.length) * (RIGHT - LEFT));
  const points = (totals: readonly number[]): string[] =>
    totals.map((total, index) => `${xOf(index)},${yOf(total)}`);

  const every = Math.ceil(days.length / DATE_LABELS);
  const labels = days.map(
    (day, index) =>
      index % every === 0 &&
      html`<text x="${xOf(index + 1)}" y="${bottom + 22}" text-anchor="middle">${shortDate(day.date)}</text>`,
  );
  const marks = (days.length > MAX_MARKED_DAYS ? [] : days).map(
    (day, index) =>
      day.breaches.length > 0 &&
      html`<circle class="breach" cx="${xOf(index + 1)}" cy="${yOf(guarded[index + 1] ?? 0)}" r="4.5">
<title>${day.date}: ${signedMoney(day.actualPnl)} actual, ${signedMoney(day.guardedPnl)} guarded</title></circle>`,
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

  const bars = outcomes.map(({ limit, guardedPnl, daysLocked }, index) => {
    const saved = savings[index] ?? 0;
    const x = rounded(LEFT + slot * (index + 0.5));
    const top = yOf(Math.max(0, saved));
    const height = rounded(yOf(Math.min(0, saved)) - top);
    return html`<g class="${limit === own ? 'own' : ''}">
<rect class="${saved < 0 ? 'cost' : 'saving'}" x="${rounded(x - barWidth / 2)}" y="${top}" width="${barWidth}" height="${height}" rx="3"/>
<text class="figure" x="${x}" y="${saved < 0 ? top + height + 15 : top - 7}" text-anchor="middle">${signedMoney(Math.round(saved)).slice(0, -3)}</text>
<text class="figure" x="${x}" y="${bottom + 34}" text-anchor="middle">${wholeDollars(limit)}${limit === own && ' (yours)'}</text>
<text x="${x}" y="${bottom + 54}" text-anchor="middle">${counted(daysLocked, 'day')}</text>
<text x="${x}" y="${bottom + 74}" text-anchor="middle">${signedMoney(Math.round(guardedPnl)).slice(0, -3)}</text></g>`;
  });
  const rowNames = ['Limit', 'Locked', 'Result'].map(
    (name, row) =>
      html`<text x="${LEFT - 10}" y="${bottom + 34 + row * 20}" text-anchor="end">${name}</text>`,
  );
  return html`<svg viewBox="0 0 ${WIDTH} ${bottom + 84}" role="img" aria-label="Saving by daily loss limit">${grid}${rowNames}${bars}</svg>`;
}
