import readWorkbook from 'read-excel-file/universal';
import { BadInput, quoted } from '../history/bad-input.js';
import { lineTooLong, MAX_LINE_CHARACTERS, tooManyBytes } from './limits.js';
import { measuredWorkbook, notAWorkbook } from './workbook-archive.js';

export interface SheetText {
  readonly title: string;
  readonly text: string;
}

/** Enough that no number reads as if its mark set off thousands, as `1.250` could. */
const DECIMALS = 9;

function cellText(cell: unknown): string {
  if (typeof cell === 'number') return Number.isInteger(cell) ? String(cell) : cell.toFixed(DECIMALS);
  if (!(cell instanceof Date)) return String(cell ?? '').replace(/[\r\n]+/g, ' ');
  // A serial date has no zone, and is a fraction of a day that can fall just short of its second.
  const second = new Date(Math.round(cell.getTime() / 1_000) * 1_000);
  return second.toJSON()?.slice(0, 19) ?? '';
}

function lineOf(row: readonly unknown[], line: number): string {
  const cells = row.slice(0, row.findLastIndex((cell) => cell !== null) + 1);
  // Every cell may hold the same long shared string, so the length is known before the line is made.
  const length = cells.reduce<number>((sum, cell) => sum + (typeof cell === 'string' ? cell.length : 0), 0);
  if (length > MAX_LINE_CHARACTERS) throw lineTooLong(line);
  // Where the list separator is a semicolon, Excel opens the export with each whole line in the first column.
  if (cells.length <= 1) return cellText(cells[0]);
  const texts = row.map(cellText);
  return texts.map((text) => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)).join(',');
}

/** Each sheet of an `.xlsx` workbook as CSV, and the bytes that the workbook counts as. */
export async function readSheets(
  archive: Uint8Array,
  maxBytes: number,
): Promise<{ readonly sheets: readonly SheetText[]; readonly bytes: number }> {
  try {
    const workbook = measuredWorkbook(archive, maxBytes);
    let characters = 0;
    const sheets = (await readWorkbook(workbook.buffer)).map(({ sheet, data }) => {
      const lines = data.map((row, index) => {
        const line = lineOf(row, index + 1);
        characters += line.length + 1;
        if (characters > maxBytes) throw tooManyBytes(', and the text of this workbook is more');
        return line;
      });
      return { title: quoted(sheet), text: lines.join('\n') };
    });
    return { sheets, bytes: Math.max(workbook.length, characters) };
  } catch (thrown) {
    throw thrown instanceof BadInput ? thrown : notAWorkbook();
  }
}
