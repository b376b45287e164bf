import type { FieldProblem } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import { checkSchema } from '../flowchart/schema';
import { type Data, fieldsOf } from './data';
import type { OperationNode } from './tree';

/** The data that a run begins with. */
export async function checkInput(
  root: OperationNode,
  input: unknown,
): Promise<{ data: Data } | { problems: readonly FieldProblem[] }> {
  const checked = root.input ? await checkSchema(root.input, input ?? {}) : { value: input ?? {} };
  if ('problems' in checked) return checked;
  const { value } = checked;
  if (typeof value === 'object' && !Array.isArray(value)) return { data: fieldsOf(value) };
  return { problems: [{ path: '', message: `must be an object of fields, not ${describeValue(value)}` }] };
}
