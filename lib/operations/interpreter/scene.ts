import { InvalidDefinition } from '../../errors';
import { locate, type Node, type OperationNode } from '../tree';
import type { Host } from './host';
import type { Move } from './moves';
import type { Frame, RunState, Strand, Timer } from './state';

/** A run while it handles one event. */
export interface Scene {
  readonly root: OperationNode;
  readonly state: RunState;
  readonly host: Host;
  /** The strands that can move, in order. */
  readonly agenda: { strand: Strand; move: Move }[];
  /** Rounds of `repeat` since the event. */
  rounds: number;
}

export function placeOf(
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

export function nodeOf({ root }: Scene, frame: Frame): Node {
  return placeOf(root, frame.path, frame.name).node;
}

export function parentOf({ state }: Pick<Scene, 'state'>, { parent }: Strand): Strand | undefined {
  return parent === undefined ? undefined : state.strands.find(({ id }) => id === parent);
}

/** The frames around a strand's position, innermost first, through the forks that made it. */
export function framesAround(scene: Pick<Scene, 'state'>, strand: Strand): Frame[] {
  const parent = parentOf(scene, strand);
  return [...strand.frames.toReversed(), ...(parent ? framesAround(scene, parent) : [])];
}

export function startTimer(host: Host, until: number): Timer {
  const timer: Timer = { type: 'timer', ticket: host.newTicket(), until };
  host.begin(timer);
  return timer;
}
