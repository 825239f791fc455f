import { BadInput } from '../history/bad-input.js';
import { counted } from '../history/wording.js';

/** The most that one replay reads, over all its files. Blank lines are rows too, and a workbook counts as inflated. */
export const exportLimits = { bytes: 100_000_000, rows: 500_000 } as const;

export const MAX_LINE_CHARACTERS = 20_000;
export const MAX_COLUMNS = 256;

export const tooManyBytes = (counting = ''): BadInput =>
  new BadInput(
    'too_large',
    `a replay reads at most ${exportLimits.bytes / 1e6} MB${counting}. Export a shorter period.`,
  );

export const tooManyRows = (): BadInput =>
  new BadInput(
    'too_large',
    `a replay reads at most ${counted(exportLimits.rows, 'row')}, blank ones included. Delete those, or export a shorter period.`,
  );

export const lineTooLong = (line: number): BadInput =>
  new BadInput(
    'too_large',
    `line ${line} is over ${counted(MAX_LINE_CHARACTERS, 'character')} long, which is the limit. Use the file that TopstepX exported.`,
  );

export const tooManyColumns = (line: number): BadInput =>
  new BadInput(
    'too_large',
    `line ${line} has over ${counted(MAX_COLUMNS, 'column')}, which is the limit. Use the file that TopstepX exported.`,
  );

/** The lines of a text, less one for its header. It stops at the first limit that is passed, before any parsing. */
export function countRows(text: string, maxRows: number): number {
  const lineEnd = /\r+\n?|\n|$/g;
  let lines = 0;
  while (lineEnd.lastIndex < text.length) {
    const start = lineEnd.lastIndex;
    const end = lineEnd.exec(text)?.index ?? text.length;
    lines++;
    if (end - start > MAX_LINE_CHARACTERS) throw lineTooLong(lines);
    if (lines - 1 > maxRows) throw tooManyRows();
  }
  return Math.max(0, lines - 1);
}
