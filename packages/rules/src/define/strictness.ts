/** Whether an option's next value protects at least as much as its previous one. */
export type Comparison<Value, Options> = (
  next: Value,
  previous: Value,
  nextOptions: Options,
  previousOptions: Options,
) => boolean;

/** A comparison for each option that has a stricter direction. A change to any other option counts as looser. */
export type Strictness<Options> = { readonly [Key in keyof Options]?: Comparison<Options[Key], Options> };

export function isSame(first: unknown, second: unknown): boolean {
  if (typeof first !== 'object' || typeof second !== 'object' || !first || !second) return first === second;
  const keys = new Set([...Object.keys(first), ...Object.keys(second)]);
  return [...keys].every((key) => isSame(Reflect.get(first, key), Reflect.get(second, key)));
}

export function compareOptions<Options extends object>(
  strictness: Strictness<Options>,
  next: Options,
  previous: Options,
): boolean {
  const keys = Object.keys({ ...next, ...previous }) as (keyof Options)[];
  return keys.every(
    (key) => isSame(next[key], previous[key]) || strictness[key]?.(next[key], previous[key], next, previous),
  );
}

/** For a limit, where none at all is the loosest. */
export function lower(next: number | undefined, previous: number | undefined): boolean {
  return (next ?? Number.POSITIVE_INFINITY) <= (previous ?? Number.POSITIVE_INFINITY);
}

export function higher(next: number | undefined, previous: number | undefined): boolean {
  return (next ?? Number.NEGATIVE_INFINITY) >= (previous ?? Number.NEGATIVE_INFINITY);
}

/** For an option that changes what is said, and nothing that is enforced. */
export function harmless(): boolean {
  return true;
}

/** For a choice of two, of which this one is the stricter. */
export function towards<Value>(strictest: NoInfer<Value>): (next: Value) => boolean {
  return (next) => next === strictest;
}

/** For a list of restrictions, which may grow. */
export function keepsAll<Item>(next: readonly Item[] = [], previous: readonly Item[] = []): boolean {
  return previous.every((item) => next.some((other) => isSame(item, other)));
}
