import { readFileSync } from 'node:fs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { measuredWorkbook } from '../src/export/workbook-archive.js';
import { convertWorkbooks, exportLimits, readExports } from '../src/index.js';
import { CLEAN, read } from './rows.js';

/** LibreOffice Calc wrote both from `CLEAN`, the second once the times had lost their offsets. */
const saved = (name) => readFileSync(new URL(`./workbooks/${name}.xlsx`, import.meta.url));
const SHEET = 'xl/worksheets/sheet1.xml';
const clean = read(CLEAN)._unsafeUnwrap();

const open = async (content, options = {}) =>
  (await convertWorkbooks([{ name: 'trades.xlsx', content }])).andThen((files) =>
    readExports(files, options),
  );

function edited(change) {
  const parts = Object.entries(unzipSync(saved('as-exported'))).map(([name, bytes]) => [
    name,
    strFromU8(bytes),
  ]);
  const texts = Object.fromEntries(parts);
  const changed = Object.entries<string>({ ...texts, ...change(texts) });
  return zipSync(Object.fromEntries(changed.map(([name, text]) => [name, strToU8(text)])));
}
const withRow = (row) => edited((parts) => ({ [SHEET]: parts[SHEET].replace('</sheetData>', `${row}$&`) }));
const sheetOf = (lines) => {
  const rows = lines.map(
    (text, index) =>
      `<row r="${index + 1}"><c r="A${index + 1}" t="inlineStr"><is><t>${text}</t></is></c></row>`,
  );
  return `<worksheet><sheetData>${rows.join('')}</sheetData></worksheet>`;
};

/** Rewrites every size in the archive's list of contents. */
function declaring(archive, bytes) {
  const copy = Buffer.from(archive);
  for (let at = copy.indexOf('PK\x01\x02'); at >= 0; at = copy.indexOf('PK\x01\x02', at + 1)) {
    copy.writeUInt32LE(bytes(copy.readUInt32LE(at + 20)), at + 24);
  }
  return copy;
}

describe('gives the result of the CSV for', () => {
  it.each([
    ['a workbook as it was saved', () => saved('as-exported')],
    ['formatting down to the last row', () => withRow('<row r="1048576"><c r="XFD1048576" s="0"/></row>')],
    ['whole lines in the first column', () => edited(() => ({ [SHEET]: sheetOf(CLEAN.split('\n')) }))],
    [
      'trades behind a sheet of notes',
      () =>
        edited((parts) => ({
          'xl/workbook.xml': parts['xl/workbook.xml'].replace(
            '<sheets>',
            '$&<sheet name="Notes" sheetId="2" r:id="notes"/>',
          ),
          'xl/_rels/workbook.xml.rels': parts['xl/_rels/workbook.xml.rels'].replace(
            /<Relationship [^>]*worksheets[^>]*>/,
            (entry) => entry + entry.replace(/rId\d+/, 'notes').replace('sheet1', 'sheet2'),
          ),
          'xl/worksheets/sheet2.xml': sheetOf(['December']),
        })),
    ],
  ])('%s', async (_name, content) => {
    expect((await open(content()))._unsafeUnwrap()).toEqual(clean);
  });

  it('serial dates, once it has asked for their zone', async () => {
    expect((await open(saved('serial-dates')))._unsafeUnwrapErr().message).toMatch(/line 2: .*--timezone/);
    expect((await open(saved('serial-dates'), { timezone: 'America/New_York' }))._unsafeUnwrap()).toEqual(
      clean,
    );
  });
});

it.each([
  [/not an .xlsx workbook/, () => zipSync({ 'trades.csv': strToU8(CLEAN) })],
  [/damaged/, () => saved('as-exported').subarray(0, 3_000)],
  [/no line names the columns/, () => edited(() => ({ [SHEET]: sheetOf(['December']) }))],
  [
    /line 6 is over 20,000 characters/,
    () => withRow(`<row r="6"><c r="A6" t="str"><v>${'x'.repeat(20_001)}</v></c></row>`),
  ],
  [/at most 500,000 rows/, () => withRow('<row r="500002"><c r="A500002"><v>1</v></c></row>')],
  [/at most 20,000,000 cells/, () => withRow('<row r="400000"><c r="XFD400000"><v>1</v></c></row>')],
  [
    /at most 100 MB, and this workbook inflates to more/,
    () =>
      declaring(
        zipSync({ [SHEET]: [new Uint8Array(exportLimits.bytes / 500), { level: 0 }] }),
        () => exportLimits.bytes + 1,
      ),
  ],
])('refuses with %s', async (message, content) => {
  expect((await open(content()))._unsafeUnwrapErr().message).toMatch(message);
});

it('stops inflating at the limit when the declared size is untrue', () => {
  const archive = declaring(zipSync({ [SHEET]: new Uint8Array(200_000) }), () => 1);
  expect(() => measuredWorkbook(archive, 100_000)).toThrow(/inflates to more/);
});
