import { type Chart, stateOfValue } from '../flowchart/chart';
import type { State } from '../flowchart/names';
import type { Call } from '../flowchart/transition';
import type { Flowprocessor } from '../flowchart/tree';
import type { CompiledWorkchart } from '../workchart/compiled-workchart';
import { currentOwners, workTree } from '../workchart/tree';
import { availableActions, can, reasonsAgainst } from './ask';
import { delegate, delegateAndSave, type DelegateArguments } from './delegate';
import { fire, fireAndSave } from './fire';
import { entityStateOf } from './entity-state';
import { pascalCase } from './method-names';
import { persistence } from './persistence';
import type { Names } from './read-names';

/** A generated member, and what it stands for: the same thing may be listed again, another may not. */
export interface Member {
  readonly name: string;
  readonly meaning: string;
  readonly descriptor: PropertyDescriptor;
}

type Body = (this: object, ...args: never[]) => unknown;

const method = (name: string, meaning: string, value: Body): Member => ({
  name,
  meaning,
  descriptor: { value, writable: true, configurable: true },
});

const getter = (name: string, read: (entity: object) => unknown): Member => ({
  name,
  meaning: 'a member of every chart',
  descriptor: {
    get(this: object): unknown {
      return read(this);
    },
    configurable: true,
  },
});

const shared = (name: string, value: Body): Member => method(name, 'a member of every chart', value);

export function currentState(entity: object, chart: Chart): State {
  return stateOfValue(chart, entityStateOf(entity).stateValue(entity, chart));
}

function viewOf(
  entity: object,
  chart: Chart,
): { currentState: State; previousState: State | null; flowprocessor: Flowprocessor } {
  return {
    get currentState(): State {
      return currentState(entity, chart);
    },
    get previousState(): State | null {
      return entityStateOf(entity).previous?.[chart.index] ?? null;
    },
    flowprocessor: chart.tree,
  };
}

const chartOf = (entity: object, name = ''): Chart => entityStateOf(entity).model.chart(name);
const workchartOf = (entity: object): CompiledWorkchart =>
  entityStateOf(entity).model.workchart as CompiledWorkchart;

const UNNAMED_CHART_MEMBERS = [
  getter('currentState', (entity) => currentState(entity, chartOf(entity))),
  getter('previousState', (entity) => viewOf(entity, chartOf(entity)).previousState),
  getter('flowprocessor', (entity) => chartOf(entity).tree),
];

const NAMED_CHART_MEMBERS = [
  getter('charts', (entity) => {
    const named = entityStateOf(entity).model.charts.filter(({ name }) => name !== '');
    return Object.fromEntries(named.map((chart) => [chart.name, viewOf(entity, chart)]));
  }),
];

const FLOW_MEMBERS = [
  shared('processAction', function (name: string, call?: Call) {
    return fire(this, name, call);
  }),
  shared('processActionAndSave', function (name: string, call?: Call) {
    return fireAndSave(this, name, call);
  }),
  shared('availableActions', function (call?: Call) {
    return availableActions(this, call);
  }),
  shared('whyNot', function (name: string, call?: Call) {
    return reasonsAgainst(this, name, call, true);
  }),
];

const WORK_MEMBERS = [
  getter('currentWorkOwners', (entity) =>
    currentOwners(workchartOf(entity), entityStateOf(entity).loadedTasks()),
  ),
  getter('workprocessor', (entity) => {
    const entityState = entityStateOf(entity);
    return workTree(workchartOf(entity), entityState.loadedTasks(true), entityState.model.now());
  }),
  shared('processDelegateAction', function (name: string, ...rest: DelegateArguments) {
    return delegate(this, name, ...rest);
  }),
  shared('processDelegateActionAndSave', function (name: string, ...rest: DelegateArguments) {
    return delegateAndSave(this, name, ...rest);
  }),
  shared('loadWork', async function (call?: Pick<Call, 'manager'>) {
    if (entityStateOf(this).model.isEntity) await persistence().loadWork(this, call?.manager);
    return this;
  }),
];

function forms(name: string, meaning: string, inMemory: Body, saving: Body): Member[] {
  return [
    method(name, meaning, inMemory),
    method(`${name}AndSave`, meaning, saving),
    method(`${name}!`, meaning, saving),
  ];
}

function actionMembers(name: string, chart: string): Member[] {
  const meaning = `the action "${name}"${chart && ` of chart "${chart}"`}`;
  return [
    ...forms(
      name,
      meaning,
      function (call?: Call) {
        return fire(this, name, call);
      },
      function (call?: Call) {
        return fireAndSave(this, name, call);
      },
    ),
    method(`can${pascalCase(name)}`, meaning, function (call?: Call) {
      return can(this, name, call);
    }),
  ];
}

function delegateMembers(name: string): Member[] {
  return forms(
    name,
    `the delegate "${name}"`,
    function (...args: DelegateArguments) {
      return delegate(this, name, ...args);
    },
    function (...args: DelegateArguments) {
      return delegateAndSave(this, name, ...args);
    },
  );
}

export function membersFor({ chart, predicates, parents, actions, delegates }: Names): Member[] {
  return [
    ...(predicates.length > 0
      ? [...FLOW_MEMBERS, ...(chart ? NAMED_CHART_MEMBERS : UNNAMED_CHART_MEMBERS)]
      : []),
    ...(delegates.length > 0 ? WORK_MEMBERS : []),
    ...predicates.map(([word, state]) =>
      method(`is${pascalCase(word)}`, `the state "${state}"${chart && ` of chart "${chart}"`}`, function () {
        return currentState(this, chartOf(this, chart)) === state;
      }),
    ),
    ...Object.keys(parents).map((name) =>
      method(`is${pascalCase(name)}`, `the parent "${name}"${chart && ` of chart "${chart}"`}`, function () {
        const own = chartOf(this, chart);
        return (
          own.stateByValue.get(currentState(this, own))?.lineage.some((place) => place.name === name) ?? false
        );
      }),
    ),
    ...actions.flatMap((name) => actionMembers(name, chart)),
    ...delegates.flatMap(delegateMembers),
  ];
}
