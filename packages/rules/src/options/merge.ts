import { normalizeSymbol } from '@riskrail/core';

type Options = Readonly<Record<string, unknown>>;

function isKeyed(value: unknown): value is Options {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Lays options over those of a preset, or of any earlier layer. Sets of keys merge at every depth, with `nq` and `NQ`
 * as one key. Anything else, lists included, is replaced.
 */
export function mergeOptions(base: Options, over: Options): Options {
  const unmatched = new Map(Object.entries(base).map((entry) => [normalizeSymbol(entry[0]), entry]));
  const given = Object.entries(over).filter(([, value]) => value !== undefined);
  const merged = given.map(([key, value]) => {
    const [, under] = unmatched.get(normalizeSymbol(key)) ?? [];
    unmatched.delete(normalizeSymbol(key));
    return [key, isKeyed(under) && isKeyed(value) ? mergeOptions(under, value) : value];
  });
  return Object.fromEntries([...unmatched.values(), ...merged]);
}
