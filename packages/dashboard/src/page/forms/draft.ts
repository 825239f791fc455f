/** A form's answers have the shape of the file, and what differs from the file is the edit. */
import type { ConfigEdit, Written, WrittenMap } from '@riskrail/config';
import type { AccountTerms } from '../../api/settings.js';

export type Value = Written | undefined;

export function isMap(value: Value): value is WrittenMap {
  return typeof value === 'object' && !Array.isArray(value);
}

export function mapOf(value: Value): WrittenMap {
  return isMap(value) ? value : {};
}

export function valueAt(value: Value, ...path: readonly string[]): Value {
  return path.reduce<Value>(
    (inner, key) => (Object.hasOwn(mapOf(inner), key) ? mapOf(inner)[key] : undefined),
    value,
  );
}

export function textOf(value: Value): string {
  return [value ?? []]
    .flat()
    .filter((each) => typeof each === 'string')
    .join(', ');
}

/** A mapping that is left with no key goes too. */
export function withValue(value: Value, [key, ...rest]: readonly string[], next: Value): Value {
  if (key === undefined) return next === '' ? undefined : next;
  const changed = { ...mapOf(value), [key]: withValue(valueAt(value, key), rest, next) };
  const entries = Object.entries(changed).filter(([, each]) => each !== undefined);
  return entries.length === 0 ? undefined : Object.fromEntries(entries);
}

export function isNo(value: Value): boolean {
  return /^(?:false|no|n|off)$/i.test(textOf(value));
}

/** A list is replaced whole. */
export function editsBetween(before: Value, after: Value, path: readonly string[] = []): ConfigEdit[] {
  if (JSON.stringify(before) === JSON.stringify(after)) return [];
  const goesDeeper = isMap(after) && (isMap(before) || before === undefined);
  // A section that is emptied keeps its line, and the comments under it.
  if (!goesDeeper && path.length > Number(isMap(before))) return [{ path, value: after ?? null }];
  const keys = Object.keys({ ...mapOf(after), ...mapOf(before) });
  return keys.flatMap((key) => editsBetween(valueAt(before, key), valueAt(after, key), [...path, key]));
}

/** The preset that the account would have. */
export function presetOf(account: AccountTerms, draft: Value): string {
  const own = valueAt(draft, 'overrides', account.overrideKey, 'preset');
  const stated = textOf(own ?? valueAt(draft, 'preset')).toLowerCase() || 'none';
  if (stated !== 'topstep') return stated;
  return account.calledFor.find((name) => name === account.preset) ?? account.calledFor[0] ?? 'none';
}

export function nicknameOf(account: AccountTerms, draft: Value): string {
  return textOf(valueAt(draft, 'nicknames', account.nicknameKey));
}
