import { equal, ok } from 'node:assert/strict';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import type { Case, Runner } from './harness/case';
import { loadPeer } from './harness/load-peer';
import { usedHeap } from './harness/used-heap';

/** What every contender's condition and two hooks do. */
const tally = { asked: 0, left: 0, entered: 0 };
const ask = (): boolean => ++tally.asked > 0;
const leave = (): void => void tally.left++;
const enter = (): void => void tally.entered++;

/** A machine that goes between two states, awaited on each move. */
function toggling(moves: number, go: () => unknown, state: () => unknown): Promise<Runner> {
  return Promise.resolve({
    prepare: () => void Object.assign(tally, { asked: 0, left: 0, entered: 0 }),
    async run() {
      for (let move = 0; move < moves; move++) await go();
      return moves;
    },
    check() {
      // @fsmoothy/core asks its guard twice.
      ok(tally.asked >= moves);
      equal(tally.left, moves);
      equal(tally.entered, moves);
      equal(state(), 'off');
    },
  });
}

@Flowchart({
  flowstates: { '*': { postprocess: leave, preprocess: enter } },
  actions: {
    go: [
      { from: 'off', to: 'on', condition: ask },
      { from: 'on', to: 'off', condition: ask },
    ],
  },
})
class Lamp extends withFlow({ states: ['off', 'on'], actions: ['go'] }) {}

async function ours(): Promise<Runner> {
  const lamp = new Lamp();
  const runner = await toggling(
    1_000_000,
    () => lamp.go(),
    () => lamp.currentState,
  );
  let before = 0;
  return {
    ...runner,
    async prepare() {
      await runner.prepare?.();
      before = usedHeap();
    },
    async check() {
      await runner.check();
      const kept = usedHeap() - before;
      ok(kept < 500_000, `A million moves kept ${kept} bytes.`);
      return Math.max(0, kept);
    },
  };
}

function robot3(): Promise<Runner> {
  type Part = (...parts: unknown[]) => unknown;
  const { createMachine, state, transition, guard, action, interpret } = loadPeer('robot3') as Record<
    'createMachine' | 'state' | 'transition' | 'guard' | 'action' | 'interpret',
    Part
  >;
  const to = (target: string): unknown =>
    state(transition('go', target, guard(ask), action(leave), action(enter)));
  const service = interpret(createMachine({ off: to('on'), on: to('off') }), () => undefined) as {
    send(event: string): void;
    machine: { current: string };
  };
  return toggling(
    200_000,
    () => service.send('go'),
    () => service.machine.current,
  );
}

function xstate(): Promise<Runner> {
  const { createActor, createMachine } = loadPeer('xstate') as {
    createMachine: (config: object) => unknown;
    createActor: (machine: unknown) => {
      start(): { send(event: object): void; getSnapshot(): { value: unknown } };
    };
  };
  const to = (target: string): object => ({ entry: enter, exit: leave, on: { go: { target, guard: ask } } });
  const actor = createActor(
    createMachine({ initial: 'off', states: { off: to('on'), on: to('off') } }),
  ).start();
  return toggling(
    50_000,
    () => actor.send({ type: 'go' }),
    () => actor.getSnapshot().value,
  );
}

function javascriptStateMachine(): Promise<Runner> {
  const StateMachine = loadPeer('javascript-state-machine') as new (config: object) => {
    go(): unknown;
    state: string;
  };
  const machine = new StateMachine({
    init: 'off',
    transitions: [
      { name: 'go', from: 'off', to: 'on' },
      { name: 'go', from: 'on', to: 'off' },
    ],
    methods: { onBeforeGo: ask, onLeaveState: leave, onEnterState: enter },
  });
  return toggling(
    50_000,
    () => machine.go(),
    () => machine.state,
  );
}

function fsmoothy(): Promise<Runner> {
  const { StateMachine } = loadPeer('@fsmoothy/core') as {
    StateMachine: new (config: object) => { transition(event: string): Promise<unknown>; current: string };
  };
  const move = (from: string, to: string): object => ({
    from,
    event: 'go',
    to,
    guard: ask,
    onEnter: enter,
    onExit: leave,
  });
  const machine = new StateMachine({ initial: 'off', transitions: [move('off', 'on'), move('on', 'off')] });
  return toggling(
    50_000,
    () => machine.transition('go'),
    () => machine.current,
  );
}

/** A handler is its own guard: it returns the next state, or nothing to stay. */
function machina(): Promise<Runner> {
  const { createFsm } = loadPeer('machina') as {
    createFsm: (config: object) => { handle(input: string): void; currentState(): string };
  };
  const to = (target: string): object => ({
    _onEnter: enter,
    _onExit: leave,
    go: () => (ask() ? target : undefined),
  });
  const machine = createFsm({
    id: 'lamp',
    initialState: 'off',
    context: {},
    states: { off: to('on'), on: to('off') },
  });
  return toggling(
    400_000,
    () => machine.handle('go'),
    () => machine.currentState(),
  );
}

export const cases: Case[] = [
  {
    name: 'Awaited move in memory, one condition, two hooks',
    unit: 'moves',
    rounds: 21,
    contenders: {
      flowchart: ours,
      robot3,
      machina,
      XState: xstate,
      'javascript-state-machine': javascriptStateMachine,
      '@fsmoothy/core': fsmoothy,
    },
    ratios: [
      { of: 'flowchart', to: 'robot3', must: 5, aim: 10 },
      { of: 'flowchart', to: 'machina', must: 2.5, aim: 4 },
    ],
  },
];
