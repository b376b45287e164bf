import { DATE_SCHEMA, type JsonSchema } from '../json-schema';

/** A schema or an action of valibot, whose own converter to JSON Schema is a package apart. */
export interface ValibotPart {
  readonly type: string;
  readonly entries?: Readonly<Record<string, ValibotPart>>;
  readonly wrapped?: ValibotPart;
  readonly item?: ValibotPart;
  readonly options?: readonly unknown[];
  readonly pipe?: readonly ValibotPart[];
  readonly literal?: unknown;
  readonly default?: unknown;
  readonly requirement?: unknown;
  readonly title?: string;
  readonly description?: string;
}

const OPTIONAL = ['optional', 'nullish', 'exact_optional', 'undefinedable'];
const FORMATS: Readonly<Record<string, string>> = {
  email: 'email',
  url: 'uri',
  iso_date: 'date',
  iso_timestamp: 'date-time',
};

function factsOf({ type, requirement, title, description }: ValibotPart): JsonSchema {
  if (type in FORMATS) return { format: FORMATS[type] };
  if (type === 'integer') return { type };
  if (type === 'title') return { title };
  if (type === 'description') return { description };
  if (typeof requirement !== 'number') return {};
  if (type === 'min_value') return { minimum: requirement };
  if (type === 'max_value') return { maximum: requirement };
  return type === 'max_length' ? { maxLength: requirement } : {};
}

function shapeOf(part: ValibotPart): JsonSchema {
  const { type, entries, wrapped, item, options } = part;
  if (wrapped) {
    const inner = valibotSchema(wrapped);
    const hasDefault = part.default !== undefined && typeof part.default !== 'function';
    return {
      ...(type === 'nullable' ? { anyOf: [inner, { type: 'null' }] } : inner),
      ...(hasDefault && { default: part.default }),
    };
  }
  if (entries) {
    const named = Object.entries(entries);
    return {
      type: 'object',
      properties: Object.fromEntries(named.map(([name, entry]) => [name, valibotSchema(entry)])),
      required: named.filter(([, entry]) => !OPTIONAL.includes(entry.type)).map(([name]) => name),
    };
  }
  if (type === 'array' && item) return { type, items: valibotSchema(item) };
  if (type === 'picklist' || type === 'enum') return { enum: options };
  if (type === 'union') return { anyOf: (options as ValibotPart[]).map(valibotSchema) };
  if (type === 'literal') return { const: part.literal };
  if (type === 'date') return DATE_SCHEMA;
  return ['string', 'number', 'boolean'].includes(type) ? { type } : {};
}

export function valibotSchema(part: ValibotPart): JsonSchema {
  // What follows a transformation describes its result, and not the input.
  const pipe = part.pipe ?? [];
  const end = pipe.findIndex(({ type }) => /transform$|^to_(number|date|string|boolean|bigint)$/.test(type));
  return pipe
    .slice(0, end < 0 ? undefined : end)
    .reduce((schema, action) => ({ ...schema, ...factsOf(action) }), shapeOf(part));
}
