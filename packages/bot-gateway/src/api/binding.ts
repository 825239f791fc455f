/** Schemas that read JSON as ASP.NET Core binds it: names in any letter case, numbers as strings, and null for "none". */
import { z } from 'zod';

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const MAX_NUMBER_LENGTH = 100;
const MAX_TEXT_LENGTH = 1_000;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function asNumber(value: unknown): unknown {
  return typeof value === 'string' && value.length <= MAX_NUMBER_LENGTH && NUMBER.test(value)
    ? Number(value)
    : value;
}

export const integer = z.preprocess(asNumber, z.int());
export const decimal = z.preprocess(asNumber, z.number());
export const text = z.string().max(MAX_TEXT_LENGTH);
export const flag = z.boolean().default(false);
/** It is sent on as it was written, since the gateway's times are finer than JavaScript's. */
export const time = text.regex(
  /^\d{4}-\d\d-\d\d(?:[T ][\d:.]{5,30}(?:Z|[+-][\d:]{2,5})?)?$/,
  'Expected an ISO 8601 time',
);

/** Unknown fields are dropped. Of a field given twice the last counts, so there is one reading: the one that is judged. */
export function bound<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const names = new Map(Object.keys(shape).map((name) => [name.toLowerCase(), name]));
  const respelled = (value: unknown): unknown => {
    if (!isRecord(value)) return value;
    const fields: Record<string, unknown> = {};
    for (const [written, field] of Object.entries(value)) {
      const name = names.get(written.toLowerCase());
      if (name !== undefined) fields[name] = field ?? undefined;
    }
    return fields;
  };
  return z.preprocess(respelled, z.object(shape));
}
