import { isPlain } from '../../../flowchart/is-object';
import { checkSchema, type Schema } from '../../../flowchart/schema';
import { type Data, fieldsOf, freeze, merge, NOTHING } from '../../data';
import { makeFailure, schemaFailure } from '../../failure';
import type { Cursor } from '../cursor';
import type { Instruction } from '../instructions';
import type { Signal } from '../state';
import type { Node } from '../../tree';

type ReceiveCursor = Cursor<Node & { readonly input?: Schema; readonly into?: string }>;

/** Completes a node with what came from outside. Its fields join the data, or it goes whole into one. */
export async function accept(at: ReceiveCursor, value: unknown, extra: Data = NOTHING): Promise<Instruction> {
  const { name, input, into } = at.node;
  let accepted = value;
  if (input) {
    const checked = await checkSchema(input, value ?? {});
    if ('problems' in checked) {
      const { code, message, details } = schemaFailure('input', name, checked.problems);
      return at.fail(makeFailure(code, message, name, details));
    }
    accepted = isPlain(value ?? {}) ? fieldsOf(checked.value) : checked.value;
  }
  const field = into ?? (accepted === undefined || accepted === null || isPlain(accepted) ? undefined : name);
  const changes = merge(field === undefined ? fieldsOf(accepted) : freeze({ [field]: accepted }), extra);
  at.host.check(changes);
  return at.complete(changes);
}

/** Takes the oldest signal of this name, or waits for one. */
export async function receive(at: ReceiveCursor, name: string): Promise<Instruction> {
  const { signals } = at.context.state;
  const index = signals.findIndex((signal) => signal.name === name);
  if (index < 0) return at.waitOn({ type: 'signal', name });
  const { payload, failure } = await at.host.fetch<Signal>(signals[index]?.kept);
  signals.splice(index, 1);
  if (failure) return at.fail(makeFailure(failure.code, failure.message, at.node.name, failure.details));
  return accept(at, payload.value);
}
