import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { exampleExport, exportLimits, readExports } from '../src/index.js';
import { CLEAN, HEADER, read } from './rows.js';

const clean = read(CLEAN)._unsafeUnwrap();
const lines = CLEAN.trimEnd().split('\n');
const TIME = /(\d\d)\/(\d\d)\/(\d{4}) (\d\d):(\d\d):(\d\d) (-0[56]):00/g;
const withCells = (change, delimiter = ',') =>
  lines.map((line, row) => change(line.split(','), row).join(delimiter)).join('\n');
const withNumbers = (change, delimiter) =>
  withCells(
    (cells) => cells.map((cell) => (/^-?\d+\.\d+$/.test(cell) ? change(Number(cell)) : cell)),
    delimiter,
  );
const utf16 = (text) => Buffer.from(text, 'utf16le');
const december = [HEADER, lines[1], lines[3]].join('\n');

it('reads a file as exported', () => {
  expect(clean.notes).toEqual([]);
  expect(clean.lots[2]).toEqual({
    contractId: 'CON.F.US.EP.Z26',
    side: 'long',
    size: 2,
    enteredAt: Date.parse('2026-12-01T14:31:10Z'),
    exitedAt: Date.parse('2026-12-01T14:44:05Z'),
    entryPrice: 6900,
    exitPrice: 6887.5,
    grossPnl: -1250,
    costs: 7.22,
  });
  expect(clean.lots[3]).toMatchObject({ contractId: 'CON.F.US.MCLE.F27', costs: 0.96 });
});

describe('gives the clean result for', () => {
  const NEW_YORK = { timezone: 'America/New_York' };
  it.each([
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
    ['old Mac line endings', CLEAN.replaceAll('\n', '\r')],
    ['UTF-16 with tabs', utf16(`\ufeff${CLEAN.replaceAll(',', '\t')}`)],
    ['big-endian UTF-16 with no mark', utf16(CLEAN).swap16()],
    ['a legacy code page', Buffer.from(`Gewinn für Dezember\n${CLEAN}`, 'latin1')],
    ['a title with a stray quote, and blank rows', `sep=,\nMy "trades,,,\n\n${lines.join('\n,,,,\n\n')}`],
    [
      'columns in another order and case',
      withCells((cells, row) => cells.reverse().map((cell) => (row ? cell : cell.toUpperCase()))),
    ],
    ['padded, quoted cells', withCells((cells) => cells.map((cell) => `" ${cell} "`), ', ')],
    ['a column of notes', withCells((cells, row) => [row ? '"one,\ntwo"' : 'Notes', ...cells])],
    ['semicolons and decimal commas', withNumbers((value) => String(value).replace('.', ','), ';')],
    [
      'German thousands',
      withNumbers((value) => value.toLocaleString('de-DE', { minimumFractionDigits: 2 }), ';'),
    ],
    ['French thousands', withNumbers((value) => value.toLocaleString('fr-FR'), ';')],
    ['bare thousands', withNumbers((value) => `"${value.toLocaleString('en-US')}"`)],
    [
      'dollars and brackets',
      withNumbers(
        (value) =>
          `"${value.toLocaleString('en-US', { style: 'currency', currency: 'USD', currencySign: 'accounting' })}"`,
      ),
    ],
    ['a true minus sign', CLEAN.replaceAll(',-', ',−')],
    ['ISO times', CLEAN.replace(TIME, '$3-$1-$2T$4:$5:$6.000$7:00')],
    ['day-first dates', CLEAN.replace(TIME, '$2/$1/$3 $4:$5:$6 $7:00')],
    ['dotted dates', CLEAN.replace(TIME, '$2.$1.$3 $4:$5:$6 $7:00')],
    [
      'month names',
      CLEAN.replace(
        TIME,
        (_, month, ...rest) =>
          `${rest[0]}-${month === '11' ? 'Nov' : 'Dec'}-26 ${rest.slice(2, 5).join(':')} EST`,
      ),
    ],
    ['lost offsets, given the zone', CLEAN.replace(TIME, '$1/$2/$3 $4:$5:$6'), NEW_YORK],
    [
      'a 12-hour clock, given the zone',
      CLEAN.replace(
        TIME,
        (_, month, day, year, hour, minute, second) =>
          `${+month}/${+day}/${year} ${hour % 12 || 12}:${minute}:${second} ${hour < 12 ? 'AM' : 'PM'}`,
      ),
      NEW_YORK,
    ],
    [
      'serial dates, given the zone',
      CLEAN.replace(TIME, (_, month, day, year, hour, minute, second) =>
        String(Date.UTC(year, month - 1, day, hour, minute, second) / 864e5 + 25_569),
      ),
      NEW_YORK,
    ],
  ])('%s', (_name, content, options = undefined) => {
    expect(read(content, options)._unsafeUnwrap()).toEqual(clean);
  });
});

