import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { isStandardSchema, type Schema } from '../../flowchart/schema';
import { DATE_SCHEMA, type JsonSchema } from '../json-schema';
import { classSchema } from './class-schema';
import { type ValibotPart, valibotSchema } from './valibot-schema';

/** Without these, one date in a zod schema would cost the whole form. */
const ZOD_OPTIONS = {
  unrepresentable: 'any',
  override({
    zodSchema,
    jsonSchema,
  }: {
    zodSchema: { _zod: { def: { type: string } } };
    jsonSchema: object;
  }) {
    if (zodSchema._zod.def.type === 'date') Object.assign(jsonSchema, DATE_SCHEMA);
  },
};

const known = new WeakMap<Schema, JsonSchema>();

function standardSchema(schema: StandardSchemaV1): JsonSchema {
  const { vendor, jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  if (!jsonSchema) return vendor === 'valibot' ? valibotSchema(schema as unknown as ValibotPart) : {};
  try {
    return jsonSchema.input({
      target: 'draft-2020-12',
      ...(vendor === 'zod' && { libraryOptions: ZOD_OPTIONS }),
    });
  } catch {
    // A converter throws for what JSON Schema cannot say. The input is then typed as JSON.
    return {};
  }
}

/** What an input looks like; `{}` for a schema that does not tell. */
export function jsonSchemaOf(schema: Schema): JsonSchema {
  let converted = known.get(schema);
  if (!converted) {
    known.set(schema, (converted = isStandardSchema(schema) ? standardSchema(schema) : classSchema(schema)));
  }
  return converted;
}
