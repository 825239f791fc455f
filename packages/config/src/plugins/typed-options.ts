import { option } from '@riskrail/rules';
import type { z } from 'zod';
import type { RuleOptions } from '../api/policy.js';
import { isMapping } from '../text/key-names.js';

const spelled = (key: string): string => key.toLowerCase().replaceAll('_', '');

function converted(text: string, { code, ...issue }: z.core.$ZodIssue): unknown {
  const [expected] =
    'values' in issue
      ? (issue.values as unknown[]).map((each) => typeof each)
      : [Reflect.get(issue, 'expected')];
  if (code !== 'invalid_type' && code !== 'invalid_value') return text;
  if (expected === 'boolean') return option.boolean.safeParse(text).data ?? text;
  return expected === 'number' && text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
}

function withConverted(
  value: unknown,
  [key, ...rest]: readonly PropertyKey[],
  issue: z.core.$ZodIssue,
): unknown {
  if (key === undefined) return typeof value === 'string' ? converted(value, issue) : value;
  if (Array.isArray(value)) return value.with(Number(key), withConverted(value[Number(key)], rest, issue));
  if (!isMapping(value) || !(key in value)) return value;
  return { ...value, [key]: withConverted(value[String(key)], rest, issue) };
}

/** The file gives text under snake_case keys. A plugin's schema may want plain numbers and booleans, under any keys. */
export function typedOptions(schema: z.ZodObject, written: RuleOptions): RuleOptions {
  const keys = Object.keys(schema.shape);
  const entries = Object.entries(written).map(([key, value]) => [
    keys.includes(key) ? key : (keys.find((each) => spelled(each) === spelled(key)) ?? key),
    value,
  ]);
  const options: unknown = Object.fromEntries(entries);
  const issues = schema.safeParse(options).error?.issues ?? [];
  return issues.reduce((next, issue) => withConverted(next, issue.path, issue), options) as RuleOptions;
}
