import { InvalidDefinition } from '../../errors';
import { locate, type Node, type OperationNode } from '../tree';
import type { Host } from './host';
import type { Instruction } from './instructions';
import type { Frame, RunState, Strand, Timer } from './state';

/** A run while it handles one event. */
export interface InterpreterContext {
  readonly root: OperationNode;
  readonly state: RunState;
  readonly host: Host;
  /** The strands that can move, in order. */
  readonly readyQueue: { strand: Strand; instruction: Instruction }[];
  /** Rounds of `repeat` since the event. */
  rounds: number;
}

export function requireNode(
  root: OperationNode,
  path: string,
  name?: string,
): { node: Node; owner: OperationNode } {
  const found = locate(root, path);
  if (found && (name === undefined || found.node.name === name)) return found;
  throw new InvalidDefinition(
    `Version ${root.version} of "${root.name}" no longer has ${name === undefined ? 'a step' : `"${name}"`} where ` +
      'a run stands. Register the old steps under that version, and give the new ones the next.',
  );
}

export function nodeOf({ root }: InterpreterContext, frame: Frame): Node {
  return requireNode(root, frame.path, frame.name).node;
}

export function parentOf(
  { state }: Pick<InterpreterContext, 'state'>,
  { parent }: Strand,
): Strand | undefined {
  return parent === undefined ? undefined : state.strands.find(({ id }) => id === parent);
}

/** The frames around a strand's position, innermost first, through the forks that made it. */
export function framesAround(context: Pick<InterpreterContext, 'state'>, strand: Strand): Frame[] {
  const parent = parentOf(context, strand);
  return [...strand.frames.toReversed(), ...(parent ? framesAround(context, parent) : [])];
}

export function startTimer(host: Host, until: number): Timer {
  const timer: Timer = { type: 'timer', ticket: host.newTicket(), until };
  host.begin(timer);
  return timer;
}