it('counts no commissions in an older export', () => {
  const { lots } = read(withCells((cells) => cells.slice(0, 11)))._unsafeUnwrap();
  expect(lots.map((lot) => lot.costs)).toEqual([0.72, 0.72, 5.22, 0.96]);
});

describe('asks, and then gives the right result', () => {
  const expected = read(december)._unsafeUnwrap();
  it.each([
    ['--date-order', december.replace(TIME, '$2/$1/26 $4:$5:$6 $7:00'), { dateOrder: 'dmy' }],
    ['--date-order', december.replace(TIME, '$2/$1/$3 $4:$5:$6 $7:00'), { dateOrder: 'dmy' }],
    ['--timezone', december.replace(TIME, '$3-$1-$2 $4:$5:$6'), { timezone: 'America/New_York' }],
  ])('for %s', (flag, content, options) => {
    expect(read(content)._unsafeUnwrapErr()).toMatchObject({
      code: 'ambiguous',
      message: expect.stringContaining(flag),
    });
    expect(read(content, options)._unsafeUnwrap()).toEqual(expected);
  });

  it('for --decimal', () => {
    const content = `${HEADER}\n1,ESZ6,2026-12-01T15:00:00Z,2026-12-01T15:01:00Z,6900,6875,3,"-1,250",1,Long,,,1`;
    expect(read(content)._unsafeUnwrapErr().message).toMatch(/line 2: in PnL "-1,250".*--decimal/);
    expect(read(content, { decimal: 'point' })._unsafeUnwrap().lots[0].grossPnl).toBe(-1250);
  });
});

describe('says what it left out or doubts', () => {
  it.each([
    [`${CLEAN}Total,,,,,,7.62,-1311\n`, {}, /not a trade: line 6 \("Total 7.62 -1311"\)/],
    [CLEAN + CLEAN, {}, /4 duplicate rows/],
    [CLEAN.replace(/^18\d+/gm, '1.8E+09'), {}, /4 rows with a missing or rounded Id/],
    [CLEAN.replace(TIME, '$1/$2/$3 $4:$5:$6'), { timezone: 'Asia/Tokyo' }, /Check --timezone/],
    [CLEAN.replace(TIME, '$1/$2/$3 $4:$5 $7:00'), {}, /no seconds/],
  ])('%#', (content, options, note) => {
    const history = read(content, options)._unsafeUnwrap();
    expect(history.lots).toHaveLength(4);
    expect(history.notes).toEqual([expect.stringMatching(note)]);
  });
});

describe('overlapping files', () => {
  const both = (first, second) =>
    readExports([
      { name: 'a.csv', content: first },
      { name: 'b.csv', content: second },
    ]);

  it('count each Id once, from the copy that has the commissions', () => {
    const older = withCells((cells) => cells.slice(0, 11));
    expect(both(older, CLEAN)._unsafeUnwrap().lots).toEqual(clean.lots);
    expect(both(CLEAN, older)._unsafeUnwrap().lots).toEqual(clean.lots);
  });

  it('are matched by content once a spreadsheet has rounded the Ids, and keep true twins', () => {
    const rounded = `${CLEAN}${lines[1]}`.replace(/^18\d+/gm, '1.8E+09');
    expect(both(rounded, CLEAN)._unsafeUnwrap().lots).toHaveLength(5);
  });

  it('may not give one Id to two trades', () => {
    const { message } = both(CLEAN, CLEAN.replace('-80.0', '-90.0'))._unsafeUnwrapErr();
    expect(message).toMatch(/a.csv line 2 and b.csv line 2 have the same Id "1800000003"/);
  });
});

describe('copied accounts', () => {
  const copy = (text) => text.replace(/^18/gm, '19');
  const all = (...contents) =>
    readExports(contents.map((content, index) => ({ name: `${index}.csv`, content })));

  it.each([
    ['two files', [CLEAN, copy(CLEAN)]],
    ['one trade each', [lines.slice(0, 2).join('\n'), copy(lines.slice(0, 2).join('\n'))]],
    ['overlapping files of the first account', [CLEAN, CLEAN, copy(CLEAN)]],
    ['two exports joined end to end', [CLEAN + copy(CLEAN)]],
    ['copies that fill a second later', [CLEAN, copy(CLEAN).replaceAll(':00 -05', ':01 -05')]],
  ])('are refused as %s', (_name, contents) => {
    expect(all(...contents)._unsafeUnwrapErr()).toMatchObject({
      code: 'ambiguous',
      message: expect.stringMatching(/0.csv line \d+ and .*copied accounts.*one account/),
    });
  });

  it('are doubted where they may be the lots of one order', () => {
    const example = exampleExport();
    const pasted = example + example.slice(example.indexOf('\n') + 1).replace(/^17/gm, '19');
    const split = [CLEAN, copy(`${HEADER}\n${lines[1]}\n${lines[2].replaceAll('11/30', '11/29')}`)];
    const short = [lines[0], lines[1], lines[2], copy(lines[1]), copy(lines[2])].join('\n');
    for (const contents of [[pasted], [short], split]) {
      expect(all(...contents)._unsafeUnwrap().notes).toEqual([
        expect.stringMatching(/copied accounts.*one account/),
      ]);
    }
  });

  it("are not seen in one order's lots, in one export or in two that overlap", () => {
    const twins = `${CLEAN}${copy(lines[1])}`;
    expect(all(twins)._unsafeUnwrap().notes).toEqual([]);
    expect(all(CLEAN, twins)._unsafeUnwrap().notes).toEqual([expect.stringContaining('4 duplicate rows')]);
  });
});

