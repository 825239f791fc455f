import { builtInRules } from '@riskrail/rules';
import { z } from 'zod';
import { isMapping, toSnakeCase } from '../text/key-names.js';
import { fileSchema } from './file-schema.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const SCALAR = ['string', 'number'];
const OFF = [false, 'false', 'no', 'off'];

/**
 * Restates a schema for the file as an editor reads it: keys in snake_case, and `101` as a number where Riskrail
 * reads text. With `partial` no key is required, since a preset or a shared rule may supply it.
 */
function asWritten(schema: unknown, partial: boolean): unknown {
  if (!isMapping(schema)) return schema;
  const { $schema, pattern, propertyNames, required, anyOf, oneOf, ...kept } = schema as JsonSchema;
  const { properties, additionalProperties, items } = kept;
  const written: Record<string, unknown> = { ...kept };
  const branches = anyOf ?? oneOf;
  if (kept.description) written.description = toSnakeCase(kept.description);
  if (required && !partial) written.required = required.map(toSnakeCase);
  if (branches) written.anyOf = branches.map((branch) => asWritten(branch, partial));
  if (additionalProperties) written.additionalProperties = asWritten(additionalProperties, partial);
  if (items) written.items = asWritten(items, false);
  if (properties) {
    const entries = Object.entries(properties).map(([key, each]) => [
      toSnakeCase(key),
      asWritten(each, partial),
    ]);
    written.properties = Object.fromEntries(entries);
  }

  if (kept.const === false) return { enum: OFF };
  if (kept.enum || kept.const !== undefined) return written;
  if (kept.type === 'string' || kept.type === 'integer') return { ...written, type: SCALAR };
  if (kept.type === 'object') return { ...written, type: ['object', 'null'] };
  if (kept.type !== 'array') return written;
  const isListOfWords = isMapping(items) && items.type === 'string';
  return { ...written, type: isListOfWords ? ['array', ...SCALAR] : ['array', 'null'] };
}

function describe(schema: z.ZodType, partial: boolean): JsonSchema {
  return asWritten(
    z.toJSONSchema(schema, { io: 'input', target: 'draft-7', unrepresentable: 'any' }),
    partial,
  ) as JsonSchema;
}

function rulesSchema(): JsonSchema {
  const enabled = { enum: [true, 'true', 'yes', 'on', ...OFF] };
  const entries = Object.values(builtInRules).map(({ ruleName, schema }) => {
    const { description, properties, ...options } = describe(schema, true);
    return [
      ruleName,
      { description, anyOf: [{ ...options, properties: { ...properties, enabled } }, enabled] },
    ];
  });
  return {
    description: fileSchema.shape.rules.description,
    anyOf: [
      { type: 'object', properties: Object.fromEntries(entries), additionalProperties: false },
      { type: 'null' },
    ],
  };
}

/** The config file's JSON Schema, for editors, as the text of `riskrail.schema.json`. */
export function configJsonSchema(): string {
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Riskrail config',
    ...describe(fileSchema, false),
  };
  const sharingRules = JSON.stringify(schema, (key, value) =>
    key === 'rules' ? { $ref: '#/definitions/rules' } : value,
  );
  return `${JSON.stringify({ ...JSON.parse(sharingRules), definitions: { rules: rulesSchema() } }, null, 2)}\n`;
}
