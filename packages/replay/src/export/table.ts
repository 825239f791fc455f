import { CsvError, parse } from 'csv-parse/sync';
import { BadInput, quoted } from '../history/bad-input.js';
import { counted } from '../history/wording.js';
import { MAX_COLUMNS, MAX_LINE_CHARACTERS, tooManyColumns } from './limits.js';

const REQUIRED = [
  'ContractName',
  'EnteredAt',
  'ExitedAt',
  'EntryPrice',
  'ExitPrice',
  'Fees',
  'PnL',
  'Size',
  'Type',
] as const;
const COLUMNS = [...REQUIRED, 'Id', 'TradeDay', 'Commissions'] as const;

export type Column = (typeof COLUMNS)[number];

/** A column that the file lacks is empty in every row. */
export type Row = Readonly<Record<Column, string>> & { readonly line: number; readonly headerLine: number };

export interface Table {
  readonly rows: readonly Row[];
  readonly notes: readonly string[];
}

interface Header {
  readonly lineIndex: number;
  readonly delimiter: string;
  readonly keys: readonly string[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_LINES_ABOVE_HEADER = 50;
/** The parser is slow on a line of another width than the header's. */
const MAX_LINES_WITHOUT_TRADE = 20_000;
const BLANK_LINE = /^(?:[^\S\n]|[,;|]|"")+$/gm;
const ROWS_PER_PROGRESS = 2_000;
const WHICH_EXPORT = 'In TopstepX, export the Trades tab (trades_export.csv).';

/** `Entered At`, `ENTERED_AT` and `EnteredAt` are one name, and so are `P&L` and `PnL`. */
function keyOf(name: string): string {
  return name
    .toLowerCase()
    .replace(/p\s*[&/]\s*l/, 'pnl')
    .replace(/[^a-z]/g, '');
}

function knownColumns(keys: readonly string[]): number {
  return COLUMNS.filter((column) => keys.includes(keyOf(column))).length;
}

function headerCandidates(text: string): Header[] {
  const head = text
    .slice(0, MAX_LINES_ABOVE_HEADER * MAX_LINE_CHARACTERS)
    .split('\n', MAX_LINES_ABOVE_HEADER);
  return head.flatMap((line, lineIndex) =>
    DELIMITERS.map((delimiter) => ({ lineIndex, delimiter, keys: line.split(delimiter).map(keyOf) })),
  );
}

const missingFrom = ({ keys }: Header): string[] => REQUIRED.filter((name) => !keys.includes(keyOf(name)));

export const hasHeader = (text: string): boolean =>
  headerCandidates(text).some((each) => missingFrom(each).length === 0);

function findHeader(text: string): Header {
  const candidates = headerCandidates(text);
  const header = candidates.find((each) => missingFrom(each).length === 0);
  if (header) return header;

  if (text.trim() === '') throw new BadInput('unreadable', `the file is empty. ${WHICH_EXPORT}`);
  if (candidates.some(({ keys }) => keys.includes('status') && keys.includes('createdat'))) {
    throw new BadInput('unreadable', `this is the Orders export, which has no P&L or fees. ${WHICH_EXPORT}`);
  }
  const [nearest] = candidates.toSorted((a, b) => knownColumns(b.keys) - knownColumns(a.keys));
  if (nearest && knownColumns(nearest.keys) >= 3) {
    const missing = missingFrom(nearest).join(', ');
    throw new BadInput(
      'unreadable',
      `the header on line ${nearest.lineIndex + 1} lacks ${missing}. ${WHICH_EXPORT}`,
    );
  }
  throw new BadInput('unreadable', `no line names the columns ${REQUIRED.join(', ')}. ${WHICH_EXPORT}`);
}

function positionsOf(keys: readonly string[], line: number): readonly (readonly [Column, number])[] {
  return COLUMNS.map((column) => {
    const position = keys.indexOf(keyOf(column));
    if (position !== keys.lastIndexOf(keyOf(column))) {
      throw new BadInput('unreadable', `line ${line} has two columns named ${column}. Delete or rename one.`);
    }
    return [column, position];
  });
}

/** Spreadsheets keep a value as text by writing `="0123"` or `'0123`. */
function cleaned(cell: string): string {
  const text = cell.normalize('NFKC').trim();
  if (text.startsWith('="')) return text.slice(2, -1).trim();
  return text.startsWith("'") ? text.slice(1) : text;
}

function eachRecord(text: string, header: Header, visit: (cells: string[], line: number) => void): void {
  // A title may hold a stray quote, so the parser never sees it.
  let start = 0;
  for (let skipped = 0; skipped < header.lineIndex; skipped++) start = text.indexOf('\n', start) + 1;
  let lastLine = header.lineIndex;
  try {
    parse(text.slice(start).replace(BLANK_LINE, ''), {
      skip_empty_lines: true,
      delimiter: header.delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: header.delimiter !== '\t',
      max_record_size: MAX_LINE_CHARACTERS,
      on_record: (cells: string[], { lines }) => {
        lastLine = header.lineIndex + lines;
        if (cells.length > MAX_COLUMNS) throw tooManyColumns(lastLine);
        visit(cells.map(cleaned), lastLine);
        return null;
      },
    });
  } catch (thrown) {
    if (!(thrown instanceof CsvError)) throw thrown;
    // Blank lines are skipped unseen, so the record at fault is on the next line that has anything.
    const line =
      text
        .replace(BLANK_LINE, '')
        .split('\n')
        .findIndex((each, index) => index >= lastLine && each !== '') + 1;
    throw new BadInput('unreadable', `line ${line} has a quote that is never closed.`);
  }
}

/** A sum or a remark that someone typed between the rows. A damaged trade still has a side or a time. */
function isRemark(row: Row): boolean {
  const hasTime = /\d:\d/.test(row.EnteredAt + row.ExitedAt);
  const named = /^\d{6,}$/.test(row.Id) || /^[A-Z0-9]{2,4}[FGHJKMNQUVXZ]\d{1,2}$/.test(row.ContractName);
  return !hasTime && !named && !/^(long|short)$/i.test(row.Type);
}

/** Finds the header, and gives the rows below it by column name. */
export function readTable(text: string, onProgress: (line: number) => void): Table {
  const header = findHeader(text);
  const rows: Row[] = [];
  const remarks: string[] = [];
  let positions: ReturnType<typeof positionsOf> = [];
  let width = 0;
  let headerLine = 0;
  let records = 0;

  eachRecord(text, header, (cells, line) => {
    if (line % ROWS_PER_PROGRESS === 0) onProgress(line);
    if (records++ - rows.length > MAX_LINES_WITHOUT_TRADE) {
      const limit = counted(MAX_LINES_WITHOUT_TRADE, 'line');
      throw new BadInput(
        'too_large',
        `a file may have at most ${limit} that are not trades. ${WHICH_EXPORT}`,
      );
    }
    if (cells.every((cell) => cell === '')) return;
    // Exports that were joined end to end each bring their header, and not always the same one.
    if (cells.some((cell) => /^contract.?name$/i.test(cell)) || width === 0) {
      positions = positionsOf(cells.map(keyOf), line);
      width = cells.length;
      headerLine = line;
      return;
    }
    const row = { line, headerLine } as Row & Record<Column, string>;
    for (const [column, position] of positions) row[column] = cells[position] ?? '';
    if (isRemark(row)) {
      remarks.push(`line ${line} (${quoted(cells.filter(Boolean).join(' '))})`);
    } else if (cells.slice(width).some((cell) => cell !== '')) {
      const counts = `${cells.length} values, but the header on line ${headerLine} has ${width}`;
      throw new BadInput(
        'unreadable',
        `line ${line} has ${counts}. A number with a comma needs quotes around it.`,
      );
    } else if (positions.some(([column, position]) => position >= cells.length && column !== 'Commissions')) {
      // Only an empty last cell goes missing in a whole row.
      const counts = `${cells.length} values, but the header on line ${headerLine} has ${width}`;
      throw new BadInput('unreadable', `line ${line} has ${counts}. The file may be cut short.`);
    } else {
      rows.push(row);
    }
  });
  const more = remarks.length > 3 ? ` and ${remarks.length - 3} more` : '';
  const notes =
    remarks.length > 0 ? [`left out what is not a trade: ${remarks.slice(0, 3).join(', ')}${more}.`] : [];
  return { rows, notes };
}
