import { z } from 'zod';
import type { ConfigIssue } from '../api/config.js';
import { listedRuleNames } from '../api/policy.js';
import { suggestFrom } from '../text/issues.js';
import { isMapping, isSecret, type Path, toSnakeCase } from '../text/key-names.js';
import { issueAt, type Source } from '../text/source.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const MAX_FAULTS = 30;

/** A value that a schema is to check, and where its parts were written. */
export interface Subject {
  readonly source: Source;
  readonly schema: z.ZodType;
  readonly value: unknown;
  /** What messages call it. Empty for the whole file. */
  readonly name: Path;
  locate(path: Path): Path;
}

function branchesOf(schema: unknown): JsonSchema[] {
  if (!isMapping(schema)) return [];
  const { anyOf = [], oneOf = [] } = schema as JsonSchema;
  return [schema, ...[...anyOf, ...oneOf].flatMap(branchesOf)];
}

function keysAllowedAt(schema: unknown, value: unknown, [step, ...rest]: Path): string[] {
  return branchesOf(schema).flatMap((branch) => {
    const type = (branch.properties?.type as JsonSchema | undefined)?.const;
    if (type !== undefined && isMapping(value) && type !== value.type) return [];
    if (step === undefined) return Object.keys(branch.properties ?? {});
    const child = branch.items ?? branch.properties?.[String(step)] ?? branch.additionalProperties;
    return keysAllowedAt(child, valueAt(value, [step]), rest);
  });
}

function valueAt(value: unknown, path: Path): unknown {
  return path.reduce(
    (parent, key) => (parent instanceof Object ? Reflect.get(parent, key) : undefined),
    value,
  );
}

/** Zod's own wording is for programmers. None of this quotes the value. */
function plainMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_value') return `is not allowed: write ${issue.values.join(' or ')}`;
  if (issue.code === 'invalid_union' && Array.isArray(issue.options)) {
    return `is not allowed: write ${issue.options.join(' or ')}`;
  }
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined || issue.input === null) return 'needs a value';
  if (issue.expected === 'array') return 'must be a list: write each entry on its own line, after "- "';
  if (issue.expected !== 'object' && issue.expected !== 'record') return 'must be a single value';
  return 'must be a set of keys: write each as "key: value", with a space after the colon';
}

/** Of the forms that a value may take, the faults of the one that it was evidently meant to have. */
function specific(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const isOtherForm = ({ code, path }: z.core.$ZodIssue): boolean =>
    path.length === 0 && (code === 'invalid_type' || code === 'invalid_value');
  const fallback = issue.message === 'Invalid input' ? issue.errors.at(-1) : undefined;
  const meant = issue.errors.find((faults) => !faults.some(isOtherForm)) ?? fallback;
  return meant?.flatMap((fault) => specific({ ...fault, path: [...issue.path, ...fault.path] })) ?? [issue];
}

function nameOf(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step + 1}]` : `.${String(step)}`));
  return toSnakeCase(steps.join('').slice(1)) || 'The file';
}

function unknownKey(subject: Subject, path: Path, key: string): ConfigIssue {
  const written = toSnakeCase(key).slice(0, 60);
  const place = subject.locate([...path, key]);
  const parent = [...subject.name, ...path];
  // A comma inside `{ … }` cuts a password in two, and leaves its tail as a key with no value.
  const hasValue = valueAt(subject.value, [...path, key]) !== null;
  const canQuote = hasValue ? /^[\w $-]+$/.test(written) : !isSecret(parent) && !/[=:/]/.test(written);
  const cause = `${canQuote ? `"${written}"` : 'This'} is not a key of ${nameOf(parent).replace('The', 'the')}.`;
  const issue = (suggestion: string): ConfigIssue => issueAt(subject.source, place, cause, suggestion);

  if (!hasValue && key.includes(':')) return issue('Put a space after the colon.');
  if (!hasValue && !canQuote) return issue('Put quotes around a value that holds a comma.');
  if (listedRuleNames.includes(written))
    return issue('It is a rule: put it under "rules:", level with other rules.');
  if (/^(?:project_x_)?(?:api_?key|user_?name)$/i.test(written) && parent[0] !== 'alerts') {
    return issue('The login goes in a .env file, as PROJECT_X_USERNAME and PROJECT_X_API_KEY.');
  }
  const described = z.toJSONSchema(subject.schema, { io: 'input', unrepresentable: 'any' });
  const allowed = [...new Set(keysAllowedAt(described, subject.value, path))].map(toSnakeCase);
  const isRule = subject.name.length > 0 && path.length === 0;
  return issue(suggestFrom(written, isRule ? [...allowed, 'enabled'] : allowed));
}

function faultyValue(subject: Subject, { path, message }: z.core.$ZodIssue): ConfigIssue {
  const [, fault = message, advice] = /^(.*): ((?:for [\w ]+ )?(?:write|use) .*)$/.exec(message) ?? [];
  const name = nameOf([...subject.name, ...path]);
  const cause = /^(?:is|has|must|needs) /.test(fault) ? `${name} ${fault}.` : `${name}: ${fault}.`;
  const suggestion = advice ? `${advice.charAt(0).toUpperCase()}${advice.slice(1)}.` : null;
  return issueAt(
    subject.source,
    subject.locate(path),
    toSnakeCase(cause),
    suggestion && toSnakeCase(suggestion),
  );
}

/** What the schema finds wrong, with lines and in the file's own spelling. */
export function schemaIssues(subject: Subject, keysOnly = false): ConfigIssue[] {
  const parsed = subject.schema.safeParse(subject.value, { error: plainMessage });
  const faults = parsed.error?.issues.flatMap(specific) ?? [];
  // Where a key is misspelt, the key that it was meant to be is missing too. One message is enough.
  const misspeltIn = faults.filter(({ code }) => code === 'unrecognized_keys').map(({ path }) => path.join());
  const followsFromTypo = ({ path }: z.core.$ZodIssue): boolean =>
    valueAt(subject.value, path) === undefined && misspeltIn.includes(path.slice(0, -1).join());
  return faults.slice(0, MAX_FAULTS).flatMap((fault) => {
    if (fault.code === 'unrecognized_keys') {
      return fault.keys.slice(0, MAX_FAULTS).map((key) => unknownKey(subject, fault.path, key));
    }
    return keysOnly || followsFromTypo(fault) ? [] : [faultyValue(subject, fault)];
  });
}
