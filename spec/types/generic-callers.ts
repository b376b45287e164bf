// Helpers that hand their own type parameters on, where a conditional type in a signature would stay unresolved.
import { BaseEntity } from 'typeorm';
import {
  type ActionOf,
  type Charted,
  type ChartNameOf,
  type ChartStateOf,
  type Flow,
  type FlowNames,
  inState,
  type StateOf,
  withFlow,
  type WorkScope,
  type WorkReportOptions,
} from 'typeorm-flowchart';
import { pathsTo } from 'typeorm-flowchart/testing';

type Class<T> = new () => T;

function record<const Names extends FlowNames>(names: Names) {
  return withFlow(BaseEntity, names);
}

function plain<const Names extends FlowNames>(names: Names) {
  return withFlow(names);
}

function withStates<const S extends string>(states: readonly S[]) {
  return withFlow(BaseEntity, { states, actions: ['close'] });
}

export function onBase<Base extends Class<object>>(base: Base) {
  return withFlow(base, { states: ['open', 'closed'], actions: ['close'] });
}

export function where<T extends Charted>(type: Class<T>, state: StateOf<T>) {
  return inState(type, state);
}

export function whereIn<T extends Charted, C extends ChartNameOf<T>>(
  type: Class<T>,
  chart: C,
  state: ChartStateOf<T, C>,
) {
  return [inState(type, { chart }, state), pathsTo(type, state, { chart })];
}

export function routes<T extends Charted>(type: Class<T>, state: ChartStateOf<T, ''>): ActionOf<T>[][] {
  return pathsTo(type, state);
}

class Ticket extends record({ states: ['open', 'closed'], actions: ['close'] }) {
  title!: string;
}
class Claim extends plain({ states: ['new', 'paid'], actions: ['pay'] }) {
  amount!: number;
}

class Visit extends withStates(['booked', 'over']) {}
inState(Visit, 'over');

export async function figures<T extends object>(
  flow: Flow,
  isTicket: boolean,
  type: Class<T>,
  one: T,
  scope: WorkScope,
  options: WorkReportOptions<'group'>,
) {
  const entity = isTicket ? Ticket : Claim;
  await flow.work.counts({ by: 'group', entity });
  await flow.work.report({ entity });
  await flow.work.report({ entity: isTicket ? new Ticket() : new Claim() });
  await flow.work.report({ entity: type });
  await flow.work.report({ entity: one });
  await flow.work.report(options);
  // @ts-expect-error A column is misspelt.
  await flow.work.counts({ by: 'group', entity: Ticket, where: { titel: 'A' } });
  await flow.work.counts({ ...scope, by: 'group' });
  await flow.work.counts<'group'>({ by: 'group', entity: Ticket });
}
