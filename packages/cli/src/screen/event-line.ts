import { defaultSchedule, type Severity, timeOfDay, zoneName } from '@riskrail/core';
import type { Report } from '@riskrail/daemon';
import { type Color, paint, safeLine } from '../terminal/terminal.js';

const MARKS: Record<Severity, { readonly word: string; readonly color: Color }> = {
  debug: { word: 'debug', color: 'dim' },
  info: { word: 'info', color: 'cyan' },
  warning: { word: 'WARN', color: 'yellow' },
  critical: { word: 'ALERT', color: 'red' },
};

/** One line of a running daemon's output, in the trading day's time zone. */
export function eventLine(report: Report): string {
  const {
    at,
    severity,
    accountId,
    accountName = accountId,
    timezone = defaultSchedule.timezone,
    message,
  } = report;
  const { word, color } = MARKS[severity];
  const time = `${timeOfDay(at, timezone)} ${zoneName(timezone)}`;
  const account = accountName === undefined ? '' : safeLine(`[${accountName}] `);
  return `${paint('dim', time)} ${paint(color, word.padEnd(5))} ${account}${safeLine(message)}`;
}
