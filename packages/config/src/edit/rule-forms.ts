/** Forms made from the rules' own schemas, so that a new rule needs no new form. */
import { ruleTitle } from '@riskrail/core';
import { z } from 'zod';
import type { Field, RuleForm } from '../api/editing.js';
import { kindOf, listedRuleNames, pluginOfRule, ruleNames } from '../api/policy.js';
import { ALWAYS_ON } from '../file/resolve-policy.js';
import { isMapping, toSnakeCase } from '../text/key-names.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The schema itself, or each of the ways in which it can be written. */
function waysOf(schema: unknown): JsonSchema[] {
  if (!isMapping(schema)) return [];
  const { anyOf, oneOf, type } = schema as JsonSchema;
  const branches = anyOf ?? oneOf;
  if (branches) return branches.flatMap(waysOf);
  return [type].flat().map((each) => ({ ...schema, type: each }) as JsonSchema);
}

function fieldsOf({ properties = {} }: JsonSchema): Field[] {
  return Object.entries(properties).map(([key, schema]) => fieldOf(key, schema));
}

function shown(fallback: unknown): string | null {
  return fallback === undefined || isMapping(fallback) ? null : [fallback].flat().join(', ') || null;
}

function fieldOf(key: string, schema: unknown): Field {
  const { description = '', default: fallback } = (isMapping(schema) ? schema : {}) as JsonSchema;
  const label = toSnakeCase(key).replaceAll('_', ' ');
  const about = {
    key,
    label: label.charAt(0).toUpperCase() + label.slice(1),
    hint: description,
    fallback: shown(fallback),
  };
  const ways = waysOf(schema);
  const way = (type: string): JsonSchema | undefined => ways.find((each) => each.type === type);
  const row = waysOf(way('array')?.items).find((each) => each.properties);
  const object = way('object');
  const choices = ways.length === 1 ? ways[0]?.enum : undefined;

  if (row) return { ...about, kind: 'list', fields: fieldsOf(row) };
  if (object?.properties) return { ...about, kind: 'group', fields: fieldsOf(object) };
  if (object) return { ...about, kind: 'table', entry: fieldOf('value', object.additionalProperties) };
  if (choices) return { ...about, kind: 'choice', choices: choices.map(String) };
  if (way('boolean') && !way('number')) return { ...about, kind: 'switch' };
  return { ...about, kind: way('array') && !way('string') ? 'words' : 'text' };
}

function formOf(name: string): RuleForm {
  const { schema } = kindOf(name);
  const described = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  // JSON Schema leaves out the default of an option that is read from text.
  const fields = fieldsOf(described).map((field) => ({
    ...field,
    fallback: field.fallback ?? shown(z.safeParse(schema.shape[field.key], undefined).data),
  }));
  return { name, title: ruleTitle(name), isOnByDefault: name === ALWAYS_ON, fields };
}

/** A form for each rule that can be written under `rules:`, those of the loaded plugins included. */
export function ruleForms(): RuleForm[] {
  return ruleNames()
    .filter((name) => listedRuleNames.includes(name) || pluginOfRule(name))
    .map(formOf);
}
