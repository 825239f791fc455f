import type { Severity } from '@riskrail/core';
import type { Report } from '@riskrail/daemon';
import { type Color, paint, safeLine } from '../terminal/terminal.js';

const MARKS: Record<Severity, { readonly word: string; readonly color: Color }> = {
  debug: { word: 'debug', color: 'dim' },
  info: { word: 'info', color: 'cyan' },
  warning: { word: 'WARN', color: 'yellow' },
  critical: { word: 'ALERT', color: 'red' },
};

/** One line of a running daemon's output, in this computer's time. */
export function eventLine({ at, severity, accountId, message }: Report): string {
  const { word, color } = MARKS[severity];
  const time = new Date(at).toTimeString().slice(0, 8);
  const account = accountId === undefined ? '' : `[${accountId}] `;
  return `${paint('dim', time)} ${paint(color, word.padEnd(5))} ${account}${safeLine(message)}`;
}
