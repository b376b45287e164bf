import type { Schema, SchemaOutput } from '../../../flowchart/schema';
import type { StepContext } from '../../context';
import type { AnyOperation } from '../../is-operation';

/** What a participant is given: a step's context, and the step's `with` as `params`. */
export interface ParticipantContext<Params = Record<string, unknown>> extends StepContext {
  readonly params: Params;
}

export interface ParticipantOptions<S = Schema, Params = Record<string, unknown>> {
  /** Checks the step's `with`: on loading as far as it is written out, and again when the step runs. */
  readonly params?: S;
  run(context: ParticipantContext<Params>): unknown;
  undo?(context: ParticipantContext<Params>): unknown;
}

/** What the steps of a YAML or JSON definition may name. */
export type Participants = Readonly<
  Record<
    string,
    ((context: ParticipantContext) => unknown) | ParticipantOptions<Schema, unknown> | AnyOperation
  >
>;

/**
 * Types a participant by the schema of its parameters.
 *
 * @example
 * const notify = participant({ params: z.object({ text: z.string() }), run: ({ params }) => send(params.text) });
 */
export function participant<S extends Schema>(
  options: ParticipantOptions<S, SchemaOutput<S>> & { readonly params: S },
): ParticipantOptions<Schema, unknown> {
  return options;
}
