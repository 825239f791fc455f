import { BadInput, quoted } from '../history/bad-input.js';
import type { Column, Row } from './table.js';

export type DecimalMark = 'point' | 'comma';

const NUMBER_COLUMNS = ['EntryPrice', 'ExitPrice', 'Fees', 'PnL', 'Size', 'Commissions'] as const;
export type NumberColumn = (typeof NUMBER_COLUMNS)[number] & Column;

const PLAIN = /^-?\d+(?:\.\d+)?$/;
const SHAPES: Record<DecimalMark, RegExp> = {
  point: /^(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:e[+-]?\d+)?$/i,
  comma: /^(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?$/i,
};
/** Above any price or result, and below what a spreadsheet makes of nine decimals when it misreads the point. */
const MAX_VALUE = 10_000_000;

/** Takes off currency signs, spaces and the ways of writing a negative. */
function undress(text: string): { readonly digits: string; readonly sign: number } {
  const bare = text.replace(/US\$|USD|[$\s'’]/gi, '').replace(/[−–—]/g, '-');
  // The accounting format writes zero as a dash.
  if (/^-+$/.test(bare)) return { digits: '0', sign: 1 };
  const negative = /^\((.*)\)$|^-(.*)$|^(.*)-$/.exec(bare);
  if (negative) return { digits: negative[1] ?? negative[2] ?? negative[3] ?? '', sign: -1 };
  return { digits: bare.replace(/^\+/, ''), sign: 1 };
}

function readWith(text: string, mark: DecimalMark): number | null {
  if (mark === 'point' && PLAIN.test(text)) return Number(text);
  const { digits, sign } = undress(text);
  if (!/\d/.test(digits) || !SHAPES[mark].test(digits)) return null;
  const plain = mark === 'point' ? digits.replaceAll(',', '') : digits.replaceAll('.', '').replace(',', '.');
  const value = Number(plain);
  return Number.isNaN(value) ? null : sign * value;
}

/** Whether a value such as `1,250` reads differently with each mark. */
const EITHER_WAY = /(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])/;

/** The only mark that the values bear out, if there is just one. */
function markShownBy(rows: readonly Row[], columns: readonly NumberColumn[]): DecimalMark | null {
  const shown = new Set<DecimalMark>();
  for (const row of rows) {
    for (const column of columns) {
      const point = readWith(row[column], 'point');
      const comma = readWith(row[column], 'comma');
      if (point !== null && comma === null) shown.add('point');
      if (comma !== null && point === null) shown.add('comma');
    }
  }
  const [mark = null] = shown;
  return shown.size === 1 ? mark : null;
}

/** Reads a file's numbers. One that could mean two things follows its column, or else the rest of the file. */
export function numberReader(
  rows: readonly Row[],
  given: DecimalMark | undefined,
): (row: Row, column: NumberColumn) => number {
  const marks = new Map<NumberColumn, DecimalMark>();

  function markFor(row: Row, column: NumberColumn): DecimalMark {
    const mark = marks.get(column) ?? markShownBy(rows, [column]) ?? markShownBy(rows, NUMBER_COLUMNS);
    if (mark === null) {
      throw new BadInput(
        'ambiguous',
        `line ${row.line}: in ${column} ${quoted(row[column])}, the mark could set off decimals or thousands. ` +
          'Say which one marks decimals with --decimal point or --decimal comma.',
      );
    }
    marks.set(column, mark);
    return mark;
  }

  return (row, column) => {
    const text = row[column];
    const mark = given ?? (EITHER_WAY.test(text) ? markFor(row, column) : null);
    const value = mark ? readWith(text, mark) : (readWith(text, 'point') ?? readWith(text, 'comma'));
    if (value !== null && Math.abs(value) < MAX_VALUE) return value;

    const place = `line ${row.line}: ${column}`;
    if (text === '') throw new BadInput('unreadable', `${place} is empty.`);
    if (value === null)
      throw new BadInput('unreadable', `${place} ${quoted(text)} is not a number of dollars or contracts.`);
    throw new BadInput(
      'unreadable',
      `${place} ${quoted(text)} is far too large. A spreadsheet may have taken its decimal point for a ` +
        'thousands mark: use the file that TopstepX exported.',
    );
  };
}
