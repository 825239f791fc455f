/** The workbook library inflates whatever it is given and fills every sheet to a rectangle, so both are measured first. */
import { Unzip, UnzipInflate, unzipSync, zipSync } from 'fflate';
import { BadInput } from '../history/bad-input.js';
import { counted } from '../history/wording.js';
import { exportLimits, tooManyBytes, tooManyRows } from './limits.js';

const MAX_PARTS = 2_000;
const MAX_CELLS = 20_000_000;
/** Formatting alone can reach the last row that a spreadsheet has. */
const MAX_SHEET_ROWS = 1_048_576;
/** A chunk inflates to at most about a thousand times its size. */
const CHUNK_BYTES = 16_384;
const ROW_OR_CELL = /<(?:[^\s<>:]{1,50}:)?(row|c)(?=[\s/>])([^<>]*)>/g;
const ADDRESS = /\sr\s*=\s*["']([A-Z]{0,3})(\d{1,10})["']/;

const isXml = (name: string): boolean => /\.(xml|rels)$/.test(name);
const tooLargeInflated = (): BadInput => tooManyBytes(', and this workbook inflates to more');

export const notAWorkbook = (): BadInput =>
  new BadInput(
    'unreadable',
    'this is not an .xlsx workbook, or it is damaged. Save the sheet as .xlsx or CSV, or use the file that TopstepX exported.',
  );

/** Reads the archive's list of contents, and inflates nothing. */
function checkDeclaredSize(archive: Uint8Array, maxBytes: number): void {
  let [bytes, parts] = [0, 0];
  unzipSync(archive, {
    filter({ name, originalSize }) {
      if (isXml(name)) bytes += originalSize;
      if (bytes > maxBytes) throw tooLargeInflated();
      if (++parts > MAX_PARTS) throw notAWorkbook();
      return false;
    },
  });
}

/** Counts as it goes, since the declared sizes may be untrue. */
function inflate(archive: Uint8Array, maxBytes: number): Map<string, Uint8Array> {
  const parts = new Map<string, Uint8Array>();
  let bytes = 0;
  let isDamaged = false;
  const unzip = new Unzip((part) => {
    const chunks: Uint8Array[] = [];
    part.ondata = (error, chunk, isLast) => {
      isDamaged ||= error !== null || parts.size > MAX_PARTS;
      if (isDamaged) return;
      bytes += chunk.length;
      chunks.push(chunk);
      if (isLast) parts.set(part.name, Buffer.concat(chunks));
    };
    if (isXml(part.name)) part.start();
  });
  unzip.register(UnzipInflate);
  for (let start = 0; start < archive.length; start += CHUNK_BYTES) {
    unzip.push(archive.subarray(start, start + CHUNK_BYTES), start + CHUNK_BYTES >= archive.length);
    if (bytes > maxBytes) throw tooLargeInflated();
    if (isDamaged) throw notAWorkbook();
  }
  return parts;
}

/** The cells of the rectangle that a sheet fills. An empty row counts as one. */
function cellsIn(xml: string): number {
  let [rows, lastRow, lastColumn] = [0, 0, 0];
  for (const [, tag, attributes = ''] of xml.matchAll(ROW_OR_CELL)) {
    const [, letters = '', digits] = ADDRESS.exec(attributes) ?? [];
    if (digits === undefined && /\sr\s*=/.test(attributes)) throw notAWorkbook();
    rows = Math.max(tag === 'row' ? rows + 1 : rows, Number(digits ?? 0));
    if (tag === 'c' && !attributes.endsWith('/')) {
      const column = [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
      lastRow = Math.max(lastRow, rows);
      lastColumn = Math.max(lastColumn, column);
    }
    if (rows > MAX_SHEET_ROWS || lastRow - 1 > exportLimits.rows) throw tooManyRows();
  }
  return Math.max(rows, lastRow * lastColumn);
}

/** The workbook's XML alone, packed again without compression, so that what is read is exactly what was measured. */
export function measuredWorkbook(archive: Uint8Array, maxBytes: number): Uint8Array<ArrayBuffer> {
  checkDeclaredSize(archive, maxBytes);
  const parts = inflate(archive, maxBytes);
  let cells = 0;
  for (const part of parts.values()) {
    const xml = new TextDecoder().decode(part);
    if (xml.includes('sheetData')) cells += cellsIn(xml);
  }
  if (cells > MAX_CELLS) {
    const limit = `a workbook may span at most ${counted(MAX_CELLS, 'cell')}, empty ones included`;
    throw new BadInput(
      'too_large',
      `${limit}. Delete what lies far to the right of the trades, or save them as CSV.`,
    );
  }
  return zipSync(Object.fromEntries(parts), { level: 0 });
}
