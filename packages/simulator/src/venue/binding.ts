/** The part of a JSON Schema that binding goes by. */
export interface Shape {
  type?: string | string[];
  anyOf?: Shape[];
  items?: Shape;
  properties?: Record<string, Shape>;
}

const NUMBER = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;

/** A number that was sent as a string. Anything else is left as it is. */
export function asNumber(value: unknown): unknown {
  return typeof value === 'string' && NUMBER.test(value) ? Number(value) : value;
}

/** The value with its fields spelled, and its numbers typed, as the shape has them. It refuses nothing. */
export function bound(value: unknown, shape: Shape): unknown {
  const { type, items, properties } = shape.anyOf?.[0] ?? shape;
  if ([type].flat().some((each) => each === 'number' || each === 'integer')) return asNumber(value);
  if (Array.isArray(value)) return items ? value.map((item) => bound(item, items)) : value;
  if (!properties || typeof value !== 'object' || value === null) return value;
  const fields = Object.entries(properties);
  return Object.fromEntries(
    Object.entries(value).map(([written, each]) => {
      const [name, field] = fields.find(([known]) => known.toLowerCase() === written.toLowerCase()) ?? [];
      return name && field ? [name, bound(each, field)] : [written, each];
    }),
  );
}
