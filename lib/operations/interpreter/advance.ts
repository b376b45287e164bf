import type { MaybePromise } from '../../flowchart/maybe-async';
import { type Data, omit } from '../data';
import { thrownFailure } from '../failure';
import { behaviourOf } from './nodes';
import { TASK_KINDS } from '../tree';
import { Cursor } from './cursor';
import { ENTER, exitWith, type Instruction, SKIP, RESUME, SUSPEND } from './instructions';
import { parentOf, requireNode, type InterpreterContext, startTimer } from './interpreter-context';
import { type Closing, type Exit, type Frame, MAIN, type Redo, type Strand } from './state';
import { runNextErrorHandler, raise } from './error-handlers';
import { logUndo } from './undo-log';
import { beginClosing, nextCleanUp } from './unwind';

function endStrand(context: InterpreterContext, strand: Strand, exit?: Exit): Instruction {
  const { state, host } = context;
  state.strands.splice(state.strands.indexOf(strand), 1);
  if (strand.id === MAIN) {
    state.end = { ...state.end, exit, data: omit(strand.data, strand.scratch), written: strand.written };
    state.signals = state.strands.length > 0 ? state.signals : [];
    if (state.expiry) host.withdraw(state.expiry);
    state.expiry = undefined;
  }
  const parent = parentOf(context, strand);
  if (parent) {
    parent.branches--;
    const at = new Cursor(context, parent);
    behaviourOf(at.node).collect?.(at, strand, exit);
    // Ahead of the other strands, so that the first branch to end settles a race.
    context.readyQueue.unshift({ strand: parent, instruction: RESUME });
  }
  return SUSPEND;
}

export function armTimer(context: InterpreterContext, frame: Frame): void {
  const { node } = requireNode(context.root, frame.path, frame.name);
  const timedWhole = !TASK_KINDS.includes(node.kind) || behaviourOf(node).timedWhole;
  if (node.timeout !== undefined && timedWhole)
    frame.timer = startTimer(context.host, context.host.now() + node.timeout);
}

function disarm({ host }: InterpreterContext, frame: Frame): void {
  if (frame.timer) host.withdraw(frame.timer);
  frame.timer = undefined;
}

function pop(context: InterpreterContext, strand: Strand, exit?: Exit): Instruction {
  disarm(context, strand.frames.pop() as Frame);
  // A time limit ends with its frame.
  const { interrupt } = strand;
  if (interrupt?.type === 'timeout' && interrupt.depth >= strand.frames.length) strand.interrupt = undefined;
  if (strand.frames.length === 0) return endStrand(context, strand, exit);
  return exit ? exitWith(exit) : RESUME;
}

function visit(context: InterpreterContext, strand: Strand, path: string, key: string): Instruction {
  const { name, kind } = requireNode(context.root, path).node;
  strand.frames.push({ path, name, kind, key, startedAt: context.host.now(), mark: context.state.undo.size });
  return ENTER;
}

async function enter(at: Cursor): Promise<Instruction> {
  const { node, frame } = at;
  if ((node.if && !(await node.if(at.readContext))) || (node.unless && (await node.unless(at.readContext)))) {
    if (node.kind !== 'finish') at.record('skipped');
    return SKIP;
  }
  if (!frame.timer) armTimer(at.context, frame);
  return behaviourOf(node).enter(at);
}

/** Conditions and the like are the user's code, so what they throw belongs to the node. */
async function proceed(at: Cursor, redo: Redo): Promise<Instruction> {
  try {
    return await (redo === 'enter' ? enter(at) : (behaviourOf(at.node).resume?.(at) ?? at.complete()));
  } catch (error) {
    return { to: 'raise', failure: thrownFailure(error, at.node.name), redo };
  }
}

function leave(at: Cursor, undoable: boolean, left: Data | undefined): Instruction {
  const { context, strand, frame } = at;
  if (undoable && at.node.undo) {
    logUndo(context.state, at.host, { path: frame.path, key: frame.key, data: left ?? strand.data });
  }
  return pop(context, strand);
}

function exit(at: Cursor, reason: Exit): Instruction {
  disarm(at.context, at.frame);
  if (reason.type !== 'finish') return beginClosing(at, reason);
  if (at.node.kind !== 'operation') return pop(at.context, at.strand, reason);
  (at.memo as { next: number }).next = at.node.children.length;
  return RESUME;
}

async function close(at: Cursor): Promise<Instruction> {
  const closing = at.frame.closing as Closing;
  const cleanUp = await nextCleanUp(at, closing);
  if (cleanUp) return cleanUp;
  behaviourOf(at.node).abandon?.(at);
  if (!closing.recovered) return pop(at.context, at.strand, closing.exit);
  at.write(closing.recovered);
  return SKIP;
}

function execute(
  context: InterpreterContext,
  strand: Strand,
  instruction: Instruction,
): MaybePromise<Instruction> {
  const { interrupt } = strand;
  if (
    interrupt &&
    (instruction.to === 'visit' || instruction.to === 'enter' || instruction.to === 'resume')
  ) {
    if (strand.branches > 0) return SUSPEND;
    return strand.frames.length === 0 ? endStrand(context, strand, interrupt) : exitWith(interrupt);
  }
  if (instruction.to === 'visit') return visit(context, strand, instruction.path, instruction.key);
  const at = new Cursor(context, strand);
  switch (instruction.to) {
    case 'leave':
      return leave(at, instruction.undoable, instruction.left);
    case 'exit':
      return exit(at, instruction.exit);
    case 'close':
      return close(at);
    case 'raise':
      return raise(at, instruction.failure, instruction.redo);
    case 'onError':
      return runNextErrorHandler(at);
    default:
      return proceed(at, instruction.to as Redo);
  }
}

/** Moves every strand in the ready queue until each waits for something or has ended. */
export async function advance(context: InterpreterContext): Promise<void> {
  for (let ready = context.readyQueue.shift(); ready; ready = context.readyQueue.shift()) {
    let { instruction } = ready;
    while (instruction.to !== 'suspend') instruction = await execute(context, ready.strand, instruction);
  }
}
