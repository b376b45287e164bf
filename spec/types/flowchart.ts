import { IsString } from 'class-validator';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import {
  describeChart,
  type Flow,
  Flowchart,
  inState,
  type ParentOf,
  refuse,
  type Transition,
  withFlow,
  workDone,
} from 'typeorm-flowchart';
import * as v from 'valibot';
import { z } from 'zod';
import { exactly } from './same-type';

export class CloseInput {
  @IsString() reason!: string;
}

@Entity()
@Flowchart({
  init: 'init',
  flowstates: {
    '*': { afterCommit: (order, { to }) => [exactly<Order>()(order), exactly<OrderState>()(to)] },
    init: { postprocess: 'notifyUser' },
    uploaded: { preprocess: (order) => order.checkFile() },
    closed: { preprocess: ['checkFile', 'notifyUser'], after: { wait: '5 days', action: 'upload' } },
  },
  actions: {
    upload: { from: 'init', to: 'uploaded', condition: (order) => order.size > 0 || refuse('It is empty') },
    process: { from: 'uploaded', to: ['in review', 'closed'], branch: 'chooseBranch' },
    close: { from: '*', to: 'closed', condition: (_order, { input }) => exactly<string>()(input.reason) },
  },
})
export class Order extends withFlow(BaseEntity, {
  states: ['init', 'uploaded', 'in review', 'closed'],
  actions: ['upload', 'process', 'close'],
  inputs: { close: CloseInput },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'init' }) processStatus!: string;
  @Column() size!: number;

  checkFile() {
    return this.isInit() && this.currentState;
  }

  notifyUser({ from, next }: Transition<Order>) {
    if (from === 'init') next('close', { input: { reason: 'empty' } });
    // @ts-expect-error A chained action needs its input too.
    next('close');
  }

  chooseBranch() {
    return this.size > 1 ? 'in review' : 'closed';
  }

  get label() {
    return { init: 'New', uploaded: 'Sent', 'in review': 'Seen', closed: 'Done' }[this.currentState];
  }

  async advance() {
    if (this.currentState === 'init') await this.uploadAndSave();
    for (const action of await this.availableActions()) await this.whyNot(action);
    const state: OrderState | null = this.previousState;
    return [state, await this.availableActions(), await this.processAction('process')] as const;
  }
}

export type OrderState = 'init' | 'uploaded' | 'in review' | 'closed';

export async function generatedMethods(order: Order, flow: Flow) {
  exactly<boolean>()(order.isInReview());
  exactly<Promise<boolean>>()(order.upload());
  exactly<Promise<boolean>>()(order['upload!']({ by: 'ann', note: 'first' }));
  exactly<Promise<boolean>>()(order.canClose());
  exactly<OrderState>()(order.currentState);
  exactly<OrderState | null>()(order.previousState);
  exactly<('upload' | 'process' | 'close')[]>()(await order.availableActions());
  exactly<OrderState>()(Order.flowprocessor.startingFlowstate);
  exactly<Order>()(await Order.findOneByOrFail({ id: 1 }));
  exactly<Order>()(await Order.create({ size: 1 }).save());
  exactly<Order[]>()(await Order.find({ where: { ...inState(Order, 'init'), size: 1 } }));
  exactly<Record<OrderState, number>>()(await flow.countByState(Order));
  exactly<OrderState | undefined>()((await flow.history(order)).at(0)?.to);
  await order.closeAndSave({ input: { reason: 'done' } });
  await flow.bulk(Order, 'close', { where: inState(Order, 'init'), input: { reason: 'old' } });

  // @ts-expect-error A misspelt predicate.
  order.isUplaoded();
  // @ts-expect-error A misspelt action.
  await order.uplaod();
  // @ts-expect-error A misspelt action, by name.
  await order.processAction('uplaod');
  // @ts-expect-error The input is missing.
  await order.close();
  // @ts-expect-error The input is missing, by name.
  await order.processActionAndSave('close', { note: 'none' });
  // @ts-expect-error The input is mistyped.
  await order.close({ input: { reason: 1 } });
  // @ts-expect-error The state is read from the column.
  order.currentState = 'closed';
  // @ts-expect-error A misspelt state.
  inState(Order, 'clsoed');
  // @ts-expect-error A misspelt state.
  await flow.forceState(order, 'clsoed');
  // @ts-expect-error A class with only states has no work.
  void order.currentWorkOwners;
}

export class Door extends withFlow({ states: ['shut', 'open'], actions: ['open', 'shut'] }) {
  width = 1;
  creak(): void {}
}

const shut = { from: 'open', to: 'shut' } as const;
const open = { from: 'shut', to: 'open' } as const;

Flowchart<Door>({ actions: { open, shut }, flowstates: { open: { preprocess: 'creak' } } });
// @ts-expect-error A misspelt state.
Flowchart<Door>({ actions: { open: { from: 'shut', to: 'opne' }, shut } });
// @ts-expect-error A misspelt state in a list.
Flowchart<Door>({ actions: { open: { from: ['shtu'], to: 'open' }, shut } });
// @ts-expect-error A misspelt starting state.
Flowchart<Door>({ init: 'shtu', actions: { open, shut } });
// @ts-expect-error A misspelt flowstate.
Flowchart<Door>({ actions: { open, shut }, flowstates: { opne: {} } });
// @ts-expect-error A misspelt method.
Flowchart<Door>({ actions: { open, shut }, flowstates: { open: { preprocess: 'craek' } } });
// @ts-expect-error A property is no method.
Flowchart<Door>({ actions: { open: { ...open, condition: 'width' }, shut } });
// @ts-expect-error A listed action has no transitions.
Flowchart<Door>({ actions: { open } });
// @ts-expect-error An action that is not listed.
Flowchart<Door>({ actions: { open, shut, slam: shut } });
// @ts-expect-error A list of targets needs a branch.
Flowchart<Door>({ actions: { open: { from: 'shut', to: ['open', 'shut'] }, shut } });
// @ts-expect-error A branch returns a state.
Flowchart<Door>({ actions: { open: { from: 'shut', to: ['open', 'shut'], branch: () => 'ajar' }, shut } });

