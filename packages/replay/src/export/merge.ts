import { BadInput, quoted } from '../history/bad-input.js';
import type { History, Lot } from '../history/history.js';
import { counted } from '../history/wording.js';
import { copyNotes } from './copied-accounts.js';
import type { ExportedFile, ExportedLot } from './lots.js';

interface Kept extends ExportedLot {
  readonly file: ExportedFile;
}

/** What stays the same when a spreadsheet drops seconds and decimals. */
function likenessOf(lot: Lot): string {
  const minutes = [lot.enteredAt, lot.exitedAt].map((at) => Math.floor(at / 60_000));
  return [lot.contractId, lot.side, lot.size, ...minutes, Math.round(lot.grossPnl)].join(' ');
}

/** An older export leaves out the commissions, so of two copies the dearer one is the whole one. */
const fuller = (first: Kept, second: Kept): Kept => (second.lot.costs > first.lot.costs ? second : first);

function onceById(rows: readonly Kept[]): Kept[] {
  const kept = new Map<string | Kept, Kept>();
  for (const row of rows) {
    const twin = row.id === null ? undefined : kept.get(row.id);
    if (twin && !isSameTrade(twin.lot, row.lot)) {
      const places = `${twin.file.name} line ${twin.line} and ${row.file.name} line ${row.line}`;
      throw new BadInput(
        'unreadable',
        `${places} have the same Id ${quoted(row.id ?? '')} but are different trades. Correct or delete one.`,
      );
    }
    kept.set(row.id ?? row, twin ? fuller(twin, row) : row);
  }
  return [...kept.values()];
}

function isSameTrade(first: Lot, second: Lot): boolean {
  const near =
    Math.abs(first.exitedAt - second.exitedAt) < 60_000 && Math.abs(first.grossPnl - second.grossPnl) < 0.01;
  return (
    near && first.contractId === second.contractId && first.side === second.side && first.size === second.size
  );
}

/** Alike rows of one file are separate lots. A row without an id is the same as its like in another file. */
function onceByLikeness(rows: readonly Kept[]): Kept[] {
  const groups = new Map<string, { readonly row: Kept; readonly files: Set<ExportedFile> }[]>();
  const [named, unnamed] = [rows.filter((row) => row.id !== null), rows.filter((row) => row.id === null)];
  for (const row of [...named, ...unnamed]) {
    const likeness = likenessOf(row.lot);
    const group = groups.get(likeness) ?? [];
    groups.set(likeness, group);
    const twin = row.id === null ? group.find(({ files }) => !files.has(row.file)) : undefined;
    if (twin) twin.files.add(row.file);
    else group.push({ row, files: new Set([row.file]) });
  }
  return [...groups.values()].flat().map(({ row }) => row);
}

/** Joins exports that may overlap, so that each trade counts once. */
export function mergeFiles(files: readonly ExportedFile[]): History {
  const rows = files.flatMap((file) => file.lots.map((each) => ({ ...each, file })));
  const unnamed = rows.filter((row) => row.id === null).length;
  const distinct = onceById(rows);
  const kept = unnamed > 0 && files.length > 1 ? onceByLikeness(distinct) : distinct;

  const notes = copyNotes(files);
  if (kept.length < rows.length) {
    notes.push(`Left out ${counted(rows.length - kept.length, 'duplicate row')}: each trade counts once.`);
  }
  if (unnamed > 0) {
    notes.push(
      `Found ${counted(unnamed, 'row')} with a missing or rounded Id: a repeat within one file would go unseen.`,
    );
  }
  return { lots: kept.map(({ lot }) => lot), notes };
}
