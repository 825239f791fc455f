import { addMoney } from '@riskrail/core';
import { BadInput, quoted } from '../history/bad-input.js';
import type { Lot } from '../history/history.js';
import { contractIdOf } from './contracts.js';
import type { NumberColumn } from './numbers.js';
import type { Column, Row } from './table.js';
import type { TimedRow } from './times.js';

export interface ExportedLot {
  /** Null when the row has none, or a spreadsheet has rounded it to something like `1.9E+09`. */
  readonly id: string | null;
  readonly line: number;
  /** Tells apart the exports that were joined into one file. */
  readonly headerLine: number;
  readonly lot: Lot;
}

export interface ExportedFile {
  readonly name: string;
  readonly lots: readonly ExportedLot[];
}

function idOf(text: string): string | null {
  if (/^\d+$/.test(text)) return text;
  if (text === '' || /^[\d.,]+e\+?\d+$/i.test(text)) return null;
  // A number format may have added decimals and thousands marks.
  const digits = text.replace(/[.,]0{1,2}$/, '').replace(/[.,\s'’$]/g, '');
  return /^\d+$/.test(digits) ? digits : text;
}

export function lotOf(
  { row, enteredAt, exitedAt }: TimedRow,
  readNumber: (row: Row, column: NumberColumn) => number,
): ExportedLot {
  const refuse = (column: Column, fault: string): BadInput =>
    new BadInput('unreadable', `line ${row.line}: ${column} ${quoted(row[column])} ${fault}.`);
  // A cost is a cost, whichever sign a spreadsheet's owner gave it.
  const cost = (column: NumberColumn): number => (row[column] === '' ? 0 : Math.abs(readNumber(row, column)));

  const contractId = contractIdOf(row.ContractName, enteredAt);
  if (contractId === null) throw refuse('ContractName', 'is not a futures ticker such as MNQZ6');
  const side = row.Type.toLowerCase();
  if (side !== 'long' && side !== 'short') throw refuse('Type', 'is neither Long nor Short');
  const size = readNumber(row, 'Size');
  if (!Number.isInteger(size) || size < 1) throw refuse('Size', 'is not a whole number of contracts above 0');
  if (exitedAt < enteredAt) throw refuse('ExitedAt', `is before EnteredAt ${quoted(row.EnteredAt)}`);

  const lot: Lot = {
    contractId,
    side,
    size,
    enteredAt,
    exitedAt,
    entryPrice: readNumber(row, 'EntryPrice'),
    exitPrice: readNumber(row, 'ExitPrice'),
    grossPnl: readNumber(row, 'PnL'),
    costs: addMoney(cost('Fees'), cost('Commissions')),
  };
  return { id: idOf(row.Id), line: row.line, headerLine: row.headerLine, lot };
}
