import type { RiskEvent } from '@riskrail/core';
import { describeEvent } from '@riskrail/daemon';
import { DateTime } from 'luxon';
import { paint, safeLine } from '../terminal/terminal.js';

const accountOf = (event: RiskEvent): string => ('accountId' in event ? String(event.accountId ?? '') : '');

export function historyTable(
  events: readonly RiskEvent[],
  timezone: string,
  nicknames: ReadonlyMap<string, string> = new Map(),
): string {
  const heading = [`Time (${timezone})`, 'Account', 'Event', 'What happened'];
  const rows = events.map((event) =>
    [
      DateTime.fromMillis(event.at, { zone: timezone }).toFormat('yyyy-MM-dd HH:mm:ss'),
      nicknames.get(accountOf(event)) ?? accountOf(event),
      event.type,
      describeEvent(event),
    ].map(safeLine),
  );
  const widths = heading.map((title, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), title.length),
  );
  const align = (row: readonly string[]): string =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd();
  return [paint('bold', align(heading)), ...rows.map(align)].join('\n');
}

export function historyCsv(events: readonly RiskEvent[]): string {
  const rows = events.map((event) => [
    new Date(event.at).toISOString(),
    accountOf(event),
    event.type,
    event.severity,
    'rule' in event ? (event.rule ?? '') : '',
    describeEvent(event),
  ]);
  const heading = ['time', 'account', 'type', 'severity', 'rule', 'description'];
  return [heading, ...rows].map((row) => row.map(csvCell).join(',')).join('\n');
}

function csvCell(text: string): string {
  // A spreadsheet runs a cell that starts like a formula. Some split cells at semicolons, whatever the file's name says.
  const inert = safeLine(text).replace(/(^|;)(?=[\s"]*[=+\-@])/g, "$1'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
