import { DateTime } from 'luxon';
import { counted, longDate, signedMoney } from '../history/wording.js';
import type { ReplayedDay } from '../what-if/report.js';
import { section, signedDollars, toneOf } from './blocks.js';
import { html, type Markup } from './markup.js';

const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const MAX_MONTHS = 24;

const dateOf = (text: string): DateTime => DateTime.fromISO(text, { zone: 'utc', locale: 'en-US' });

function cell(date: DateTime, day: ReplayedDay | undefined): Markup {
  if (!day) return html`<div><i>${date.day}</i></div>`;
  return html`<div class="${toneOf(day.actualPnl)}" title="${longDate(day.date)}: ${signedMoney(day.actualPnl)}"><i>${date.day}</i>
<b>${signedDollars(day.actualPnl)}</b><small>${counted(day.trades, 'trade')}</small></div>`;
}

function month(name: string, days: ReadonlyMap<string, ReplayedDay>): Markup {
  const first = dateOf(`${name}-01`);
  const dates = Array.from({ length: first.endOf('month').day }, (_, index) => first.plus({ days: index }));
  const dayOn = (date: DateTime): ReplayedDay | undefined => days.get(date.toFormat('yyyy-MM-dd'));
  // Weekends take room only in a month that has trades on one.
  const width = dates.some((date) => date.weekday > 5 && dayOn(date)) ? 7 : 5;
  const shown = dates.filter((date) => date.weekday <= width);
  const blanks = Array.from({ length: (shown[0]?.weekday ?? 1) - 1 }, () => html`<span></span>`);
  const headings = WEEKDAYS.slice(0, width).map((weekday) => html`<small>${weekday}</small>`);
  return html`<div><h3>${first.toFormat('LLLL yyyy')}</h3>
<div class="month of-${width}">${headings}${blanks}${shown.map((date) => cell(date, dayOn(date)))}</div></div>`;
}

export function calendarSection(days: readonly ReplayedDay[]): Markup {
  const byDate = new Map(days.map((day) => [day.date, day]));
  const months = [...new Set(days.map((day) => day.date.slice(0, 7)))];
  const cut = months.length > MAX_MONTHS ? ` These are the latest ${MAX_MONTHS} months.` : '';
  return section(
    'Calendar',
    `The actual result of each trading day.${cut}`,
    html`<div class="pair">${months.slice(-MAX_MONTHS).map((name) => month(name, byDate))}</div>`,
  );
}
