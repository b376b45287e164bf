import type { OperationNode } from './tree';

/** What every operation has, whatever its types. */
export interface AnyOperation {
  readonly name: string;
  readonly version: number;
  /** The definition as plain, frozen data. */
  readonly tree: OperationNode;
}

export function isOperation(value: unknown): value is AnyOperation {
  const { tree, call } = (value ?? {}) as { tree?: { kind?: unknown }; call?: unknown };
  return tree?.kind === 'operation' && typeof call === 'function';
}