// @ts-expect-error As a decorator it finds the names by itself.
@Flowchart({ actions: { go: { from: 'a', to: 'c' } } })
export class Misspelt extends withFlow({ states: ['a', 'b'], actions: ['go'] }) {}

@Flowchart({
  actions: {
    rate: { from: 'new', to: 'new', condition: (_review, { input }) => exactly<number>()(input.stars) },
    tag: { from: 'new', to: 'new' },
  },
})
export class Review extends withFlow({
  states: ['new'],
  actions: ['rate', 'tag'],
  inputs: { rate: z.object({ stars: z.number().default(3) }), tag: v.optional(v.string()) },
}) {}

export async function standardSchemas(review: Review) {
  await review.rate({ input: {} });
  await review.tag();
  // @ts-expect-error The input is mistyped.
  await review.rate({ input: { stars: '5' } });
  // @ts-expect-error The input is mistyped.
  await review.tag({ input: 5 });
}

const logMove = (_entity: object, { action, to }: Transition) => [action, to];

@Flowchart({
  afterCommit: logMove,
  flowstates: {
    closed: {
      preprocess: (_claim, move) => move.action === 'close' && exactly<string>()(move.input.reason),
      background: (_claim, { action, input, manager }) => action === 'close' && manager.query(input.reason),
      launch: { operation: 'refund', key: (claim, { to }) => `${claim.id}-${to}` },
    },
  },
  actions: { close: { from: 'open', to: 'closed' }, drop: { from: 'open', to: 'closed' } },
})
export class Claim extends withFlow({
  states: ['open', 'closed'],
  actions: ['close', 'drop'],
  inputs: { close: CloseInput },
}) {
  id = 1;

  reasonOf({ action, input }: Transition<Claim>): unknown {
    // @ts-expect-error Only one of the actions has this input.
    return action === 'close' ? exactly<string>()(input.reason) : input.reason;
  }
}

export enum Light {
  Off,
  FullBeam,
}

@Flowchart({ actions: { flip: { from: Light.Off, to: Light.FullBeam } } })
export class Lamp extends withFlow({ states: Light, actions: ['flip'] }) {}

export function enums(lamp: Lamp) {
  exactly<boolean>()(lamp.isFullBeam());
  const state: Light = lamp.currentState;
  // @ts-expect-error The keys name the predicates, not the states.
  return state === 'Off';
}

const Approval = withFlow({
  states: ['draft', 'withManager', 'checks', 'onHold'],
  parents: { inReview: ['withManager', 'checks'], active: ['inReview', 'onHold'] },
  actions: ['submit', 'clear', 'resume'],
  inputs: { submit: CloseInput },
  delegates: ['finance', 'legal'],
  owners: { claim: () => Claim },
});

@Flowchart({
  startsIn: ['draft', 'inReview'],
  flowstates: {
    inReview: {
      meta: { colour: 'amber' },
      after: { wait: (request) => request.validUntil, action: 'clear', live: true },
    },
    onHold: { hold: true },
  },
  actions: {
    submit: {
      from: 'draft',
      to: 'inReview',
      run: ['takeNumber', (_request, { input }) => exactly<string>()(input.reason)],
    },
    clear: { from: 'active', to: 'draft', auto: true, condition: [workDone('finance', 'legal'), 'isChecks'] },
    resume: { from: 'onHold', to: 'inReview', resume: true },
  },
})
export class Request extends Approval {
  validUntil: Date | null = null;

  takeNumber() {
    return this.isInReview();
  }
}

export function parents(request: Request, parent: ParentOf<Request>) {
  exactly<boolean>()(request.isActive());
  exactly<'draft' | 'withManager' | 'checks' | 'onHold'>()(request.currentState);
  exactly<'inReview' | 'active'>()(parent);
  exactly<string | null>()(describeChart(Request).states.inReview.label);
  inState(Request, 'inReview');
  // @ts-expect-error A parent is misspelt.
  inState(Request, 'inReveiw');
  // @ts-expect-error Its description has no such state.
  return describeChart(Request).states.inReveiw;
}

// @ts-expect-error A member of a parent is misspelt.
withFlow({ states: ['open', 'closed'], parents: { any: ['open', 'closd'] } });
// @ts-expect-error The same, on a base class.
withFlow(BaseEntity, { states: ['open', 'closed'], parents: { any: ['open', 'closd'] } });
withFlow(Request, { states: ['board'], parents: { inReview: ['board'], late: ['draft'] } });
withFlow({ states: Light, parents: { lit: [Light.FullBeam] } });

@Flowchart({
  // @ts-expect-error A parent is misspelt.
  startsIn: 'inReveiw',
  // @ts-expect-error A parent is misspelt.
  flowstates: { inReveiw: {} },
  actions: {
    // @ts-expect-error A parent is misspelt.
    submit: { from: 'draft', to: 'inReveiw' },
    // @ts-expect-error A task is misspelt.
    clear: { from: 'checks', to: 'draft', condition: workDone('finance', 'legl') },
    // @ts-expect-error Both would choose the target.
    resume: { from: 'onHold', to: ['checks'], resume: true, branch: () => 'checks' as const },
  },
})
export class MisspeltApproval extends Approval {}
