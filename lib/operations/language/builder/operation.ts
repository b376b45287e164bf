import type { Schema, SchemaInput, SchemaOutput } from '../../../flowchart/schema';
import { operationNode } from './block-nodes';
import { Builder } from './builder';
import type { Empty, Flat } from './data-types';
import type { Operation } from './operation-type';
import type { OperationOptions } from './option-types';

/** Data keeps the fields of a class's instance, not its methods. */
type FieldsOf<S> = Flat<{
  [
    K in keyof SchemaOutput<S> as SchemaOutput<S>[K] extends (...args: never[]) => unknown ? never : K
  ]: SchemaOutput<S>[K];
}>;

/** A class cannot say in its type which fields have defaults, so the check at run time decides. */
type InputFor<S> = S extends { '~standard': unknown } ? SchemaInput<S> : Partial<SchemaInput<S>>;

type OutputOf<Out> = [Out] extends [never] ? never : FieldsOf<Out>;

/**
 * Begins an operation. Its input is typed by the `input` schema, or else by the type argument.
 *
 * @example
 * const greet = operation<{ name: string }>('greet').step('word', ({ data }) => ({ text: `Hello, ${data.name}` }));
 * const { text } = await greet.callOrThrow({ name: 'Ann' });
 */
export function operation<In extends Schema, Deps extends object = Empty, Out extends Schema = never>(
  name: string,
  options: OperationOptions<FieldsOf<NoInfer<In>>, Deps, In, Out> & { readonly input: In },
): Operation<InputFor<In>, FieldsOf<In>, Deps, OutputOf<Out>>;
/**
 * Starts an operation whose input is given as a type, with no schema to check it. Chain steps onto the result.
 *
 * @example
 * const greet = operation<{ name: string }>('greet').step('word', ({ data }) => ({ text: `Hello, ${data.name}` }));
 */
export function operation<
  Input extends object = Empty,
  Deps extends object = Empty,
  Out extends Schema = never,
>(
  name: string,
  options?: OperationOptions<NoInfer<Input>, Deps, never, Out>,
): Operation<Input, Input, Deps, OutputOf<Out>>;
export function operation(name: string, options?: unknown): unknown {
  return new Builder(operationNode(name, options, []));
}
