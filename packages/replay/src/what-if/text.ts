import { clockIn, counted, signedMoney } from '../history/wording.js';
import { isLossLimit, LIMIT_CAVEAT } from './loss-rules.js';
import type { ReplayedDay, ReplayReport, RuleOutcome } from './report.js';
import { differenceOf, happeningsOf, headlineOf, tallyPatterns } from './story.js';
import { survivalStoryOf } from './survival-story.js';

/** Lines of aligned columns: the first to the left, the rest to the right. */
function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0] ?? 0) : cell.padStart(widths[column] ?? 0);
  return rows.map((row) => row.map(pad).join('   ').trimEnd());
}

function dayTable(report: ReplayReport): string[] {
  const row = (name: string, trades: number, result: ReplayReport | ReplayedDay): string[] => [
    name,
    String(trades),
    signedMoney(result.actualPnl),
    signedMoney(result.guardedPnl),
    differenceOf(result) === 0 ? '' : signedMoney(differenceOf(result)),
  ];
  const trades = report.days.reduce((sum, day) => sum + day.trades, 0);
  return alignColumns([
    ['Day', 'Trades', 'Actual', 'Guarded', 'Difference'],
    ...report.days.map((day) => row(day.date, day.trades, day)),
    row('Total', trades, report),
  ]);
}

function breachDays({ days, tradingDay }: ReplayReport): string[][] {
  const clock = clockIn(tradingDay.timezone);
  return days
    .filter((day) => day.breaches.length + day.forceClosed.length > 0)
    .map((day) => [
      `${day.date} (times in ${tradingDay.timezone})`,
      ...happeningsOf({ ...day, patterns: [] }).map(
        ({ at, label, text }) => `  ${clock(at)}  ${label.padEnd(12)}  ${text}`,
      ),
    ]);
}

function ruleTable(rules: readonly RuleOutcome[]): string[] {
  const rows = rules
    .filter(({ gap }) => gap?.judged !== 'not_at_all')
    .map(({ rule, mode, breaches, prevented, forceClosed, saved }) => [
      mode === 'observe' ? `${rule} (observing)` : rule,
      ...[breaches, prevented, forceClosed].map(String),
      signedMoney(saved),
    ]);
  return rows.length === 0
    ? []
    : alignColumns([['Rule', 'Breaches', 'Prevented', 'Force-closed', 'Saved'], ...rows]);
}

function list(title: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [title, ...items.map((item) => `  ${item}`)];
}

/** The report as plain text. It may quote the user's files, so make it safe before it reaches a terminal. */
export function describeReplay(report: ReplayReport): string {
  const gaps = (judged: 'partly' | 'not_at_all'): string[] =>
    report.rules.flatMap(({ rule, gap }) => (gap?.judged === judged ? [`${rule}: ${gap.reason}`] : []));
  const patterns = tallyPatterns(report.days).map(
    ({ name, times, days, pnl }) =>
      `${name}: ${counted(times, 'time')}, on ${counted(days, 'day')} that came to ${signedMoney(pnl)}`,
  );
  const story = survivalStoryOf(report);
  const caveat = report.rules.some(({ rule }) => isLossLimit(rule)) ? [LIMIT_CAVEAT] : [];
  const said = [...(story?.caveats ?? []), ...caveat];
  const blocks = [
    ...(story
      ? [
          [`${story.headline}.`],
          [...alignColumns([[story.preset, 'Actual', 'Guarded'], ...story.rows]), ...story.caveats],
        ]
      : []),
    ...(report.days.length > 0
      ? [[...dayTable(report), ...caveat], ...breachDays(report), ruleTable(report.rules)]
      : []),
    list('Not judged', gaps('not_at_all')),
    list('Not judged on open P&L, only on closed trades', gaps('partly')),
    list('Patterns', patterns),
    // The end is what stays on the screen after a long report.
    story ? [`${story.headline}.`] : [],
    [`${headlineOf(report)}.`, ...report.notes.filter((note) => !said.includes(note))],
  ];
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
