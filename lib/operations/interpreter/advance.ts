import type { MaybePromise } from '../../flowchart/maybe-async';
import { type Data, omit } from '../data';
import { thrownFailure } from '../failure';
import { behaviourOf } from '../nodes';
import { TASK_KINDS } from '../tree';
import { Cursor } from './cursor';
import { ENTER, exitWith, type Move, PASS, RESUME, REST } from './moves';
import { parentOf, placeOf, type Scene, startTimer } from './scene';
import { type Closing, type Exit, type Frame, MAIN, type Redo, type Strand } from './state';
import { handleTrouble, raise } from './trouble';
import { logUndo } from './undo-log';
import { beginClosing, nextCleanUp } from './unwind';

function endStrand(scene: Scene, strand: Strand, exit?: Exit): Move {
  const { state, host } = scene;
  state.strands.splice(state.strands.indexOf(strand), 1);
  if (strand.id === MAIN) {
    state.end = { ...state.end, exit, data: omit(strand.data, strand.scratch), written: strand.written };
    state.signals = state.strands.length > 0 ? state.signals : [];
    if (state.expiry) host.withdraw(state.expiry);
    state.expiry = undefined;
  }
  const parent = parentOf(scene, strand);
  if (parent) {
    parent.branches--;
    const at = new Cursor(scene, parent);
    behaviourOf(at.node).collect?.(at, strand, exit);
    // Ahead of the other strands, so that the first branch to end settles a race.
    scene.agenda.unshift({ strand: parent, move: RESUME });
  }
  return REST;
}

export function armTimer(scene: Scene, frame: Frame): void {
  const { node } = placeOf(scene.root, frame.path, frame.name);
  const timedWhole = !TASK_KINDS.includes(node.kind) || behaviourOf(node).timedWhole;
  if (node.timeout !== undefined && timedWhole)
    frame.timer = startTimer(scene.host, scene.host.now() + node.timeout);
}

function disarm({ host }: Scene, frame: Frame): void {
  if (frame.timer) host.withdraw(frame.timer);
  frame.timer = undefined;
}

function pop(scene: Scene, strand: Strand, exit?: Exit): Move {
  disarm(scene, strand.frames.pop() as Frame);
  // A time limit ends with its frame.
  const { interrupt } = strand;
  if (interrupt?.type === 'timeout' && interrupt.depth >= strand.frames.length) strand.interrupt = undefined;
  if (strand.frames.length === 0) return endStrand(scene, strand, exit);
  return exit ? exitWith(exit) : RESUME;
}

function visit(scene: Scene, strand: Strand, path: string, key: string): Move {
  const { name, kind } = placeOf(scene.root, path).node;
  strand.frames.push({ path, name, kind, key, startedAt: scene.host.now(), mark: scene.state.undo.size });
  return ENTER;
}

async function enter(at: Cursor): Promise<Move> {
  const { node, frame } = at;
  if ((node.if && !(await node.if(at.context))) || (node.unless && (await node.unless(at.context)))) {
    if (node.kind !== 'finish') at.record('skipped');
    return PASS;
  }
  if (!frame.timer) armTimer(at.scene, frame);
  return behaviourOf(node).enter(at);
}

/** Conditions and the like are the user's code, so what they throw belongs to the node. */
async function proceed(at: Cursor, redo: Redo): Promise<Move> {
  try {
    return await (redo === 'enter' ? enter(at) : (behaviourOf(at.node).resume?.(at) ?? at.complete()));
  } catch (error) {
    return { to: 'raise', failure: thrownFailure(error, at.node.name), redo };
  }
}

function leave(at: Cursor, undoable: boolean, left: Data | undefined): Move {
  const { scene, strand, frame } = at;
  if (undoable && at.node.undo) {
    logUndo(scene.state, at.host, { path: frame.path, key: frame.key, data: left ?? strand.data });
  }
  return pop(scene, strand);
}

function exit(at: Cursor, reason: Exit): Move {
  disarm(at.scene, at.frame);
  if (reason.type !== 'finish') return beginClosing(at, reason);
  if (at.node.kind !== 'operation') return pop(at.scene, at.strand, reason);
  (at.memo as { next: number }).next = at.node.children.length;
  return RESUME;
}

async function close(at: Cursor): Promise<Move> {
  const closing = at.frame.closing as Closing;
  const cleanUp = await nextCleanUp(at, closing);
  if (cleanUp) return cleanUp;
  behaviourOf(at.node).abandon?.(at);
  if (!closing.recovered) return pop(at.scene, at.strand, closing.exit);
  at.write(closing.recovered);
  return PASS;
}

function take(scene: Scene, strand: Strand, move: Move): MaybePromise<Move> {
  const { interrupt } = strand;
  if (interrupt && (move.to === 'visit' || move.to === 'enter' || move.to === 'resume')) {
    if (strand.branches > 0) return REST;
    return strand.frames.length === 0 ? endStrand(scene, strand, interrupt) : exitWith(interrupt);
  }
  if (move.to === 'visit') return visit(scene, strand, move.path, move.key);
  const at = new Cursor(scene, strand);
  switch (move.to) {
    case 'leave':
      return leave(at, move.undoable, move.left);
    case 'exit':
      return exit(at, move.exit);
    case 'close':
      return close(at);
    case 'raise':
      return raise(at, move.failure, move.redo);
    case 'trouble':
      return handleTrouble(at);
    default:
      return proceed(at, move.to as Redo);
  }
}

/** Moves every strand on the agenda until each waits for something or has ended. */
export async function advance(scene: Scene): Promise<void> {
  for (let turn = scene.agenda.shift(); turn; turn = scene.agenda.shift()) {
    let { move } = turn;
    while (move.to !== 'rest') move = await take(scene, turn.strand, move);
  }
}
