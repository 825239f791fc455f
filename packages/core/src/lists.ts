/** List changes that return the same list when nothing changed, so that `===` tells whether anything did. */

export function mapped<Item>(items: readonly Item[], change: (item: Item) => Item): readonly Item[] {
  if (items.length === 0) return items;
  const result = items.map(change);
  return result.every((item, index) => item === items[index]) ? items : result;
}

export function kept<Item>(items: readonly Item[], keep: (item: Item) => boolean): readonly Item[] {
  return items.every(keep) ? items : items.filter(keep);
}

/** Whether two flat records of one type hold the same values. */
export function sameFields<Fields extends object>(first: Fields, second: Fields): boolean {
  for (const key in first) {
    if (first[key] !== second[key]) return false;
  }
  return true;
}

/** The record with one entry replaced, or removed when `value` is undefined. */
export function withEntry<Value>(
  record: Readonly<Record<string, Value>>,
  key: string | number,
  value: Value | undefined,
): Readonly<Record<string, Value>> {
  if (record[key] === value) return record;
  if (value !== undefined) return { ...record, [key]: value };
  const { [key]: _removed, ...rest } = record;
  return rest;
}

export function isEmpty(record: object): boolean {
  for (const _key in record) return false;
  return true;
}
