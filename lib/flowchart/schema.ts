import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { FieldProblem } from '../errors';
import { checkAgainstClass } from './class-rules';
import { andThen, isThenable, type MaybePromise } from './maybe-async';

/** A class with class-validator rules, or any Standard Schema (zod, valibot, …). */
export type Schema = StandardSchemaV1 | (new () => object);

/** What a caller passes for a schema. */
export type SchemaInput<S> = S extends StandardSchemaV1
  ? StandardSchemaV1.InferInput<S>
  : S extends new () => infer I
    ? { [K in keyof I as I[K] extends (...args: never[]) => unknown ? never : K]: I[K] }
    : unknown;

/** What comes out of a schema, with its defaults filled in. */
export type SchemaOutput<S> = S extends StandardSchemaV1
  ? StandardSchemaV1.InferOutput<S>
  : S extends new () => infer I
    ? I
    : unknown;

export type Checked = { readonly value: unknown } | { readonly problems: readonly FieldProblem[] };

export function isStandardSchema(value: unknown): value is StandardSchemaV1 {
  return (typeof value === 'object' || typeof value === 'function') && value !== null && '~standard' in value;
}

export function isSchema(value: unknown): value is Schema {
  return isStandardSchema(value) || (typeof value === 'function' && value.prototype !== undefined);
}

/** Answers at once unless the schema itself is asynchronous. */
export function checkSchema(schema: Schema, value: unknown): MaybePromise<Checked> {
  if (!isStandardSchema(schema)) return checkAgainstClass(schema, value);
  return andThen(schema['~standard'].validate(value), (result): Checked => {
    if (!result.issues) return { value: result.value };
    return {
      problems: result.issues.map(({ path = [], message }) => ({
        path: path.map((part) => String(typeof part === 'object' ? part.key : part)).join('.'),
        message,
      })),
    };
  });
}

/** What is wrong with a fixed input, as far as the schema says so at once. */
export function inputProblems(schema: Schema | undefined, value: unknown): readonly FieldProblem[] {
  const checked = schema && checkSchema(schema, value);
  if (!isThenable(checked)) return checked && 'problems' in checked ? checked.problems : [];
  // Its answer would come too late, and its failure is for the move to report.
  Promise.resolve(checked).catch(() => undefined);
  return [];
}
