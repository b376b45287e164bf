import { NotFound } from '../../../errors';
import { suggest } from '../../suggest';
import type { CallOptions, OperationResult } from '../../result';
import type { Node, OperationNode } from '../../tree';
import { call } from './call';

function everyNode(node: Node, owner: OperationNode): { node: Node; owner: OperationNode }[] {
  const inner = node.kind === 'operation' ? node : owner;
  return node.children.flatMap((child) => [{ node: child, owner: inner }, ...everyNode(child, inner)]);
}

/** Calls an operation that has only this step: with its own options and the `deps`, but no schemas or hooks. */
export async function runStep(
  root: OperationNode,
  name: string,
  data: unknown,
  options?: CallOptions,
): Promise<OperationResult> {
  const all = everyNode(root, root);
  const found = all.find(({ node }) => node.name === name);
  if (!found) {
    const names = all.filter(({ node }) => node.kind !== 'sequence').map(({ node }) => node.name);
    throw new NotFound(`"${root.name}" has no step "${name}". ${suggest(name, names)}`);
  }
  const { operation, version, deps, rescue } = found.owner;
  const children = [{ ...found.node, scratch: undefined }];
  return call(
    { kind: 'operation', name: operation, operation, version, deps, rescue, children },
    data,
    options,
  );
}
