import { DateTime } from 'luxon';
import type { JsonSchema } from '../json-schema';

export type FieldKind =
  'text' | 'number' | 'checkbox' | 'choice' | 'choices' | 'lines' | 'date' | 'time' | 'json';

/** One control of a form. */
export interface Field {
  /** Its place in the input; empty for the input as a whole. */
  readonly path: readonly string[];
  readonly kind: FieldKind;
  readonly schema: JsonSchema;
  readonly choices: readonly unknown[];
  readonly required: boolean;
  /** The value to give when it is left empty. */
  readonly empty: null | '' | readonly [] | undefined;
  /** The objects around it that may be left out, outermost first. */
  readonly groups: readonly OptionalGroup[];
  /** Whether the object that holds it needs it, once that object is given. */
  readonly demanded: boolean;
}

export interface OptionalGroup {
  readonly path: readonly string[];
  /** The value to give when it is left empty. */
  readonly empty: null | undefined;
}

const NESTING_LIMIT = 3;

/** Follows a reference, and sees through a union with null or of constants. */
export function simplify(given: JsonSchema, root: JsonSchema): JsonSchema & { nullable?: boolean } {
  const schema = { ...root.$defs?.[given.$ref?.replace('#/$defs/', '') ?? ''], ...given };
  const { anyOf, ...rest } = schema;
  if (typeof schema.type === 'object') {
    const [type, other] = schema.type.filter((name) => name !== 'null');
    return { ...schema, type: other ? undefined : type, nullable: schema.type.includes('null') };
  }
  if (!anyOf) return schema;
  const options = anyOf.filter(({ type }) => type !== 'null');
  const nullable = options.length < anyOf.length;
  if (options.length === 1) return { ...simplify(options[0] as JsonSchema, root), ...rest, nullable };
  return options.every((option) => 'const' in option)
    ? { ...rest, enum: options.map((option) => option.const), nullable }
    : schema;
}

const choicesOf = (schema: JsonSchema): readonly unknown[] =>
  (schema.enum ?? ('const' in schema ? [schema.const] : [])).filter((choice) => choice !== null);

function kindOf(schema: JsonSchema, items: JsonSchema, required: boolean): FieldKind {
  const { type, format } = schema;
  // An unticked box cannot tell "no" from "left out".
  if (type === 'boolean') return required || 'default' in schema ? 'checkbox' : 'choice';
  if (choicesOf(schema).length > 0) return 'choice';
  if (type === 'number' || type === 'integer') return 'number';
  if (type === 'string') return format === 'date' ? 'date' : format === 'date-time' ? 'time' : 'text';
  if (type === 'array' && choicesOf(items).length > 0) return 'choices';
  return type === 'array' && items.type === 'string' && !items['x-date'] ? 'lines' : 'json';
}

function collect(
  given: JsonSchema,
  root: JsonSchema,
  path: readonly string[],
  demanded: boolean,
  groups: readonly OptionalGroup[] = [],
): Field[] {
  const schema = simplify(given, root);
  const needed = demanded && groups.length === 0;
  const required = needed && !schema.nullable;
  if (schema.properties && path.length <= NESTING_LIMIT) {
    const isOptional = !demanded || schema.nullable;
    const around = isOptional ? [...groups, { path, empty: demanded ? null : undefined }] : groups;
    return Object.entries(schema.properties).flatMap(([name, property]) =>
      collect(property, root, [...path, name], (schema.required ?? []).includes(name), around),
    );
  }
  const items = simplify(schema.items ?? {}, root);
  const kind = kindOf(schema, items, required);
  const choices = schema.type === 'boolean' ? [true, false] : choicesOf(kind === 'choices' ? items : schema);
  const blank = kind === 'text' ? '' : kind === 'choices' || kind === 'lines' ? ([] as const) : undefined;
  const empty = demanded && schema.nullable ? null : required ? blank : undefined;
  return [{ path, kind, schema, choices, required, empty, groups, demanded: demanded && !schema.nullable }];
}

/** The controls that make an input, with nested objects laid flat. */
export function fieldsOf(schema: JsonSchema): Field[] {
  return collect(schema, schema, [], Object.keys(schema).length > 0);
}

/** With dots, which body parsers leave alone, and not brackets, which they unfold. */
export const controlName = ({ path }: Field): string =>
  ['input', ...path.map((part) => encodeURIComponent(part))].join('.');

/** What a field's control holds before anything is typed. */
export function defaultTexts(
  { kind, schema: { default: value } }: Field,
  zone: string,
  decimalSign: string,
): string[] {
  if (value === undefined || value === null) return [];
  if (kind === 'checkbox') return value ? ['on'] : [];
  if (kind === 'json') return [JSON.stringify(value)];
  if (kind === 'time') {
    return [DateTime.fromJSDate(new Date(value as string), { zone }).toFormat("yyyy-MM-dd'T'HH:mm")];
  }
  const texts = [value].flat().map(String);
  if (kind === 'number') return texts.map((text) => text.replace('.', decimalSign));
  return kind === 'lines' ? [texts.join('\n')] : texts;
}
