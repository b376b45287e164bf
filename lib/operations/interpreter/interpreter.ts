import { merge } from '../data';
import { type Failure, makeFailure } from '../failure';
import type { OperationNode } from '../tree';
import { advance, armTimer } from './advance';
import { Cursor } from './cursor';
import type { Host, Place, RunEvent } from './host';
import { interrupt } from './interrupt';
import { type Move, RESUME } from './moves';
import { type Scene, startTimer } from './scene';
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

const START: Move = { to: 'visit', path: '', key: '' };

function wake({ agenda }: Scene, strand: Strand, move: Move): void {
  strand.wait = undefined;
  agenda.push({ strand, move });
}

function timeOut(scene: Scene, strand: Strand, depth: number, failure: Failure): void {
  interrupt(scene, strand, { type: 'timeout', depth, failure });
}

function timerFired(scene: Scene, ticket: string): void {
  const { state } = scene;
  if (state.expiry?.ticket === ticket) {
    state.expiry = undefined;
    const failure = makeFailure('expired', 'The run did not end within its "expiresIn".', null);
    return timeOut(scene, state.strands[0] as Strand, 0, failure);
  }
  for (const strand of state.strands) {
    if (strand.wait?.type === 'timer' && strand.wait.ticket === ticket) {
      return wake(scene, strand, strand.frames.length === 0 ? START : RESUME);
    }
    const depth = strand.frames.findIndex(({ timer }) => timer?.ticket === ticket);
    const frame = strand.frames[depth];
    if (frame) {
      frame.timer = undefined;
      return timeOut(scene, strand, depth, makeFailure('timeout', `"${frame.name}" timed out.`, frame.name));
    }
  }
}

function signalled(scene: Scene, signal: Signal): void {
  const { state, host } = scene;
  const strand = state.strands.find(({ wait }) => wait?.type === 'signal' && wait.name === signal.name);
  if (strand) wake(scene, strand, RESUME);
  state.signals.push({ name: signal.name, kept: host.keep(signal) });
}

function rewind(scene: Scene, { frames, data }: Place): void {
  const { state, host } = scene;
  for (const wait of openWaits(state)) host.withdraw(wait);
  const { path, key, mark } = frames.pop() as Frame;
  const strand = { ...newStrand(MAIN, data), frames, written: Object.keys(data) };
  Object.assign(state, { strands: [strand], end: undefined, expiry: undefined, undoErrors: [] });
  state.epoch++;
  logUndo(state, host, { scope: '', since: mark });
  for (const frame of frames) armTimer(scene, frame);
  wake(scene, strand, { to: 'visit', path, key });
}

function apply(scene: Scene, event: RunEvent): void {
  const { strands } = scene.state;
  switch (event.type) {
    case 'task': {
      const found = findTask(scene.state, event.ticket);
      if (!found) return;
      const move = taskEnded(new Cursor(scene, found.strand), found.task, event.outcome);
      return void scene.agenda.push({ strand: found.strand, move });
    }
    case 'timer':
      return timerFired(scene, event.ticket);
    case 'signal':
      return signalled(scene, event.signal);
    case 'work': {
      const strand = strands.find(({ wait }) => wait?.type === 'work' && wait.ticket === event.ticket);
      if (strand) new Cursor(scene, strand).memo = event.answer;
      return strand && wake(scene, strand, RESUME);
    }
    case 'cancel':
      for (const strand of strands)
        if (strand.parent === undefined) interrupt(scene, strand, { type: 'cancel' });
      return;
    case 'fail':
      if (strands[0]?.id === MAIN) interrupt(scene, strands[0], { type: 'failure', failure: event.failure });
      return;
    case 'retry':
      for (const strand of strands) {
        if (strand.wait?.type !== 'parked') continue;
        strand.data = merge(strand.data, event.changes);
        strand.written = [...new Set([...strand.written, ...Object.keys(event.changes)])];
        wake(scene, strand, { to: strand.wait.redo });
      }
      return;
    case 'rerun':
      return rewind(scene, event.place);
  }
}

/** The one interpreter. It changes `state` in place, and leaves all else to the host. */
export class Interpreter {
  private readonly scene: Scene;

  constructor(root: OperationNode, state: RunState, host: Host) {
    this.scene = { root, state, host, agenda: [], rounds: 0 };
  }

  /** Starts a new run: at the root, or at the body of a block; now, or at the time `at`. */
  async start({
    from = START,
    at,
    expiresAt,
  }: { from?: Move; at?: number; expiresAt?: number } = {}): Promise<void> {
    const { state, host } = this.scene;
    const main = state.strands[0] as Strand;
    if (expiresAt !== undefined) state.expiry = startTimer(host, expiresAt);
    if (at !== undefined) main.wait = startTimer(host, at);
    else wake(this.scene, main, from);
    await advance(this.scene);
  }

  /** An event that nothing waits for any more changes nothing. */
  async handle(event: RunEvent): Promise<void> {
    this.scene.rounds = 0;
    apply(this.scene, event);
    await advance(this.scene);
  }
}
