import type { PackedRows } from './format.js';

type RowRange = [from: number, to: number];

function isSame<Row extends object>(first: Row, second: Row): boolean {
  for (const key in first) if (first[key] !== second[key]) return false;
  return true;
}

/** Returns a function that packs one file's rows of one kind, in the order in which they are written. */
export function rowPacker<Row extends { readonly id: number }>(): (rows: readonly Row[]) => PackedRows<Row> {
  const written = new Map<number, { readonly row: Row; readonly place: number }>();
  let places = 0;

  return (rows) => {
    const packed: (Row | RowRange)[] = [];
    let run: RowRange | null = null;
    for (const row of rows) {
      const known = written.get(row.id);
      if (!known || !isSame(row, known.row)) {
        written.set(row.id, { row, place: places++ });
        packed.push(row);
        run = null;
      } else if (run && continues(run, known.place)) {
        run[1] = known.place;
      } else {
        run = [known.place, known.place];
        packed.push(run);
      }
    }
    return packed;
  };
}

/** The gateway lists the newest first, so runs go down as well as up. */
function continues([from, to]: RowRange, place: number): boolean {
  return (place === to + 1 && to >= from) || (place === to - 1 && to <= from);
}

export function rowUnpacker<Row extends { readonly id: number }>(): (packed: PackedRows<Row>) => Row[] {
  const table: Row[] = [];
  return (packed) =>
    packed.flatMap((item) => {
      if ('id' in item) {
        table.push(item);
        return [item];
      }
      const [from, to] = item;
      return from <= to ? table.slice(from, to + 1) : table.slice(to, from + 1).reverse();
    });
}
