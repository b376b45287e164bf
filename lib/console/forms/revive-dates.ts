import type { JsonSchema } from '../json-schema';
import { instant } from '../routing/parameters';
import { simplify } from './fields';

/** Turns ISO text into a `Date` wherever the schema wants one. */
export function reviveDates(value: unknown, given: JsonSchema, root = given): unknown {
  const schema = simplify(given, root);
  if (schema['x-date']) return instant('').read(value) ?? value;
  if (Array.isArray(value)) return value.map((item) => reviveDates(item, schema.items ?? {}, root));
  if (typeof value !== 'object' || value === null || !schema.properties) return value;
  const properties = new Map(Object.entries(schema.properties));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, reviveDates(item, properties.get(key) ?? {}, root)]),
  );
}