it('reads past blank lines of any kind, and still counts lines', () => {
  const blanks = '\n \n,,\n"",""\n'.repeat(10_000);
  expect(read(CLEAN + blanks)._unsafeUnwrap()).toEqual(clean);
  expect(read(`${CLEAN}${blanks}"x`)._unsafeUnwrapErr().message).toMatch(/line 40006 has a quote/);
  expect(read(`${CLEAN}${blanks}${lines[1].replace('Short', 'Flat')}`)._unsafeUnwrapErr().message).toMatch(
    /line 40006: Type/,
  );
});

describe('refuses, naming the cause', () => {
  it.each(
    [
      ['', /trades.csv: the file is empty/],
      ['Id,AccountName,ContractName,Status,Type,Size,Side,CreatedAt\n', /Orders export.*Trades tab/],
      [Buffer.from('PK\u0003\u0004 sheet'), /workbook/],
      ['name,age\nAda,36\n', /no line names the columns/],
      [CLEAN.replace('PnL', 'Profit'), /line 1 lacks PnL/],
      [CLEAN.replace('TradeDuration', 'Fees'), /two columns named Fees/],
      [CLEAN.replace('-80.000000000', 'n/a'), /line 2: PnL "n\/a" is not a number/],
      [CLEAN.replace('-80.000000000', ''), /line 2: PnL is empty/],
      [CLEAN.replace('-80.000000000', '-80.000.000.000'), /line 2: PnL .* far too large/],
      [CLEAN.replace('-1250.000000000', '-1,250.00'), /line 4 has 14 values/],
      [CLEAN.replace('Short', 'Flat'), /line 2: Type "Flat"/],
      [CLEAN.replace(',2,Long', ',0,Long'), /line 4: Size "0"/],
      [CLEAN.replace('ESZ6', 'S&P\u001b[2J'), /line 4: ContractName "S&P \[2J"/],
      [CLEAN.replace('11:52:30', '10:52:30'), /line 2: ExitedAt .* is before EnteredAt/],
      [CLEAN.replace('12/02/2026 13:00', '02/30/2026 13:00'), /line 5: EnteredAt .* is no date/],
      [CLEAN.replace('12/02/2026 13:00:00 -05:00', '12/02/2026'), /line 5: EnteredAt .* no time of day/],
      [CLEAN.replace('MCLF7', '"MCLF7'), /line 5 has a quote that is never closed/],
      [CLEAN.slice(0, CLEAN.indexOf('MCLF7') + 3), /line 5 has 2 values/],
      [CLEAN.slice(0, CLEAN.indexOf(',Long,12/02') + 5), /line 5 has 10 values/],
      [CLEAN + '\r\n'.repeat(exportLimits.rows), /at most 500,000 rows, blank ones included/],
      ['\n'.repeat(exportLimits.rows) + CLEAN, /at most 500,000 rows/],
      [CLEAN + ','.repeat(20_001), /line 6 is over 20,000 characters/],
      ['x'.repeat(20_001), /line 1 is over 20,000 characters/],
      [`${CLEAN}x${','.repeat(256)}`, /line 6 has over 256 columns/],
      [CLEAN + 'x,,,,,,,,,,,,\n'.repeat(20_001), /at most 20,000 lines that are not trades/],
      [new Uint8Array(exportLimits.bytes + 1), /at most 100 MB/],
    ].map(([content, message]) => [message, () => content]),
  )('%s', (message, content) => {
    expect(read(content())._unsafeUnwrapErr().message).toMatch(message);
  });
});

it('ships the example that --example replays', () => {
  expect(readFileSync(new URL('../../../examples/trades_export.csv', import.meta.url), 'utf8')).toBe(
    exampleExport(),
  );
  expect(read(exampleExport())._unsafeUnwrap().notes).toEqual([]);
});
