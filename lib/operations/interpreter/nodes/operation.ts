import { checkSchema } from '../../../flowchart/schema';
import { type Data, fieldsOf, merge, omit, pick } from '../../data';
import { schemaFailure } from '../../failure';
import type { Behaviour } from '../behaviour';
import type { Cursor } from '../cursor';
import { exitWith, LEAVE, type Instruction, RESUME } from '../instructions';
import type { Strand } from '../state';
import type { OperationNode } from '../../tree';

interface Memo {
  next: number;
  /** As a step of another operation: what that one had. */
  outer?: Pick<Strand, 'data' | 'written' | 'scratch'>;
}

async function end(at: Cursor<OperationNode, Memo>): Promise<Instruction> {
  const { node, strand, memo, context } = at;
  const data = omit(strand.data, strand.scratch);
  let output: Data | undefined;
  if (node.output) {
    const checked = await checkSchema(node.output, data);
    if ('problems' in checked) {
      return exitWith({
        type: 'failure',
        failure: schemaFailure('output', node.operation, checked.problems),
      });
    }
    output = fieldsOf(checked.value);
    at.host.check(output);
  }
  if (!memo.outer) {
    strand.data = output ? merge(data, output) : data;
    strand.scratch = [];
    context.state.end = { data, written: [], output };
    return LEAVE;
  }
  const outer = memo.outer.data;
  const added = Object.keys(data).filter(
    (field) => strand.written.includes(field) || !Object.hasOwn(outer, field),
  );
  Object.assign(strand, memo.outer);
  at.write(output ?? pick(data, added));
  return LEAVE;
}

/** The root of a run, whose input was checked before it began, or an operation used as a step. */
export const operation: Behaviour<OperationNode, Memo> = {
  async enter(at) {
    const { node, strand } = at;
    if (at.frame.path === '') {
      at.memo = { next: 0 };
      return RESUME;
    }
    const given = node.with ? await node.with(at.readContext) : strand.data;
    const checked = node.input ? await checkSchema(node.input, given) : { value: given };
    if ('problems' in checked) {
      return at.fail(
        Object.freeze({ ...schemaFailure('input', node.operation, checked.problems), step: node.name }),
      );
    }
    const { data, written, scratch } = strand;
    const input = fieldsOf(checked.value);
    at.host.check(input);
    at.memo = { next: 0, outer: { data, written, scratch } };
    Object.assign(strand, { data: input, written: [], scratch: [] });
    return RESUME;
  },
  resume: (at) => (at.memo.next < at.node.children.length ? at.descend(at.memo.next++) : end(at)),
  abandon(at) {
    Object.assign(at.strand, (at.memo as Memo | undefined)?.outer);
  },
};
