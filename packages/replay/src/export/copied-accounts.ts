/** A trade copier gives each account the same trades under other ids. Summed, they would multiply every result. */
import { BadInput } from '../history/bad-input.js';
import type { Lot } from '../history/history.js';
import { counted } from '../history/wording.js';
import type { ExportedFile } from './lots.js';

/** A copier's fills can fall into the next second, and differ in size or by a tick. */
const COPY_LAG_MS = 1_000;
/** Fewer may be one order's lots that someone split between two files. */
const SURE_COPIES = 3;
/** One order can fill as several rows that are alike, but hardly every order does. */
const DOUBLED = { trades: 2, share: 0.9 };

/** One export: a file, or the rows under one header of a file that joins several. */
interface Part {
  readonly name: string;
  readonly trades: Set<string>;
}

interface Listed {
  readonly lot: Lot;
  readonly line: number;
  /** The exports that have its id. Those of one account may overlap. */
  readonly parts: [Part, ...Part[]];
}

const tradeOf = (lot: Lot): string => `${lot.contractId} ${lot.side} ${lot.enteredAt} ${lot.exitedAt}`;

function listedIn(files: readonly ExportedFile[]): Listed[] {
  const byId = new Map<string, Listed>();
  for (const { name, lots } of files) {
    const parts = new Map<number, Part>();
    for (const { id, lot, line, headerLine } of lots) {
      if (id === null) continue;
      const part = parts.get(headerLine) ?? { name, trades: new Set() };
      parts.set(headerLine, part);
      part.trades.add(tradeOf(lot));
      const known = byId.get(id);
      if (!known) byId.set(id, { lot, line, parts: [part] });
      else if (known.parts.at(-1) !== part) known.parts.push(part);
    }
  }
  return [...byId.values()];
}

function isCopy(first: Listed, second: Listed): boolean {
  const isNear = (time: 'enteredAt' | 'exitedAt'): boolean =>
    Math.abs(first.lot[time] - second.lot[time]) <= COPY_LAG_MS;
  const isAlike = first.lot.contractId === second.lot.contractId && first.lot.side === second.lot.side;
  return (
    isAlike &&
    isNear('enteredAt') &&
    isNear('exitedAt') &&
    !first.parts.some((part) => second.parts.includes(part))
  );
}

function copiesIn(rows: readonly Listed[]): (readonly [Listed, Listed])[] {
  const sorted = rows.toSorted(
    ({ lot: a }, { lot: b }) =>
      a.contractId.localeCompare(b.contractId, 'en') || a.exitedAt - b.exitedAt || a.enteredAt - b.enteredAt,
  );
  return sorted.flatMap((row, index) => {
    const next = sorted[index + 1];
    return next && isCopy(row, next) ? [[row, next] as const] : [];
  });
}

function isDoubled(rows: readonly Listed[]): boolean {
  const counts = new Map<string, number>();
  for (const { lot } of rows) {
    const key = `${tradeOf(lot)} ${lot.entryPrice} ${lot.exitPrice}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const doubled = [...counts.values()].filter((count) => count > 1).length;
  return doubled >= DOUBLED.trades && doubled >= counts.size * DOUBLED.share;
}

/** Refuses exports that are surely of copied accounts, and gives a note on those that may be. */
export function copyNotes(files: readonly ExportedFile[]): string[] {
  const rows = listedIn(files);
  const copies = copiesIn(rows);
  const [pair] = copies;
  if (!pair) {
    const doubt =
      'Nearly every trade is there more than once, with the same times and prices under another Id.';
    return isDoubled(rows)
      ? [
          `${doubt} If they are from copied accounts, every result is multiplied: replay one account at a time.`,
        ]
      : [];
  }
  const trades = new Set(copies.map(([{ lot }]) => tradeOf(lot))).size;
  const places = pair.map(({ parts, line }) => `${parts[0].name} line ${line}`).join(' and ');
  const finding = `Found ${counted(trades, 'trade')} in two exports under different Ids, such as ${places}.`;
  if (trades < SURE_COPIES && pair.every(({ parts }) => parts[0].trades.size > trades)) {
    return [`${finding} Both are counted. If they are from copied accounts, replay one account at a time.`];
  }
  throw new BadInput(
    'ambiguous',
    `${finding} They seem to be from copied accounts, and summing those would double every loss. Replay one account at a time.`,
  );
}
