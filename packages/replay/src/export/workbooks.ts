import { err, ok, type Result } from 'neverthrow';
import { failureOf } from '../history/bad-input.js';
import type { ReplayError } from '../history/history.js';
import { isZip } from './decode.js';
import { exportLimits, tooManyBytes } from './limits.js';
import type { ExportFile } from './read-exports.js';
import { hasHeader } from './table.js';

/**
 * Turns each `.xlsx` workbook into CSV for `readExports`: one file for each sheet that holds trades, with a line for each
 * row. Other files pass unchanged. The code that reads workbooks is loaded only if there is one.
 */
export async function convertWorkbooks(
  files: readonly ExportFile[],
): Promise<Result<ExportFile[], ReplayError>> {
  const converted: ExportFile[] = [];
  let bytesLeft: number = exportLimits.bytes;
  for (const { name, content } of files) {
    try {
      if (content.length > bytesLeft) throw tooManyBytes();
      if (!isZip(content)) {
        converted.push({ name, content });
        bytesLeft -= content.length;
        continue;
      }
      const { readSheets } = await import('./sheets.js');
      const { sheets, bytes } = await readSheets(content, bytesLeft);
      bytesLeft -= bytes;
      const wanted = sheets.filter(({ text }) => hasHeader(text));
      // With no trades anywhere, the first sheet that has anything gets the message that says what is missing.
      if (wanted.length === 0)
        converted.push({ name, content: sheets.find(({ text }) => text !== '')?.text ?? '' });
      for (const { title, text } of wanted) {
        converted.push({ name: wanted.length > 1 ? `${name}, sheet ${title}` : name, content: text });
      }
    } catch (thrown) {
      return err(failureOf(thrown, name));
    }
  }
  return ok(converted);
}
