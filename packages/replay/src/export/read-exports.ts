import { isTimezone } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import { failureOf, quoted } from '../history/bad-input.js';
import type { History, Progress, ReplayError } from '../history/history.js';
import { textOf, tidied } from './decode.js';
import { countRows, exportLimits, tooManyBytes } from './limits.js';
import { type ExportedFile, lotOf } from './lots.js';
import { mergeFiles } from './merge.js';
import { type DecimalMark, numberReader } from './numbers.js';
import { readTable } from './table.js';
import { readTimes, type TimeOptions } from './times.js';

export interface ExportFile {
  /** Used in messages. */
  readonly name: string;
  readonly content: Uint8Array | string;
}

/** Each settles one thing that a re-saved file can leave ambiguous. None is needed for a file as exported. */
export interface ReadOptions extends TimeOptions {
  readonly decimal?: DecimalMark;
  readonly onProgress?: Progress;
}

/**
 * Reads TopstepX trade exports, as exported or as a spreadsheet saved them again. Files may overlap. A row that cannot
 * be read fails the whole call, naming its line: nothing is guessed, and whatever is left out is in `notes`.
 */
export function readExports(
  files: readonly ExportFile[],
  options: ReadOptions = {},
): Result<History, ReplayError> {
  if (options.timezone !== undefined && !isTimezone(options.timezone)) {
    throw new TypeError(
      `${quoted(options.timezone)} is not a time zone; use a name such as America/New_York`,
    );
  }
  const read: ExportedFile[] = [];
  const notes: string[] = [];
  let rowsLeft: number = exportLimits.rows;
  let bytesLeft: number = exportLimits.bytes;

  for (const { name, content } of files) {
    try {
      bytesLeft -= content.length;
      if (bytesLeft < 0) throw tooManyBytes();
      const text = textOf(content);
      const rows = countRows(text, rowsLeft);
      rowsLeft -= rows;
      const table = readTable(tidied(text), (line) =>
        options.onProgress?.(`Reading ${name}`, Math.min(1, line / rows)),
      );
      const times = readTimes(table.rows, options);
      const readNumber = numberReader(table.rows, options.decimal);
      read.push({ name, lots: times.rows.map((row) => lotOf(row, readNumber)) });
      notes.push(...[...table.notes, ...times.notes].map((note) => `${name}: ${note}`));
    } catch (thrown) {
      return err(failureOf(thrown, name));
    }
  }
  try {
    const merged = mergeFiles(read);
    return ok({ lots: merged.lots, notes: [...notes, ...merged.notes] });
  } catch (thrown) {
    return err(failureOf(thrown));
  }
}
