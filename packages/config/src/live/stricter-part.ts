import { isDeepStrictEqual } from 'node:util';
import { normalizeSymbol } from '@riskrail/core';
import { kindOf, makeRule, type RuleOptions } from '../api/policy.js';
import { isMapping } from '../text/key-names.js';

// Each trial validates the whole rule. Past this many, the rest of a mixed edit waits with its looser part.
const MAX_TRIALS = 200;

/** One value of a rule's options that an edit changed. Undefined is left out. */
export interface OptionEdit {
  readonly path: readonly string[];
  readonly before: unknown;
  readonly after: unknown;
}

export function optionEdits(before: RuleOptions, after: RuleOptions): OptionEdit[] {
  const byTicker = (options: RuleOptions): Map<string, [string, unknown]> =>
    new Map(Object.entries(options).map((entry) => [normalizeSymbol(entry[0]), entry]));
  const [olds, news] = [byTicker(before), byTicker(after)];
  return [...new Map([...news, ...olds])].flatMap(([ticker, [key]]): OptionEdit[] => {
    const [was, is] = [olds.get(ticker)?.[1], news.get(ticker)?.[1]];
    if (isMapping(was) && isMapping(is)) {
      return optionEdits(was, is).map((edit) => ({ ...edit, path: [key, ...edit.path] }));
    }
    return isDeepStrictEqual(was, is) ? [] : [{ path: [key], before: was, after: is }];
  });
}

export function withValue(
  options: RuleOptions,
  [key = '', ...rest]: readonly string[],
  value: unknown,
): RuleOptions {
  if (rest.length > 0)
    return { ...options, [key]: withValue((options[key] ?? {}) as RuleOptions, rest, value) };
  const entries = Object.entries({ ...options, [key]: value });
  return Object.fromEntries(entries.filter(([, each]) => each !== undefined));
}

/** The new value, and for a list also what it adds alone and what it removes alone. */
function valuesToTry({ before, after }: OptionEdit): unknown[] {
  if (!Array.isArray(before) || !Array.isArray(after)) return [after];
  const isIn = (list: unknown[], item: unknown): boolean =>
    list.some((other) => isDeepStrictEqual(item, other));
  const added = after.filter((item) => !isIn(before, item));
  return [after, [...before, ...added], before.filter((item) => isIn(after, item))];
}

/** The validated options, in which `$1,000` and `-1000` are one limit. Undefined when they are not valid. */
export function meaningOf(name: string, options: RuleOptions): unknown {
  return makeRule(name, options)?.options;
}

function isAtLeastAsStrict(name: string, next: RuleOptions, previous: RuleOptions): boolean {
  const meaning = meaningOf(name, next);
  return meaning !== undefined && kindOf(name).isAtLeastAsStrict(meaning, meaningOf(name, previous));
}

/** The rule's options with as much of an edit as loosens nothing. */
export function stricterPart(name: string, before: RuleOptions, after: RuleOptions): RuleOptions {
  if (isAtLeastAsStrict(name, after, before)) return after;
  return optionEdits(before, after)
    .slice(0, MAX_TRIALS)
    .reduce((options, edit) => {
      const trials = valuesToTry(edit).map((value) => withValue(options, edit.path, value));
      return trials.find((trial) => isAtLeastAsStrict(name, trial, options)) ?? options;
    }, before);
}
