import { merge } from '../data';
import { type Failure, makeFailure } from '../failure';
import type { OperationNode } from '../tree';
import { advance, armTimer } from './advance';
import { Cursor } from './cursor';
import type { Host, RerunPoint, RunEvent } from './host';
import { interrupt } from './interrupt';
import { type Instruction, RESUME } from './instructions';
import { type InterpreterContext, startTimer } from './interpreter-context';
import {
  findTask,
  type Frame,
  MAIN,
  newStrand,
  openWaits,
  type RunState,
  type Signal,
  type Strand,
} from './state';
import { taskEnded } from './task-ended';
import { logUndo } from './undo-log';

const START: Instruction = { to: 'visit', path: '', key: '' };

function wake({ readyQueue }: InterpreterContext, strand: Strand, instruction: Instruction): void {
  strand.wait = undefined;
  readyQueue.push({ strand, instruction });
}

function timeOut(context: InterpreterContext, strand: Strand, depth: number, failure: Failure): void {
  interrupt(context, strand, { type: 'timeout', depth, failure });
}

function timerFired(context: InterpreterContext, ticket: string): void {
  const { state } = context;
  if (state.expiry?.ticket === ticket) {
    state.expiry = undefined;
    const failure = makeFailure('expired', 'The run did not end within its "expiresIn".', null);
    return timeOut(context, state.strands[0] as Strand, 0, failure);
  }
  for (const strand of state.strands) {
    if (strand.wait?.type === 'timer' && strand.wait.ticket === ticket) {
      return wake(context, strand, strand.frames.length === 0 ? START : RESUME);
    }
    const depth = strand.frames.findIndex(({ timer }) => timer?.ticket === ticket);
    const frame = strand.frames[depth];
    if (frame) {
      frame.timer = undefined;
      return timeOut(
        context,
        strand,
        depth,
        makeFailure('timeout', `"${frame.name}" timed out.`, frame.name),
      );
    }
  }
}

function signalled(context: InterpreterContext, signal: Signal): void {
  const { state, host } = context;
  const strand = state.strands.find(({ wait }) => wait?.type === 'signal' && wait.name === signal.name);
  if (strand) wake(context, strand, RESUME);
  state.signals.push({ name: signal.name, kept: host.keep(signal) });
}

function rewind(context: InterpreterContext, { frames, data }: RerunPoint): void {
  const { state, host } = context;
  for (const wait of openWaits(state)) host.withdraw(wait);
  const { path, key, mark } = frames.pop() as Frame;
  const strand = { ...newStrand(MAIN, data), frames, written: Object.keys(data) };
  Object.assign(state, { strands: [strand], end: undefined, expiry: undefined, undoErrors: [] });
  state.epoch++;
  logUndo(state, host, { scope: '', since: mark });
  for (const frame of frames) armTimer(context, frame);
  wake(context, strand, { to: 'visit', path, key });
}

function apply(context: InterpreterContext, event: RunEvent): void {
  const { strands } = context.state;
  switch (event.type) {
    case 'task': {
      const found = findTask(context.state, event.ticket);
      if (!found) return;
      const instruction = taskEnded(new Cursor(context, found.strand), found.task, event.outcome);
      return void context.readyQueue.push({ strand: found.strand, instruction });
    }
    case 'timer':
      return timerFired(context, event.ticket);
    case 'signal':
      return signalled(context, event.signal);
    case 'work': {
      const strand = strands.find(({ wait }) => wait?.type === 'work' && wait.ticket === event.ticket);
      if (strand) new Cursor(context, strand).memo = event.answer;
      return strand && wake(context, strand, RESUME);
    }
    case 'cancel':
      for (const strand of strands)
        if (strand.parent === undefined) interrupt(context, strand, { type: 'cancel' });
      return;
    case 'fail':
      if (strands[0]?.id === MAIN)
        interrupt(context, strands[0], { type: 'failure', failure: event.failure });
      return;
    case 'retry':
      for (const strand of strands) {
        if (strand.wait?.type !== 'parked') continue;
        strand.data = merge(strand.data, event.changes);
        strand.written = [...new Set([...strand.written, ...Object.keys(event.changes)])];
        wake(context, strand, { to: strand.wait.redo });
      }
      return;
    case 'rerun':
      return rewind(context, event.place);
  }
}

/** The one interpreter. It changes `state` in place, and leaves all else to the host. */
export class Interpreter {
  private readonly context: InterpreterContext;

  constructor(root: OperationNode, state: RunState, host: Host) {
    this.context = { root, state, host, readyQueue: [], rounds: 0 };
  }

  /** Starts a new run: at the root, or at the body of a block; now, or at the time `at`. */
  async start({
    from = START,
    at,
    expiresAt,
  }: { from?: Instruction; at?: number; expiresAt?: number } = {}): Promise<void> {
    const { state, host } = this.context;
    const main = state.strands[0] as Strand;
    if (expiresAt !== undefined) state.expiry = startTimer(host, expiresAt);
    if (at !== undefined) main.wait = startTimer(host, at);
    else wake(this.context, main, from);
    await advance(this.context);
  }

  /** An event that nothing waits for any more changes nothing. */
  async handle(event: RunEvent): Promise<void> {
    this.context.rounds = 0;
    apply(this.context, event);
    await advance(this.context);
  }
}
